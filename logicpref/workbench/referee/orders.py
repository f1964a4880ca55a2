"""Every strict partial order on a few items, and every small request on one, up to renaming."""

import functools
from collections.abc import Iterator, Sequence
from itertools import combinations, permutations, product

Numbered = tuple[tuple[int, int], ...]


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
