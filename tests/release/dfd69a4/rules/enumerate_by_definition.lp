% Every minimal contractor, from the definition alone, so that it can judge the theorems.
% Mindolin and Chomicki, Definitions 3 and 9. Runs on clingo only, and needs these options:
%
%     clingo enumerate_by_definition.lp facts.lp 0 --heuristic=Domain --enum-mode=domRec
%
% Reads    pref(Better, Worse)     a strict partial order
%          drop(Better, Worse)     the preferences to give up
%          protect(Better, Worse)  the preferences that must stay
% Defines  removed(Better, Worse)  in each answer set, one subset-minimal protecting contractor

#include "all_contractors.lp".

% The solver keeps a pair whenever it can, and domRec bars the supersets of each answer.
#heuristic removed(Better, Worse) : pref(Better, Worse). [1, false]
