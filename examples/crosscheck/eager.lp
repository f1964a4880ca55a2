% A flawed operator, for the referee to catch: it cuts the first step of every detour, even of one
% that is cut already. Mindolin and Chomicki, Lemma 3: a contractor, but not always a minimal one.
%
% Reads    pref(Better, Worse)     a strict partial order
%          drop(Better, Worse)     the preferences to give up
% Defines  removed(Better, Worse)  the dropped pairs, and the first steps of their detours

removed(Better, Worse) :- drop(Better, Worse).

removed(Start, Via) :- drop(Start, End), pref(Start, Via), pref(Via, End).

#show removed/2.
