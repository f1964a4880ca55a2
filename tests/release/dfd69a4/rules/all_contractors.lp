% Every protecting contractor, minimal or not, as one answer set each. Runs on clingo only.
% Mindolin and Chomicki, Definitions 3 and 9.
%
% Reads    pref(Better, Worse)     a strict partial order
%          drop(Better, Worse)     the preferences to give up
%          protect(Better, Worse)  the preferences that must stay
%          spared(Better, Worse)   pairs not worth trying, if the including file knows any
% Defines  removed(Better, Worse)  a contractor

#include "contractor.lp".
#defined spared/2.

% Try every set, and reject those that fail the contractor test.
{ removed(Better, Worse) } :- pref(Better, Worse), not spared(Better, Worse).

:- missing(Better, Worse).
:- broken(Better, Worse).
:- unprotected(Better, Worse).

#show removed/2.
