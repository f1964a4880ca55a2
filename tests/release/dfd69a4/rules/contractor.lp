% The contractor test, as the ways to fail it.
% Mindolin and Chomicki, Definitions 3 and 9.
%
% Reads    pref(Better, Worse)         a strict partial order
%          drop(Better, Worse)         the preferences to give up
%          protect(Better, Worse)      the preferences that must stay
%          removed(Better, Worse)      the set to judge
% Defines  missing(Better, Worse)      dropped, yet not removed
%          foreign(Better, Worse)      removed, yet no preference
%          broken(Better, Worse)       removed, yet implied by two kept pairs
%          unprotected(Better, Worse)  removed, yet to be protected

#defined protect/2.
#defined removed/2.

kept(Better, Worse) :- pref(Better, Worse), not removed(Better, Worse).

% A contractor lies between drop and pref ...
missing(Better, Worse) :- drop(Better, Worse), not removed(Better, Worse).
foreign(Better, Worse) :- removed(Better, Worse), not pref(Better, Worse).

% ... and leaves a transitive relation.
broken(Better, Worse) :- removed(Better, Worse), kept(Better, Via), kept(Via, Worse).

% A contractor that spares protect spares its closure too, as what is kept is transitive.
unprotected(Better, Worse) :- removed(Better, Worse), protect(Better, Worse).
