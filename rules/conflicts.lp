% Where new preferences meet old ones: what must go, what must stay, and what is at stake.
%
% Reads    pref(Better, Worse)      the old preferences
%          add(Better, Worse)       the new and the protected ones, transitively closed
%          drop(Better, Worse)      the preferences to give up, if any
% Defines  opposed(Better, Worse)   old pairs that go in any case; the method contracts by these
%          upheld(Better, Worse)    old pairs that stay in any case; the method protects these
%          at_stake(Better, Worse)  old pairs on some forbidden path; no other ever needs to go

#include "forbidden.lp".
#include "revision.lp".

opposed(Better, Worse) :- pref(Better, Worse), forbidden(Better, Worse).

upheld(Better, Worse) :- pref(Better, Worse), add(Better, Worse).

% From the start of a forbidden pair to its end, or to an item that leads there.
toward(Start, End) :- forbidden(Start, End).
toward(Start, Via) :- forbidden(Start, End), revised(Start, Via), revised(Via, End).

at_stake(Start, Via) :- toward(Start, Via), pref(Start, Via).
at_stake(Better, Worse) :- toward(Start, Worse), revised(Start, Better), pref(Better, Worse).
