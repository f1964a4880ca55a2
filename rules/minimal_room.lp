% Every minimal way to make room. Their union is the meet. Runs on clingo only:
%
%     clingo minimal_room.lp facts.lp --enum-mode=brave
%
% Reads    pref(Better, Worse)     the old preferences
%          add(Better, Worse)      the new preferences
%          drop(Better, Worse)     the preferences to give up, if any
%          protect(Better, Worse)  the preferences that must stay, if any
% Defines  removed(Better, Worse)  in each answer set, a minimal set that makes room

#include "make_room.lp".

% From the start of a forbidden pair to its end, or to an item whose kept steps lead there.
short_of(Start, End) :- forbidden(Start, End).
short_of(Start, Via) :- short_of(Start, Later), step(Via, Later).

% With such a pair, the steps would make a whole forbidden path.
needed(Start, Worse) :- pref(Start, Worse), short_of(Start, Worse).
needed(Better, Worse) :- pref(Better, Worse), reached(Start, Better), short_of(Start, Worse).

:- removed(Better, Worse), not needed(Better, Worse).
