% The protecting minimal contractor, built stratum by stratum from CON and the Q-set.
% Mindolin and Chomicki, Theorem 5.
%
% Reads    pref(Better, Worse)     a strict partial order
%          drop(Better, Worse)     the preferences to give up
%          protect(Better, Worse)  the preferences that must stay, free of conflict
% Defines  removed(Better, Worse)  the same set as protecting_prefix.lp

#include "prefix_by_strata.lp".
#include "q_set.lp".

drop(Better, Worse) :- q_set(Better, Worse).
