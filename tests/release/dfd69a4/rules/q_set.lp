% The Q-set: the last steps of the two-step detours that start with a protected pair.
% Mindolin and Chomicki, section 6.
%
% Reads    pref(Better, Worse)     a strict partial order
%          drop(Better, Worse)     the preferences to give up
%          protect(Better, Worse)  the preferences that must stay
% Defines  q_set(Better, Worse)    pairs that go because the step before them cannot

#include "protection.lp".

q_set(Via, End) :- drop(Start, End), protected(Start, Via), pref(Via, End).
