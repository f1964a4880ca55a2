% Detours: the paths that would bring a dropped pair back by transitivity.
% Mindolin and Chomicki, Definition 5.
%
% Reads    pref(Better, Worse)    a strict partial order
%          drop(Better, Worse)    the preferences to give up
% Defines  detour(Better, Worse)  a step of some detour; no other pair ever needs to go

% A first step: the dropped pair itself, or a step towards its end.
first_step(Start, End) :- drop(Start, End).
first_step(Start, Via) :- drop(Start, End), pref(Start, Via), pref(Via, End).

% Every other step is the second half of some first step.
detour(Start, Via) :- first_step(Start, Via).
detour(Better, Worse) :- first_step(Start, Worse), pref(Start, Better), pref(Better, Worse).
