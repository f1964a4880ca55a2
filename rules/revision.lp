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

% The old preferences are transitive, so no path needs two old steps in a row. It is made of legs
% that end in a new step, and then at most one old step.
new_leg(Better, Worse) :- add(Better, Worse).
new_leg(Better, Worse) :- pref(Better, Via), add(Via, Worse).

new_path(Better, Worse) :- new_leg(Better, Worse).
new_path(Better, Worse) :- new_leg(Better, Via), new_path(Via, Worse).

revised(Better, Worse) :- stated(Better, Worse).
revised(Better, Worse) :- new_path(Better, Worse).
revised(Better, Worse) :- new_path(Better, Via), pref(Via, Worse).

% The revision succeeds exactly when there is neither of these. A cycle takes a new step.
cyclic(Item) :- new_path(Item, Item).
cyclic(Item) :- new_path(Item, Via), pref(Via, Item).
returned(Better, Worse) :- drop(Better, Worse), revised(Better, Worse).
