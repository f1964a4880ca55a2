% The answer holds every protecting minimal contractor.
% Mindolin and Chomicki, Theorems 6 and 7, where it is said of the meet.
%
% Reads    removed(Better, Worse)            the operator's answer
%          enumerate_removed(Better, Worse)  any answer of enumerate.lp, which rests on Corollary 1
% Defines  violation(Why, Better, Worse)     a pair that the answer lacks

#defined removed/2.
#defined enumerate_removed/2.

violation("kept, yet removed by a minimal contractor", Better, Worse) :-
    enumerate_removed(Better, Worse),
    not removed(Better, Worse).
