% The transitive reduction: the edges of the Hasse diagram.
%
% Reads    pref(Better, Worse)    any relation without a cycle, closed or not
% Defines  direct(Better, Worse)  a preference with no item in between

#include "closure.lp".

implied(Better, Worse) :- pref(Better, Worse), pref(Better, Via), closure(Via, Worse).

direct(Better, Worse) :- pref(Better, Worse), not implied(Better, Worse).
