% The answer removes nothing that the meet keeps.
% Mindolin and Chomicki, Definition 10.
%
% Reads    removed(Better, Worse)         the operator's answer
%          meet_removed(Better, Worse)    that of the shipped method meet
% Defines  violation(Why, Better, Worse)  a pair outside the meet

#defined removed/2.
#defined meet_removed/2.

violation("removed, yet kept by the meet", Better, Worse) :-
    removed(Better, Worse),
    not meet_removed(Better, Worse).
