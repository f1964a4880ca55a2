% Protection, and when it is possible.
% Mindolin and Chomicki, Definition 9 and Theorem 4.
%
% Reads    protect(Better, Worse)    the preferences that must stay
%          drop(Better, Worse)       the preferences to give up
% Defines  protected(Better, Worse)  the transitive closure of protect
%          conflict(Better, Worse)   a dropped pair with a wholly protected detour

#defined protect/2.

% What stays is transitive, so a path of protected pairs protects its two ends.
protected(Better, Worse) :- protect(Better, Worse).
protected(Better, Worse) :- protect(Better, Via), protected(Via, Worse).

% A protecting contractor exists exactly when there is no conflict.
conflict(Better, Worse) :- drop(Better, Worse), protected(Better, Worse).
