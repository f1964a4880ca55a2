% A restricted preference state, revised by positive sentences.
% Mindolin and Chomicki, Proposition 5, cases 1 and 2. Case 3, for negative ones, is meet.lp.
%
% Reads    pref(Better, Worse)   the restricted preference model
%          add(Better, Worse)    the sentences Better > Worse
% Defines  state(Better, Worse)  the revised model

#include "revision.lp".

% One cycle anywhere means that no order holds all the sentences, and the result is empty.
void(Item) :- revised(Item, _), cyclic(_).

state(Better, Worse) :- revised(Better, Worse), not void(Better).
