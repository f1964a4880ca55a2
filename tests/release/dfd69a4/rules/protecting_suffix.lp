% The protecting suffix contractor. The mirror image of protecting_prefix.lp.
%
% Reads    pref(Better, Worse)     a strict partial order
%          drop(Better, Worse)     the preferences to give up
%          protect(Better, Worse)  the preferences that must stay, free of conflict
% Defines  removed(Better, Worse)  a minimal set that must go, with no protected pair in it

#include "suffix.lp".
#include "protection.lp".

% The mirror image of the Q-set: first steps that go because the step after them cannot.
drop(Start, Via) :- drop(Start, End), pref(Start, Via), protected(Via, End).
