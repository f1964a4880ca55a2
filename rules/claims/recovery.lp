% Adding the dropped pairs again brings every preference back.
% The postulate of recovery.
%
% Reads    pref(Better, Worse)            a strict partial order
%          drop(Better, Worse)            the preferences to give up
%          removed(Better, Worse)         the operator's answer
% Defines  violation(Why, Better, Worse)  a preference that is lost for good

#defined removed/2.

regained(Better, Worse) :- pref(Better, Worse), not removed(Better, Worse).
regained(Better, Worse) :- drop(Better, Worse).
regained(Better, Worse) :- regained(Better, Via), regained(Via, Worse).

violation("not regained when the dropped pairs are added again", Better, Worse) :-
    pref(Better, Worse),
    not regained(Better, Worse).
