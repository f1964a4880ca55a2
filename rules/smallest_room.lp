% The cheapest way to make room: the fewest pairs, or the least weight. Runs on clingo only.
%
% Reads    pref(Better, Worse)     the old preferences
%          add(Better, Worse)      the new preferences
%          drop(Better, Worse)     the preferences to give up, if any
%          protect(Better, Worse)  the preferences that must stay, if any
%          weight(Better, Worse, Weight)  what losing a pair costs, 0 or more; 1 if not given
% Defines  removed(Better, Worse)  in an optimal answer set, a cheapest minimal set

#include "minimal_room.lp".
#defined weight/3.

#minimize {
    Weight, Better, Worse : removed(Better, Worse), weight(Better, Worse, Weight);
    1, Better, Worse : removed(Better, Worse), not weight(Better, Worse, _)
}.
