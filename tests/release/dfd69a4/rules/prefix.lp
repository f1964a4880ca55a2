% The prefix contractor: cut each detour at its first step.
% Mindolin and Chomicki, Theorem 2, with the strata left implicit.
%
% Reads    pref(Better, Worse)     a strict partial order
%          drop(Better, Worse)     the preferences to give up
% Defines  removed(Better, Worse)  a minimal set that must go with them

% The dropped pairs themselves go.
removed(Better, Worse) :- drop(Better, Worse).

% A two-step detour whose second step survives loses its first. The second step starts lower in
% the order, so on a finite order this recursion decides every pair.
removed(Start, Via) :-
    drop(Start, End),
    pref(Start, Via),
    pref(Via, End),
    not removed(Via, End).

#show removed/2.
