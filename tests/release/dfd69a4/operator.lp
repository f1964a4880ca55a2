% The protecting prefix contractor, but only if protect/2 arrives transitively closed.
cut(Start, End) :- drop(Start, End).
cut(Via, End) :- drop(Start, End), protect(Start, Via), pref(Via, End).

removed(Start, End) :- cut(Start, End).
removed(Start, Via) :- cut(Start, End), pref(Start, Via), pref(Via, End), not removed(Via, End).
