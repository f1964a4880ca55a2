% The meet contractor: every pair that is in some minimal contractor.
% Mindolin and Chomicki, Theorem 6.
%
% Reads    pref(Better, Worse)     a strict partial order
%          drop(Better, Worse)     the preferences to give up
% Defines  removed(Better, Worse)  the union of all minimal contractors

#include "between.lp".

% Any step that is not dropped is kept by some minimal contractor.
open(Better, Worse) :- pref(Better, Worse), not drop(Better, Worse).

removed(Better, Worse) :- between(Better, Worse).

#show removed/2.
