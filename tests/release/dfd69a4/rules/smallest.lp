% The smallest contractor: the fewest pairs, or the least total weight. Runs on clingo only.
%
% Reads    pref(Better, Worse)            a strict partial order
%          drop(Better, Worse)            the preferences to give up
%          protect(Better, Worse)         the preferences that must stay
%          weight(Better, Worse, Weight)  what losing a pair costs, 0 or more; 1 if not given
% Defines  removed(Better, Worse)         in an optimal answer set, a cheapest minimal contractor

% Searching among minimal contractors only, so that one found before a time limit is minimal too.
#include "enumerate.lp".
#defined weight/3.

#minimize {
    Weight, Better, Worse : removed(Better, Worse), weight(Better, Worse, Weight);
    1, Better, Worse : removed(Better, Worse), not weight(Better, Worse, _)
}.
