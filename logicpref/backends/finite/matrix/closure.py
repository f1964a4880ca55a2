"""The transitive closure in one pass: level by level from the bottom, an item takes in the rows
of its followers."""

from itertools import chain

import numpy as np

from logicpref.backends.finite.matrix import bits, keys
from logicpref.backends.finite.matrix.digraph import Digraph, digraph_of
from logicpref.backends.finite.matrix.graphs import strong_components
from logicpref.backends.finite.matrix.keys import Keys, columns_of, pack, rows_of
from logicpref.backends.finite.matrix.limits import require_pairs
from logicpref.backends.finite.matrix.matrix import Matrix, suits_bits
from logicpref.backends.finite.matrix.products import compose
from logicpref.deadline import check_deadline

# From this many pairs on, each doubling brings a new look at how many are still to come.
_FIRST_FORECAST = 1 << 20


def closure(steps: Matrix, most: int | None = None) -> Matrix:
    """Refused as soon as it is sure to have more pairs than `most`, or than the general limit."""
    if steps.is_transitive or not steps:
        return steps
    require_pairs(len(steps), most)
    graph = digraph_of(steps)
    if graph.is_acyclic:
        # An item has one above it on each earlier level.
        require_pairs(int(graph.levels.sum()), most)
        closed = (None if steps.dense else _as_keys(graph, most)) or _as_bits(graph)
    else:
        closed = _by_components(steps, most)
    require_pairs(len(closed))
    closed.is_transitive = True
    return closed


def cycles(steps: Matrix) -> Matrix:
    """The diagonal of the closure: the items on a cycle."""
    if digraph_of(steps).is_acyclic:
        return Matrix.empty(steps.size)
    component, rows = strong_components(steps.size, steps.keys), rows_of(steps.keys)
    cyclic = rows[component[rows] == component[columns_of(steps.keys)]]
    return Matrix.of(steps.size, cyclic, cyclic)


def _by_components(steps: Matrix, most: int | None) -> Matrix:
    """The closure of the strongly connected components, spread over their members."""
    size, component = steps.size, strong_components(steps.size, steps.keys)
    counts = np.bincount(component)
    require_pairs(int(counts @ (counts - 1)), most)
    starts, ends = component[rows_of(steps.keys)], component[columns_of(steps.keys)]
    inner = starts == ends
    across = closure(Matrix.of(size, starts[~inner], ends[~inner]), most)
    joined = across | Matrix.of(size, starts[inner], ends[inner])
    require_pairs(int(counts[rows_of(joined.keys)] @ counts[columns_of(joined.keys)]), most)
    member = Matrix.of(size, np.arange(size), component)
    return compose(member, compose(joined, member.transposed()))


def _bottom_up(edges: Keys, levels: Keys) -> list[Keys]:
    """The edges by the level of their start, each group sorted."""
    level = levels[rows_of(edges)]
    # On small integers the stable sort is a radix sort.
    order = level.astype(np.min_scalar_type(level.max())).argsort(kind="stable")
    return np.split(edges[order], np.bincount(level).cumsum()[:-1])[::-1]


def _as_bits(graph: Digraph) -> Matrix:
    rows = bits.from_keys(graph.size, graph.edges)
    used = np.flatnonzero(np.diff(graph.offsets))
    # With the diagonal, an item takes in its own row too.
    for edges in _bottom_up(keys.union(graph.edges, pack(used, used)), graph.levels):
        check_deadline()
        bits.gather(edges, rows, into=rows)
    return Matrix(graph.size, bits=rows)


def _as_keys(graph: Digraph, most: int | None) -> Matrix | None:
    """None as soon as bits turn out to suit it better."""
    layers = _bottom_up(graph.edges, graph.levels)
    pool = np.empty(4 * len(graph.edges), np.int64)
    starts, lengths = np.zeros((2, graph.size), np.int64)
    count, forecast_at, work = 0, _FIRST_FORECAST, int(graph.levels.sum())
    for at, edges in enumerate(layers):
        rows, ends = rows_of(edges), columns_of(edges)
        where = starts[ends], lengths[ends]
        coming = len(edges) + int(where[1].sum())
        if count + coming > forecast_at:
            require_pairs(_at_least(lengths, layers[at:]), most)
            forecast_at = 2 * (count + coming)
        if suits_bits(graph.size, work := work + coming):
            return None
        taken = (pack(rows[owners], further) for owners, further in keys.expand(pool, where))
        found = keys.collect(chain([edges], taken), in_runs=True)
        require_pairs(count + len(found), most)
        if count + len(found) > len(pool):
            larger = np.empty(2 * (count + len(found)), np.int64)
            larger[:count], pool = pool[:count], larger
        pool[count : count + len(found)] = found
        items = keys.without_repeats(rows)
        first, lengths[items] = keys.spans(found, items)
        starts[items], count = count + first, count + len(found)
    pool.resize(count, refcheck=False)
    # Each level is a sorted run.
    pool.sort(kind="stable")
    return Matrix(graph.size, keys=pool)


def _at_least(lengths: Keys, layers: list[Keys]) -> int:
    """A lower bound on the pairs, given the rows so far: a row is longer than any it takes in."""
    lengths = lengths.copy()
    for edges in layers:
        np.maximum.at(lengths, rows_of(edges), lengths[columns_of(edges)] + 1)
    return int(lengths.sum())
