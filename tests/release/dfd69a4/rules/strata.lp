% Strata: the dropped pairs, grouped by the longest path from their end through other ends.
% Mindolin and Chomicki, Definitions 7 and 8.
%
% Reads    pref(Better, Worse)       a strict partial order
%          drop(Better, Worse)       the preferences to give up
% Defines  end(Item)                 the paper's K_CON
%          end_above(Higher, Lower)  the preference among ends
%          lowest(Better, Worse)     stratum 0
%
% Stratum 1 is stratum 0 of the other dropped pairs, and so on. Drop is finitely stratifiable
% exactly when that leaves nothing over. stratum_index.lp numbers all strata at once.

end(Item) :- drop(_, Item).

end_above(Higher, Lower) :- pref(Higher, Lower), end(Higher), end(Lower).

% The longest path from a lowest end has no step.
lowest(Start, End) :- drop(Start, End), not end_above(End, _).
