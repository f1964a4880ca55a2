% An operator of your own: where a detour could be cut at either step, cut both.
% It takes no side between prefix and suffix, and often removes less than meet.
%
% Reads    pref(Better, Worse)     a strict partial order
%          drop(Better, Worse)     the preferences to give up
% Defines  removed(Better, Worse)  the prefix and the suffix contractor together

first(Start, End) :- drop(Start, End).
first(Start, Via) :- drop(Start, End), pref(Start, Via), pref(Via, End), not first(Via, End).

last(Start, End) :- drop(Start, End).
last(Via, End) :- drop(Start, End), pref(Start, Via), pref(Via, End), not last(Start, Via).

% What both contractors keep is the intersection of two orders, and so an order again.
removed(Better, Worse) :- first(Better, Worse).
removed(Better, Worse) :- last(Better, Worse).
