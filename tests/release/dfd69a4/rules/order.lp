% The axioms of a strict partial order, as the ways to break them.
% Mindolin and Chomicki, Definition 1.
%
% Reads    pref(Better, Worse)  any relation
% Defines  loop(Item)           an item preferred to itself
%          gap(Better, Worse)   a pair that transitivity demands and pref lacks

% Irreflexivity.
loop(Item) :- pref(Item, Item).

% Transitivity. With neither a loop nor a gap, there is no cycle either.
gap(Better, Worse) :- pref(Better, Via), pref(Via, Worse), not pref(Better, Worse).
