% The protecting minimal contractor, P+-MIN: the prefix contractor of CON and the Q-set.
% Mindolin and Chomicki, Theorem 5.
%
% Reads    pref(Better, Worse)     a strict partial order
%          drop(Better, Worse)     the preferences to give up
%          protect(Better, Worse)  the preferences that must stay, free of conflict
% Defines  removed(Better, Worse)  a minimal set that must go, with no protected pair in it

#include "prefix.lp".
#include "q_set.lp".

% Dropping the Q-set too adds nothing to the Q-set itself, since protected is transitive.
drop(Better, Worse) :- q_set(Better, Worse).
