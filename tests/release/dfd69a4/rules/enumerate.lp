% Every minimal contractor, quickly, by the minimality test. Runs on clingo only:
%
%     clingo enumerate.lp facts.lp 0
%
% Mindolin and Chomicki, Corollary 1.
%
% Reads    pref(Better, Worse)     a strict partial order
%          drop(Better, Worse)     the preferences to give up
%          protect(Better, Worse)  the preferences that must stay
% Defines  removed(Better, Worse)  in each answer set, one minimal protecting contractor

#include "all_contractors.lp".
#include "detours.lp".
#include "minimality.lp".

% A pair on no detour could never pass the test. Leaving it out keeps the search small.
spared(Better, Worse) :- pref(Better, Worse), not detour(Better, Worse).

:- needless(Better, Worse).
