% The number of each dropped pair's stratum. It counts, so it runs on clingo only.
% Mindolin and Chomicki, Definition 7.
%
% Reads    pref(Better, Worse)            a strict partial order
%          drop(Better, Worse)            the preferences to give up
% Defines  stratum(Better, Worse, Index)  the dropped pair is in that stratum

#include "strata.lp".

path_length(End, 0) :- end(End).
path_length(Higher, Length + 1) :- end_above(Higher, Lower), path_length(Lower, Length).

% Every length up to the longest occurs, so the longest is the one without a successor.
stratum(Start, End, Index) :-
    drop(Start, End),
    path_length(End, Index),
    not path_length(End, Index + 1).

#show stratum/3.
