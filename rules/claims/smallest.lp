% The answer is a protecting contractor with the fewest pairs.
%
% Reads    pref(Better, Worse)     a strict partial order
%          drop(Better, Worse)     the preferences to give up
%          protect(Better, Worse)  the preferences that must stay
%          removed(Better, Worse)  the operator's answer
% Defines  violation(Why)          there is a smaller one: the rival

#include "contractor.lp".
#include "protects.lp".

% Try every protecting contractor.
{ rival(Better, Worse) } :- pref(Better, Worse), not protect(Better, Worse).
rival_keeps(Better, Worse) :- pref(Better, Worse), not rival(Better, Worse).
:- drop(Better, Worse), not rival(Better, Worse).
:- rival(Better, Worse), rival_keeps(Better, Via), rival_keeps(Via, Worse).

violation("the rival is a protecting contractor with fewer pairs") :-
    #sum {
         1, Better, Worse : removed(Better, Worse);
        -1, Better, Worse : rival(Better, Worse)
    } > 0.

#show rival/2.
