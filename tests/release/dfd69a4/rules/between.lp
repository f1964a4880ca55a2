% The pairs on a detour whose other steps are all open. Three steps are always enough.
% Mindolin and Chomicki, Corollary 1. The file that includes this one says which steps are open.
%
% Reads    pref(Better, Worse)     a strict partial order
%          drop(Better, Worse)     the preferences to give up
%          open(Better, Worse)     the steps that a detour may use
% Defines  between(Better, Worse)  with it, open steps would make a whole detour

#defined open/2.

% From the start of a dropped pair to its end, or to an item one open step short of it.
lead(Start, End) :- drop(Start, End).
lead(Start, Via) :- drop(Start, End), pref(Start, Via), open(Via, End).

% Such a pair, or what is left of it after one open step.
between(Start, Via) :- lead(Start, Via).
between(Better, Worse) :- lead(Start, Worse), open(Start, Better), pref(Better, Worse).
