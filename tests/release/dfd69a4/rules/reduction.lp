% The transitive reduction: the edges of the Hasse diagram.
%
% Reads    pref(Better, Worse)    a strict partial order
% Defines  direct(Better, Worse)  a preference with no item in between

implied(Better, Worse) :- pref(Better, Via), pref(Via, Worse).

direct(Better, Worse) :- pref(Better, Worse), not implied(Better, Worse).
