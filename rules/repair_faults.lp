% The ways in which a set fails to be a minimal repair.
%
% Reads    pref(Better, Worse)         any relation, as it was stated
%          protect(Better, Worse)      the stated pairs that must stay
%          removed(Better, Worse)      the set to judge
% Defines  fault(Better, Worse)        a pair that wrongly stays, or wrongly goes

#defined protect/2.
#defined removed/2.

stays(Better, Worse) :- pref(Better, Worse), not removed(Better, Worse).

kept(Better, Worse) :- stays(Better, Worse).
kept(Better, Worse) :- stays(Better, Via), kept(Via, Worse).

closes_cycle(Better, Worse) :- pref(Better, Worse), kept(Worse, Better).

% A pair stays, and is still on a cycle.
fault(Better, Worse) :- stays(Better, Worse), closes_cycle(Better, Worse).

% A pair goes, though it would close no cycle.
fault(Better, Worse) :- removed(Better, Worse), not closes_cycle(Better, Worse), Better != Worse.

% A protected pair goes.
fault(Better, Worse) :- removed(Better, Worse), protect(Better, Worse).
