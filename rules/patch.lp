% A contraction as an edit to the stated edges, after which they imply just what is kept.
%
% Reads    pref(Better, Worse)       the stated edges: any relation without a cycle
%          removed(Better, Worse)    a contractor of their closure
% Defines  withdrawn(Better, Worse)  the edges to remove
%          added(Better, Worse)      the fewest edges to add
%          beats(Better, Worse)      some kept pairs, with one for each item that is still beaten

#defined removed/2.

withdrawn(Better, Worse) :- pref(Better, Worse), removed(Better, Worse).
standing(Better, Worse) :- pref(Better, Worse), not removed(Better, Worse).

% A kept pair needs a new edge only if each item between has lost its pair with one of the two
% ends. So along a path of edges, it is one edge and a removed pair, in either order ...
from_above(Better, Worse) :- pref(Better, Via), removed(Via, Worse), not removed(Better, Worse).
onward(Better, Worse) :- removed(Better, Via), pref(Via, Worse), not removed(Better, Worse).

beats(Better, Worse) :- standing(Better, Worse).
beats(Better, Worse) :- from_above(Better, Worse).

% ... or one edge between two removed pairs.
bridge(Better, Worse) :- from_above(Better, Worse), not pref(Better, Worse).
bridge(Better, Worse) :- onward(Better, Worse), not pref(Better, Worse).
bridge(Better, Worse) :-
    onward(Better, Via),
    removed(Via, Worse),
    not removed(Better, Worse),
    not pref(Better, Worse).

% With every bridge, the edges imply all that is kept.
edge(Better, Worse) :- standing(Better, Worse).
edge(Better, Worse) :- bridge(Better, Worse).
kept(Better, Worse) :- edge(Better, Worse).
kept(Better, Worse) :- edge(Better, Via), kept(Via, Worse).

% A bridge that no longer path replaces is in every edit, so these are the fewest.
replaced(Better, Worse) :- bridge(Better, Worse), edge(Better, Via), kept(Via, Worse).
added(Better, Worse) :- bridge(Better, Worse), not replaced(Better, Worse).
