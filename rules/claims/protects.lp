% The answer spares every protected pair.
% Mindolin and Chomicki, Definition 9.
%
% Reads    protect(Better, Worse)         the preferences that must stay
%          removed(Better, Worse)         the operator's answer
% Defines  violation(Why, Better, Worse)  a protected pair that goes

#defined removed/2.

violation("protected, yet removed", Better, Worse) :-
    protect(Better, Worse),
    removed(Better, Worse).
