% Making room: old preferences to give up so that new ones fit. Runs on clingo only:
%
%     clingo make_room.lp facts.lp --heuristic=Domain
%
% The paper names this, contraction as the cure for a revision's cycles, as future work.
%
% Reads    pref(Better, Worse)     the old preferences
%          add(Better, Worse)      the new preferences
%          drop(Better, Worse)     the preferences to give up, if any
%          protect(Better, Worse)  the preferences that must stay, if any
% Defines  removed(Better, Worse)  in the first answer set, a minimal set that makes room

#include "forbidden.lp".
#defined protect/2.

{ removed(Better, Worse) } :- pref(Better, Worse), not protect(Better, Worse).

step(Better, Worse) :- add(Better, Worse).
step(Better, Worse) :- pref(Better, Worse), not removed(Better, Worse).

% A path may take old and new steps in turn, so the detours of three steps are not enough here.
reached(Start, Via) :- forbidden(Start, _), step(Start, Via).
reached(Start, End) :- reached(Start, Via), step(Via, End).

:- forbidden(Start, End), reached(Start, End).

% The solver keeps a pair whenever it can.
#heuristic removed(Better, Worse) : pref(Better, Worse). [1, false]

#show removed/2.
