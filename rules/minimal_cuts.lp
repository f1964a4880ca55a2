% Every minimal contractor, as a minimal cut of all detours. Runs on clingo only.
% The answer sets are those of enumerate.lp, from a far smaller ground program.
%
% Reads    pref(Better, Worse)     a strict partial order, or only its pairs on detours
%          drop(Better, Worse)     the preferences to give up
%          protect(Better, Worse)  the preferences that must stay
%          any_cut                 if the including file says so, cuts need not be minimal
% Defines  removed(Better, Worse)  in each answer set, one minimal protecting contractor

#include "between.lp".
#include "detours.lp".
#defined protect/2.
#defined any_cut/0.

spared(Better, Worse) :- pref(Better, Worse), not detour(Better, Worse).
{ removed(Better, Worse) } :- pref(Better, Worse), not spared(Better, Worse).
kept(Better, Worse) :- pref(Better, Worse), not removed(Better, Worse).

% The faults of contractor.lp, but with transitivity tested on the dropped pairs alone ...
missing(Better, Worse) :- drop(Better, Worse), not removed(Better, Worse).
foreign(Better, Worse) :- removed(Better, Worse), not pref(Better, Worse).
unprotected(Better, Worse) :- removed(Better, Worse), protect(Better, Worse).
broken(Start, End) :- drop(Start, End), kept(Start, Via), kept(Via, End).

:- missing(Better, Worse).
:- foreign(Better, Worse).
:- unprotected(Better, Worse).
:- broken(Better, Worse).

% ... and on the other first steps. A start keeps all that it reaches, so every detour is cut.
:- first_step(Start, Worse), not drop(Start, Worse), first_step(Start, Via), pref(Via, Worse),
    removed(Start, Worse), not removed(Start, Via), not removed(Via, Worse).

% The test of minimality.lp (Corollary 1). It brings the rest of transitivity: a removed pair is
% the only cut in some detour, so two kept pairs that implied it would leave a detour uncut.
open(Better, Worse) :- kept(Better, Worse), not any_cut.
needless(Better, Worse) :- removed(Better, Worse), not between(Better, Worse), not any_cut.

:- needless(Better, Worse).

#show removed/2.
