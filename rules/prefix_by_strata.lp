% The prefix contractor, built stratum by stratum. It equals that of prefix.lp, which is quicker.
% Mindolin and Chomicki, Theorem 2 and Algorithms 1 to 3.
%
% Reads    pref(Better, Worse)          a strict partial order
%          drop(Better, Worse)          the preferences to give up
%          other_strata(Better, Worse)  if given, all of drop but stratum i, to get E_i alone
% Defines  removed(Better, Worse)       the union of the sets E_i
%
% A stratum is named here by any of its ends. With no numbers, every engine can run the file.

#include "strata.lp".
#defined other_strata/2.

% An end is in a later stratum than another if an end below it is in no earlier one than that.
later(End, Other) :- end_above(End, Lower), end(Other), not later(Other, Lower).

% The second steps that still stand when End's stratum has its turn: in neither CON nor P_(i-1).
standing(Via, End) :- pref(Via, End), end(End), not drop(Via, End), not cut_earlier(Via, End).

% P_(i-1), for the pairs that arrive at an end of stratum i: what the earlier strata have cut.
cut_earlier(Start, End) :-
    drop(Start, Other),
    later(End, Other),
    pref(Start, End),
    standing(End, Other).

in_turn(Start, End) :- drop(Start, End), not other_strata(Start, End).

% E_i: the dropped pairs of the stratum, and the first step of each detour that still stands.
removed(Start, End) :- in_turn(Start, End).
removed(Start, Via) :- in_turn(Start, End), pref(Start, Via), standing(Via, End).

#show removed/2.
