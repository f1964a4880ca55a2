% The outer edge set: the removed pairs that must come back if one of them does.
% Mindolin and Chomicki, Definition 6 and Lemma 2.
%
% Reads    pref(Better, Worse)     a strict partial order
%          removed(Better, Worse)  a contractor
%          asked(Better, Worse)    one removed pair
% Defines  outer(Better, Worse)    its outer edge set

#defined removed/2.
#defined asked/2.

kept(Better, Worse) :- pref(Better, Worse), not removed(Better, Worse).

outer(Better, Worse) :- asked(Better, Worse).

% A restored pair and a kept one, in either order, imply a third.
outer(Better, Worse) :- outer(Better, Via), kept(Via, Worse), removed(Better, Worse).
outer(Better, Worse) :- kept(Better, Via), outer(Via, Worse), removed(Better, Worse).
