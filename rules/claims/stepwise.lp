% Contracting by some pairs and then by the others equals contracting by all at once.
%
% Reads    pref(Better, Worse)            a strict partial order
%          drop(Better, Worse)            the preferences to give up
%          removed(Better, Worse)         the operator's answer
%          first_removed(Better, Worse)   its answer to first_drop
%          second_removed(Better, Worse)  its answer to second_drop, within second_pref
% Defines  violation(Why, Better, Worse)  a pair on which the two ways differ

#defined removed/2.
#defined first_removed/2.
#defined second_removed/2.

% Any of the dropped pairs may come first.
{ first_drop(Better, Worse) } :- drop(Better, Worse).

% The second step starts from what the first has left, and skips what is gone already.
second_pref(Better, Worse) :- pref(Better, Worse), not first_removed(Better, Worse).
second_drop(Better, Worse) :-
    drop(Better, Worse),
    not first_drop(Better, Worse),
    second_pref(Better, Worse).

gone(Better, Worse) :- first_removed(Better, Worse).
gone(Better, Worse) :- second_removed(Better, Worse).

violation("removed at once, yet not in two steps", Better, Worse) :-
    removed(Better, Worse),
    not gone(Better, Worse).

violation("removed in two steps, yet not at once", Better, Worse) :-
    gone(Better, Worse),
    not removed(Better, Worse).
