% The protecting meet contractor, P+-MEET: every pair in some protecting minimal contractor.
% Mindolin and Chomicki, Theorem 7.
%
% Reads    pref(Better, Worse)     a strict partial order
%          drop(Better, Worse)     the preferences to give up
%          protect(Better, Worse)  the preferences that must stay, free of conflict
% Defines  removed(Better, Worse)  the union of all protecting minimal contractors

#include "between.lp".
#include "c_p_plus.lp".

% A detour that has a step of C_P+ is cut in any case, and costs no other pair.
open(Better, Worse) :- pref(Better, Worse), not c_p_plus(Better, Worse).

removed(Better, Worse) :- between(Better, Worse), not protected(Better, Worse).

#show removed/2.
