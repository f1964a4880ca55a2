% The smallest contractor: the fewest pairs, or the least total weight. Runs on clingo only:
%
%     clingo smallest.lp facts.lp --opt-strategy=usc,disjoint,succinct
%
% Reads    pref(Better, Worse)            a strict partial order
%          drop(Better, Worse)            the preferences to give up
%          protect(Better, Worse)         the preferences that must stay
%          weight(Better, Worse, Weight)  what losing a pair costs, 0 or more; 1 if not given
%          fork(Start, Via, End, Share)   hints that speed up the proof, and change no cost
% Defines  removed(Better, Worse)         in an optimal answer set, a cheapest minimal contractor

% Searching among minimal contractors only, so that one found before a time limit is minimal too.
#include "minimal_cuts.lp".
#defined weight/3.
#defined fork/4.

#minimize {
    Weight, Better, Worse : removed(Better, Worse), weight(Better, Worse, Weight);
    1, Better, Worse : removed(Better, Worse), not weight(Better, Worse, _)
}.

% A two-step detour loses one step or both, so these four terms always add up to 0. They move a
% share of the cost of each step into a constant, which the solver then need not prove.
advance(Start, Via, End, Share) :-
    fork(Start, Via, End, Share), drop(Start, End), pref(Start, Via), pref(Via, End).

#minimize {
    Share, paid, Start, Via, End : advance(Start, Via, End, Share);
    -Share, first, Start, Via, End : advance(Start, Via, End, Share), removed(Start, Via);
    -Share, last, Start, Via, End : advance(Start, Via, End, Share), removed(Via, End);
    Share, both, Start, Via, End :
        advance(Start, Via, End, Share), removed(Start, Via), removed(Via, End)
}.
