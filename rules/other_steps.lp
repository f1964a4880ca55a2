% The other steps of the detours through some pairs. Where those are kept, these pairs have to go.
% The method minimal tries them first when it is left with pairs that go without need.
%
% Reads    pref(Better, Worse)    a strict partial order
%          drop(Better, Worse)    the preferences to give up
%          asked(Better, Worse)   some preferences
% Defines  after(Better, Worse)   the second step of a two-step detour whose first is asked for
%          before(Better, Worse)  the first step of one whose second is

#defined asked/2.

after(Via, End) :- drop(Start, End), asked(Start, Via), pref(Via, End).

before(Start, Via) :- drop(Start, End), pref(Start, Via), asked(Via, End).
