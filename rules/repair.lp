% Repair: overrule the cheapest set of stated pairs that leaves no cycle, which is a minimum
% feedback arc set. Runs on clingo only.
%
% Reads    pref(Better, Worse)            any relation, as it was stated
%          protect(Better, Worse)         the stated pairs that must stay
%          weight(Better, Worse, Weight)  what losing a pair costs, 0 or more; 1 if not given
% Defines  removed(Better, Worse)         in an optimal answer set, a cheapest minimal repair

#defined protect/2.
#defined weight/3.

opposed(Better, Worse) :- pref(Better, Worse), pref(Worse, Better), Better != Worse.

% Of two opposed pairs exactly one goes. One choice for both lets clingo weigh just their margin.
removed(Better, Worse) :- opposed(Better, Worse), not removed(Worse, Better).

% Any other pair may go.
{ removed(Better, Worse) } :- pref(Better, Worse), not opposed(Better, Worse).

:- removed(Better, Worse), protect(Better, Worse).

% The pairs that stay have no cycle, so their closure is a strict partial order.
#edge (Better, Worse) : pref(Better, Worse), not removed(Better, Worse).

% The least weight goes.
#minimize {
    Weight, Better, Worse : removed(Better, Worse), weight(Better, Worse, Weight);
    1, Better, Worse : removed(Better, Worse), not weight(Better, Worse, _)
}.

% A pair that costs nothing still goes only if it closes a cycle. A second level of #minimize would
% say the same, but can hang the core-guided search of clingo 5.8.
free(Better, Worse) :- weight(Better, Worse, 0), not opposed(Better, Worse).
reaches(Worse, Worse) :- free(_, Worse).
reaches(Start, End) :- reaches(Start, Via), pref(Via, End), not removed(Via, End).
:- free(Better, Worse), removed(Better, Worse), not reaches(Worse, Better).
