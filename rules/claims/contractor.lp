% The answer is a contractor.
% Mindolin and Chomicki, Definition 3.
%
% Reads    pref(Better, Worse)            a strict partial order
%          drop(Better, Worse)            the preferences to give up
%          removed(Better, Worse)         the operator's answer
% Defines  violation(Why, Better, Worse)  a pair that shows it to be none

#defined removed/2.

kept(Better, Worse) :- pref(Better, Worse), not removed(Better, Worse).

violation("dropped, yet not removed", Better, Worse) :-
    drop(Better, Worse),
    not removed(Better, Worse).

violation("removed, yet no preference", Better, Worse) :-
    removed(Better, Worse),
    not pref(Better, Worse).

violation("removed, yet implied by two kept pairs", Better, Worse) :-
    removed(Better, Worse),
    kept(Better, Via),
    kept(Via, Worse).
