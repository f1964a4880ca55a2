"""The definitions in plain Python, by trying every subset. It uses no theorem and no rule file."""

from itertools import combinations, pairwise

from hypothesis import strategies as st


def pairs(text):
    """'12 x3x4' as pairs: each word is cut in half."""
    return {(word[: len(word) // 2], word[len(word) // 2 :]) for word in text.split()}


def chain(items):
    return set(combinations(items, 2))


def converse(relation):
    return {(worse, better) for better, worse in relation}


def compose(left, right):
    after = {}
    for via, end in right:
        after.setdefault(via, []).append(end)
    return {(start, end) for start, via in left for end in after.get(via, ())}


def closure(relation):
    closed = set(relation)
    while more := compose(closed, relation) - closed:
        closed |= more
    return closed


def is_transitive(relation):
    return compose(relation, relation) <= set(relation)


def is_order(relation):
    return is_transitive(relation) and all(better != worse for better, worse in relation)


def subsets(relation):
    ordered = sorted(relation)
    return (frozenset(c) for size in range(len(ordered) + 1) for c in combinations(ordered, size))


def is_contractor(prefs, drop, removed):
    return drop <= removed <= prefs and is_transitive(prefs - removed)


def least(sets):
    """The subset-minimal ones of sets that come in order of size."""
    found = []
    for candidate in sets:
        if not any(smaller <= candidate for smaller in found):
            found.append(candidate)
    return found


def minimal_contractors(prefs, drop, protect=frozenset()):
    candidates = (more | drop for more in subsets(prefs - drop))
    contractors = (each for each in candidates if is_contractor(prefs, drop, each))
    return [each for each in least(contractors) if not each & protect]


def meet(prefs, drop, protect=frozenset()):
    return set().union(*minimal_contractors(prefs, drop, protect))


def paths(relation, start, end):
    for better, via in relation:
        if better == start:
            rests = [(end,)] if via == end else paths(relation, via, end)
            yield from ((start, *rest) for rest in rests)


def detours(prefs, drop):
    """Each detour as the list of its steps."""
    return [list(pairwise(path)) for pair in drop for path in paths(prefs, *pair)]


def q_set(prefs, drop, protect):
    protected = closure(protect)
    return {(x, y) for x, y in prefs for u, v in drop if v == y and (u, x) in protected}


def prefix(prefs, drop, protect=frozenset()):
    """The minimal contractor of CON and Q whose pairs each start a detour that they alone cut."""
    drop = drop | q_set(prefs, drop, protect)
    every_detour = detours(prefs, drop)
    [found] = [
        removed
        for removed in minimal_contractors(prefs, drop)
        if removed <= {first for first, *rest in every_detour if not removed & set(rest)}
    ]
    return found


def suffix(prefs, drop, protect=frozenset()):
    return converse(prefix(converse(prefs), converse(drop), converse(protect)))


def strata(prefs, drop):
    ends = {end for _, end in drop}

    def index(end):
        return max((1 + index(lower) for lower in ends if (end, lower) in prefs), default=0)

    return [{pair for pair in drop if index(pair[1]) == i} for i in sorted(set(map(index, ends)))]


OPERATORS = {"prefix": prefix, "suffix": suffix, "meet": meet}


def some_of(relation, most=None):
    return st.sets(st.sampled_from(sorted(relation)), max_size=most) if relation else st.just(set())


@st.composite
def orders(draw, most_items=6, most_pairs=12):
    """A strict partial order, mostly a rich one, whose item names say nothing about it."""
    ranking = draw(st.permutations("abcdefghijkl"[: draw(st.integers(3, most_items))]))
    prefs = set()
    for pair in sorted(
        combinations(ranking, 2), key=lambda p: ranking.index(p[1]) - ranking.index(p[0])
    ):
        if draw(st.integers(0, 3)) < 3 and len(grown := closure(prefs | {pair})) <= most_pairs:
            prefs = grown
    return prefs


@st.composite
def requests(draw, most_items=6, most_pairs=12):
    """(prefs, drop, protect), where protection is possible and most dropped pairs have detours."""
    prefs = draw(orders(most_items, most_pairs))
    implied = sorted(compose(prefs, prefs))
    drop = draw(some_of(prefs, 2)) | draw(some_of(implied, most_items // 2))
    drop |= {draw(st.sampled_from(implied))} if implied else set()
    protect = set()
    for pair in sorted(draw(some_of(prefs, most_items - 2))):
        if not closure(protect | {pair}) & drop:
            protect.add(pair)
    return prefs, drop, protect
