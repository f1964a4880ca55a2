% With nothing to drop, nothing is removed.
% The postulate of vacuity. A pair that is no preference never reaches an operator.
%
% Reads    drop(Better, Worse)            the preferences to give up
%          removed(Better, Worse)         the operator's answer
% Defines  violation(Why, Better, Worse)  a pair that goes for no reason

#defined removed/2.

violation("removed, though nothing is dropped", Better, Worse) :-
    removed(Better, Worse),
    not drop(_, _).
