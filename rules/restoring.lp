% One step from a contractor towards a minimal one: take back pairs, as far as they fit together.
% The method minimal repeats it on ever smaller parts of a formula.
%
% Reads    pref(Better, Worse)     a transitive relation
%          drop(Better, Worse)     the preferences to give up
%          removed(Better, Worse)  a contractor
%          asked(Better, Worse)    pairs of it to take back
% Defines  smaller(Better, Worse)  a contractor within it, without the asked pairs that fit

#include "between.lp".
#defined removed/2.
#defined asked/2.

kept(Better, Worse) :- pref(Better, Worse), not removed(Better, Worse).

% What would hold if all the asked pairs came back.
open(Better, Worse) :- kept(Better, Worse).
open(Better, Worse) :- asked(Better, Worse).
open(Better, Worse) :- open(Better, Via), open(Via, Worse).

% Those that would even then be on no detour do come back, with all that they imply.
restored(Better, Worse) :- kept(Better, Worse).
restored(Better, Worse) :- asked(Better, Worse), not between(Better, Worse).
restored(Better, Worse) :- restored(Better, Via), restored(Via, Worse).

smaller(Better, Worse) :- removed(Better, Worse), not restored(Better, Worse).
