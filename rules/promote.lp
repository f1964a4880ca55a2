% Promotion: the least change after which nothing beats an item.
%
% Reads    pref(Better, Worse)     a strict partial order; for above/2, any edges without a cycle
%          promoted(Item)          the item
% Defines  removed(Better, Item)   the preferences over it
%          above(Better, Item)     those that the edges imply

#defined promoted/1.

% Each of these must go. No other has to, since every detour of one ends in another. They all end
% at the item, so no other item becomes best.
removed(Better, Item) :- promoted(Item), pref(Better, Item).

% The same, without the rest of the closure.
above(Better, Item) :- removed(Better, Item).
above(Better, Item) :- pref(Better, Via), above(Via, Item).

#show removed/2.
