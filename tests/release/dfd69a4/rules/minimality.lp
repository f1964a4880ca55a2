% The minimality test: each removed pair must be the only cut in some detour.
% Mindolin and Chomicki, Theorem 1 and Corollary 1.
%
% Reads    pref(Better, Worse)      a strict partial order
%          drop(Better, Worse)      the preferences to give up
%          removed(Better, Worse)   a contractor
% Defines  needless(Better, Worse)  a pair that a smaller contractor does without

#include "between.lp".
#defined removed/2.

open(Better, Worse) :- pref(Better, Worse), not removed(Better, Worse).

needless(Better, Worse) :- removed(Better, Worse), not between(Better, Worse).
