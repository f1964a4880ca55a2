% The minimal contractors of a formula that need no new constant. Runs on clingo only.
%
% A type is a set of pairs that the formula's constants cannot tell apart, so such a contractor is
% a set of types. Where two types compose to a third, every pair of any of the three lies in a
% triangle with pairs of the other two. So the tests on pairs carry over to types exactly.
%
% Reads    pref_type(Type)                    the types of the preferences, or those on detours
%          drop_type(Type)                    the types to give up
%          protect_type(Type)                 the types that must stay
%          composition(First, Second, Whole)  steps of the first two can join a pair of the third
% Defines  removed_type(Type)                 in each answer set, one minimal protecting contractor

#defined pref_type/1.
#defined drop_type/1.
#defined protect_type/1.
#defined composition/3.

removed_type(Type) :- drop_type(Type).
{ removed_type(Type) } :- pref_type(Type), not protect_type(Type).
kept_type(Type) :- pref_type(Type), not removed_type(Type).

% The test of contractor.lp: what is kept is transitive.
:- composition(First, Second, Whole), kept_type(First), kept_type(Second), removed_type(Whole).

% The test of minimality.lp: each removed type is the only cut in some detour. That no whole type
% can come back is not enough, since a single pair of it might.
lead_type(Type) :- drop_type(Type).
lead_type(First) :- composition(First, Second, Whole), drop_type(Whole), kept_type(Second).

between_type(Type) :- lead_type(Type).
between_type(Second) :- composition(First, Second, Whole), lead_type(Whole), kept_type(First).

:- removed_type(Type), not between_type(Type).

#show removed_type/1.
