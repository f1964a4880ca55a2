% The best choices once some preferences are removed.
% Mindolin and Chomicki, Definition 11 (winnow), over the items of the relation itself.
%
% Reads    pref(Better, Worse)     a strict partial order
%          removed(Better, Worse)  the preferences that no longer hold, if any
%          item(Item)              items that are in no pair, if any
% Defines  best(Item)              no remaining preference puts another item above it

#defined removed/2.

% An item stays a candidate even when all its preferences are gone.
item(Item) :- pref(Item, _).
item(Item) :- pref(_, Item).

beaten(Worse) :- pref(Better, Worse), not removed(Better, Worse).

best(Item) :- item(Item), not beaten(Item).
