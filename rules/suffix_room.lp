% Making room by suffix. The mirror image of prefix_room.lp.
% Runs on clingo only, with --heuristic=Domain.
%
% Reads    pref(Better, Worse)     the old preferences
%          add(Better, Worse)      the new preferences
%          drop(Better, Worse)     the preferences to give up, if any
%          protect(Better, Worse)  the preferences that must stay, if any
% Defines  removed(Better, Worse)  in the first answer set, a minimal set of last steps

#include "make_room.lp".

% From where a forbidden path can end with steps that are all added or protected.
leaving(End) :- forbidden(_, End).
leaving(Better) :- add(Better, Worse), leaving(Worse).
leaving(Better) :- protect(Better, Worse), leaving(Worse).

:- removed(_, Worse), not leaving(Worse).
