% Making room by prefix: cut each forbidden path at its first old step that may go.
% Runs on clingo only, with --heuristic=Domain.
%
% Reads    pref(Better, Worse)     the old preferences
%          add(Better, Worse)      the new preferences
%          drop(Better, Worse)     the preferences to give up, if any
%          protect(Better, Worse)  the preferences that must stay, if any
% Defines  removed(Better, Worse)  in the first answer set, a minimal set of first steps

#include "make_room.lp".

% Where a forbidden path has got to while all its steps are added or protected.
entered(Start) :- forbidden(Start, _).
entered(Worse) :- entered(Better), add(Better, Worse).
entered(Worse) :- entered(Better), protect(Better, Worse).

:- removed(Better, _), not entered(Better).
