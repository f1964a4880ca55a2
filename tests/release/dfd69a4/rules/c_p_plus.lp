% C_P+: the pairs that are in every protecting contractor.
% Mindolin and Chomicki, Theorem 7.
%
% Reads    pref(Better, Worse)      a strict partial order
%          drop(Better, Worse)      the preferences to give up
%          protect(Better, Worse)   the preferences that must stay
% Defines  c_p_plus(Better, Worse)  a step of a detour whose other steps are all protected

#include "protection.lp".

% From the start of a dropped pair to its end, or to an item one protected step short of it.
forced_lead(Start, End) :- drop(Start, End).
forced_lead(Start, Via) :- drop(Start, End), pref(Start, Via), protected(Via, End).

% Such a pair, or what is left of it after one protected step.
c_p_plus(Start, Via) :- forced_lead(Start, Via).
c_p_plus(Better, Worse) :-
    forced_lead(Start, Worse),
    protected(Start, Better),
    pref(Better, Worse).
