% Two-step paths, from which the witnesses in messages are put together.
%
% Reads    first(Start, Via)    the possible first steps
%          second(Via, End)     the possible second steps
%          asked(Start, End)    a pair that needs a witness
% Defines  reached(Start, End)  some two-step path joins them
%          leg(Start, Via)      the first step of a two-step path that joins the asked pair

#defined first/2.
#defined second/2.
#defined asked/2.

reached(Start, End) :- first(Start, Via), second(Via, End).

leg(Start, Via) :- asked(Start, End), first(Start, Via), second(Via, End).
