% The two operators give the same answers.
%
% Reads    removed(Better, Worse)         the operator's answer
%          other_removed(Better, Worse)   that of the operator named by --same-as
% Defines  violation(Why, Better, Worse)  a pair on which they differ

#defined removed/2.
#defined other_removed/2.

differs(Better, Worse) :- removed(Better, Worse), not other_removed(Better, Worse).
differs(Better, Worse) :- other_removed(Better, Worse), not removed(Better, Worse).

% One rule for both directions, so that an induction may assume both.
violation("removed by only one of the two", Better, Worse) :- differs(Better, Worse).
