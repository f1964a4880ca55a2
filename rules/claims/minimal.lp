% The answer is a minimal contractor.
% Mindolin and Chomicki, Definition 4. It rests on no theorem.
%
% Reads    pref(Better, Worse)            a strict partial order
%          drop(Better, Worse)            the preferences to give up
%          removed(Better, Worse)         the operator's answer
% Defines  violation(Why, Better, Worse)  a pair that a smaller contractor does without

#include "contractor.lp".

% Try every part of the answer ...
{ rival(Better, Worse) } :- removed(Better, Worse).

% ... that is a contractor too. A constraint here would also hide the included violations.
rival_keeps(Better, Worse) :- pref(Better, Worse), not rival(Better, Worse).
rival_fails :- drop(Better, Worse), not rival(Better, Worse).
rival_fails :- rival(Better, Worse), rival_keeps(Better, Via), rival_keeps(Via, Worse).

violation("removed, yet a smaller contractor does without it", Better, Worse) :-
    removed(Better, Worse),
    not rival(Better, Worse),
    not rival_fails.
