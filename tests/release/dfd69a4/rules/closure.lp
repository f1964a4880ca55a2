% The transitive closure: all that the stated preferences imply.
%
% Reads    pref(Better, Worse)     any relation
% Defines  closure(Better, Worse)  a path leads from Better to Worse
%          cyclic(Item)            a path leads from Item back to itself

% A path is one step, or one step before a shorter path.
closure(Better, Worse) :- pref(Better, Worse).
closure(Better, Worse) :- pref(Better, Via), closure(Via, Worse).

% The closure is a strict partial order exactly when no item is cyclic.
cyclic(Item) :- closure(Item, Item).
