% The dropped pairs to blame for a pair: those with a detour through it, open at every other step.
% Mindolin and Chomicki, Corollary 1, read backwards from one pair.
%
% Reads    drop(Better, Worse)     the preferences to give up
%          open(Better, Worse)     the steps that a detour may use
%          asked(Better, Worse)    the pair to explain
% Defines  as_first(Start, End)    the detour is Start > Worse > End, and Start is Better
%          as_last(Start, End)     the detour is Start > Better > End, and End is Worse
%          as_middle(Start, End)   the detour is Start > Better > Worse > End

#defined open/2.
#defined asked/2.

as_first(Start, End) :- drop(Start, End), asked(Start, Worse), open(Worse, End).

as_last(Start, End) :- drop(Start, End), open(Start, Better), asked(Better, End).

as_middle(Start, End) :-
    drop(Start, End),
    open(Start, Better),
    asked(Better, Worse),
    open(Worse, End).
