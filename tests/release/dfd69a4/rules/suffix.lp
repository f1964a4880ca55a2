% The suffix contractor: cut each detour at its last step. The mirror image of prefix.lp.
%
% Reads    pref(Better, Worse)     a strict partial order
%          drop(Better, Worse)     the preferences to give up
% Defines  removed(Better, Worse)  a minimal set that must go with them

% The dropped pairs themselves go.
removed(Better, Worse) :- drop(Better, Worse).

% A two-step detour whose first step survives loses its second.
removed(Via, End) :-
    drop(Start, End),
    pref(Start, Via),
    pref(Via, End),
    not removed(Start, Via).

#show removed/2.
