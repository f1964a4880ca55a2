"""The cases of a cross-check: the paper's examples, all small ones, then random larger ones."""

import functools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, fields
from itertools import combinations, permutations, product
from random import Random
from string import ascii_lowercase

from logicpref.backends.finite.relation import Relation
from logicpref.errors import LogicPrefError
from logicpref.workbench.referee.protocol import Case, Pair, PairList

# Seven items have 2,045 orders, each with hundreds of requests.
MAX_SMALL_ITEMS = 6
_RANDOM_ITEMS = (6, 12)

_Numbers = Iterable[tuple[int, int]]
_CARS = ("VW red", "VW green", "VW blue", "Kia red", "Kia green", "Kia blue")
_MARY = ((0, 1), (1, 2), (4, 3), (3, 5), (0, 3), (1, 4), (2, 5))
_NUMBERED = ("x1", "x2", "x3", "x4", "x5")
_LETTERS = ("u", "x", "y", "v")
_FOUR, _FIVE = (tuple(combinations(range(size), 2)) for size in (4, 5))
# The items, and then by position from 0 the preferences, the pairs to drop and those to protect.
_EXAMPLES: dict[str, tuple[Sequence[str], _Numbers, _Numbers, _Numbers]] = {
    "Example 2": (_CARS, _MARY, [(0, 3), (1, 5)], []),
    "Example 3": (_NUMBERED, _FOUR, [(0, 3)], []),
    "Examples 7 and 8": (_NUMBERED, _FIVE, [(0, 3), (1, 4)], []),
    "Example 11": (_NUMBERED, _FIVE, [(0, 3), (1, 4)], [(0, 2), (1, 2), (3, 4)]),
    "Example 12, CON1": (_LETTERS, _FOUR, [(0, 3)], []),
    "Example 12, CON2": (_LETTERS, _FOUR, [(0, 3), (2, 3)], []),
    "Example 13": (_LETTERS, _FOUR, [(0, 2), (1, 3)], [(0, 1)]),
    "Example 14": (_NUMBERED, _FIVE, [(0, 2), (1, 2), (1, 4)], []),
    "Example 14, protected": (_NUMBERED, _FIVE, [(0, 2), (1, 2), (1, 4)], [(1, 3)]),
}
Numbered = tuple[tuple[int, int], ...]


@dataclass(frozen=True)
class Extent:
    """How many cases to make, and which random ones."""

    items: int = 5
    random: int = 300
    seed: int = 0

    def __post_init__(self) -> None:
        for option in fields(self):
            value = getattr(self, option.name)
            if type(value) is not int or value < 0:
                raise LogicPrefError(f"{option.name} takes a whole number from 0, not {value!r}.")
        if self.items > MAX_SMALL_ITEMS:
            raise LogicPrefError(
                f"There are too many orders on {self.items} items to try them all. "
                f"Keep items to {MAX_SMALL_ITEMS} or fewer, and ask for more random cases."
            )


def generate(method: str, extent: Extent) -> Iterator[Case]:
    """The same cases for every method."""
    yield from _examples(method)
    if extent.items > 1:
        yield from _small(method, extent.items)
    yield from _random(method, extent.random, extent.seed)


def _examples(method: str) -> Iterator[Case]:
    for example, (names, steps, drop, protect) in _EXAMPLES.items():
        prefs = tuple(Relation(_named(steps, names)).closure())
        group = "the paper's examples"
        yield Case(method, prefs, _named(drop, names), _named(protect, names), group, example)


def _small(method: str, size: int) -> Iterator[Case]:
    # An item in no pair does not show, so these hold the orders on fewer items too.
    group = (
        f"all {len(orders(size))} orders on up to {size} items, "
        f"with up to 2 pairs to drop or protect (3 below {size} items)"
    )
    for order in orders(size):
        most = 2 if len(set().union(*order)) == size else 3
        for request in requests(order, size, most):
            prefs, drop, protect = (_named(pairs, ascii_lowercase) for pairs in (order, *request))
            yield Case(method, prefs, drop, protect, group)


def _random(method: str, count: int, seed: int) -> Iterator[Case]:
    dice = Random(seed)
    group = "random orders on {} to {} items, from seed {}".format(*_RANDOM_ITEMS, seed)
    for _ in range(count):
        # Neither the names nor the order of the pairs may give the ranking away.
        names = dice.sample(ascii_lowercase, dice.randint(*_RANDOM_ITEMS))
        density = dice.uniform(0.15, 0.7)
        steps = {pair for pair in combinations(names, 2) if dice.random() < density}
        for item in sorted(set(names).difference(*steps)):
            steps.add((names[-2], item) if item == names[-1] else (item, names[-1]))
        order = Relation(steps).closure()
        prefs = dice.sample(list(order), len(order))
        drop = dice.sample(prefs, dice.randint(1, min(len(prefs), len(names))))
        protect = dice.choice([[], prefs[: dice.randint(1, len(names))], _path(order, drop, dice)])
        protect = [pair for pair in protect if pair not in drop]
        yield Case(method, tuple(prefs), tuple(drop), tuple(protect), group)


def _path(order: Relation, drop: list[Pair], dice: Random) -> list[Pair]:
    """A long detour, mostly short of one step. Pairs picked apart seldom need closing."""
    pairs, direct, detours = set(order), list(order.reduction()), []
    for at, end in drop:
        detour = []
        while at != end:
            onward = [y for x, y in direct if x == at and (y == end or (y, end) in pairs)]
            detour.append((at, at := dice.choice(onward)))
        detours.append(detour)
    longest = max(detours, key=len)
    gap = dice.randint(0, len(longest))
    return longest[:gap] + longest[gap + 1 :]


def _named(pairs: _Numbers, names: Sequence[str]) -> PairList:
    return tuple((names[better], names[worse]) for better, worse in pairs)


@functools.cache
def orders(size: int) -> tuple[Numbered, ...]:
    """One order on the items 0 .. size - 1 for each shape, those with fewer pairs first.

    >>> orders(3)[:3]
    ((), ((0, 1),), ((0, 1), (0, 2)))
    """
    if size == 0:
        return ((),)
    # Each order is a smaller one with a new item that is better than nothing.
    new, found = size - 1, set()
    renamings = list(permutations(range(size)))
    for order in orders(new):
        for count in range(size):
            for above in combinations(range(new), count):
                if all(better in above for better, worse in order if worse in above):
                    grown = (*order, *((item, new) for item in above))
                    found.add(min(_renamed(grown, names) for names in renamings))
    return tuple(sorted(found, key=lambda order: (len(order), order)))


def requests(order: Numbered, size: int, most: int) -> Iterator[tuple[Numbered, Numbered]]:
    """Each (drop, protect) with up to `most` pairs in all, once among those that are symmetric.

    A pair is both dropped and protected only on its own: more pairs would not change the answer.
    """
    symmetries = [names for names in permutations(range(size)) if _renamed(order, names) == order]
    sizes = [(drop, total - drop) for total in range(1, most + 1) for drop in range(total, 0, -1)]
    for dropped, protected in [(0, 0), *sizes]:
        for request in product(combinations(order, dropped), combinations(order, protected)):
            drop, protect = request
            if dropped + protected > 2 and set(drop) & set(protect):
                continue
            if all(request <= (_renamed(drop, s), _renamed(protect, s)) for s in symmetries):
                yield request


def _renamed(pairs: Numbered, names: Sequence[int]) -> Numbered:
    return tuple(sorted((names[better], names[worse]) for better, worse in pairs))
