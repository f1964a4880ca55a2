% What a revision must not end up with.
%
% Reads    add(Better, Worse)        the new preferences
%          drop(Better, Worse)       the preferences to give up, if any
% Defines  forbidden(Better, Worse)  a pair that no path may join afterwards

#defined add/2.
#defined drop/2.

forbidden(Better, Worse) :- drop(Better, Worse).

% The old preferences have no cycle, so every cycle is an added pair and a path back.
forbidden(Worse, Better) :- add(Better, Worse).
