% Revision: add preferences, and all that follows from them and the old ones together.
% Mindolin and Chomicki, Proposition 5, case 2 (union revision).
%
% Reads    pref(Better, Worse)      a strict partial order
%          add(Better, Worse)       the new preferences
%          drop(Better, Worse)      pairs that must not come about, if any
% Defines  revised(Better, Worse)   the closure of the union
%          cyclic(Item)             an item that it prefers to itself
%          returned(Better, Worse)  a dropped pair that it holds

#defined add/2.
#defined drop/2.

stated(Better, Worse) :- pref(Better, Worse).
stated(Better, Worse) :- add(Better, Worse).

revised(Better, Worse) :- stated(Better, Worse).
revised(Better, Worse) :- stated(Better, Via), revised(Via, Worse).

% The revision succeeds exactly when there is neither of these.
cyclic(Item) :- revised(Item, Item).
returned(Better, Worse) :- drop(Better, Worse), revised(Better, Worse).
