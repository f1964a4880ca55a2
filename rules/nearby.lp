% The part of the closure that lies between the two ends of some pairs. A contraction reads no
% other part, so the rest is never built.
%
% Reads    pref(Better, Worse)        the stated edges: any relation without a cycle
%          asked(Start, End)          the pairs, such as those to drop
% Defines  follows(Start, End)        an asked pair that the edges imply
%          outer_step(Better, Worse)  such a pair, or the first or last step of a detour of one
%          any_step(Better, Worse)    such a pair, or any step of a detour of one

#include "closure.lp".
#defined asked/2.

follows(Start, End) :- asked(Start, End), closure(Start, End).

% The detours of two steps. Prefix and suffix read no others.
last_leg(Via, End) :- asked(Start, End), closure(Start, Via), closure(Via, End).
last_step(Via, End) :- last_leg(Via, End).

% The asked pairs that follow, found here with no further search.
last_step(Start, End) :- asked(Start, End), pref(Start, End).
last_step(Start, End) :- asked(Start, End), pref(Start, Via), last_leg(Via, End).

outer_step(Via, End) :- last_step(Via, End).
outer_step(Start, Via) :- asked(Start, End), closure(Start, Via), closure(Via, End).

% Every other step is the first half of some last step.
any_step(Via, End) :- last_step(Via, End).
any_step(Better, Worse) :- last_step(Better, End), closure(Better, Worse), closure(Worse, End).
