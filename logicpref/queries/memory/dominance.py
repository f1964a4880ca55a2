"""Tests which rows dominate which under a formula, many pairs at once and in linear memory.

The formula becomes a circuit on the keys of the table, which is run on whole arrays.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial, reduce
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from logicpref.backends.formula.diagrams.simplify import edge_tree
from logicpref.backends.formula.diagrams.workspace import EVERYTHING, NOTHING
from logicpref.backends.formula.formula import Formula, diagram_of, kinds_of, tree_of
from logicpref.backends.formula.language.syntax import (
    TESTS,
    And,
    Atom,
    Bound,
    Comparison,
    Node,
    Not,
    Operator,
    Or,
    Value,
    negate,
)
from logicpref.deadline import check_deadline
from logicpref.errors import LimitError
from logicpref.queries.memory.cells import KeyColumns, Mask, Positions, combinations

Bits: TypeAlias = NDArray[np.uint64]
# Whether each of many pairs passes a test, as flags or bits; one bool if all pairs agree.
Truths: TypeAlias = bool | NDArray[Any]

# How many rivals are tested together, as the bits of a few words.
BLOCK = 1024
# Up to this many rivals, testing each is quicker than first ranking the table's values.
FEW = 32
# One step's array stays in the processor's cache, and those of all shared gates in memory.
_STEP_BYTES = 1 << 18
_ALL_STEPS_BYTES = 1 << 26


@dataclass(frozen=True, eq=False)
class Gate:
    """All of its parts, or any. One that is shared has several parents, and is run only once."""

    is_and: bool
    parts: "tuple[Circuit, ...]"
    is_shared: bool = False


# In a circuit, the constant of a Bound has been replaced by a key of its column.
Circuit: TypeAlias = bool | Atom | Gate


def _circuit_of(formula: Formula, columns: KeyColumns) -> tuple[Circuit, int]:
    """The circuit, and how many shared gates it has."""
    locate = cache(lambda attribute, constant: columns[attribute].locate(constant))
    try:
        return _of_tree(tree_of(formula), locate), 0
    except LimitError:
        check_deadline()
    # Too large to write out, so follow its diagram.
    diagram = diagram_of(formula)

    @cache
    def of_edge(level: int, mask: int) -> Circuit:
        return _of_tree(edge_tree(diagram.axes[level], mask), locate)

    made: dict[int, Circuit] = {NOTHING: False, EVERYTHING: True}
    for node, (level, edges) in diagram.nodes.items():
        cases = tuple(gate(True, [of_edge(level, mask), made[child]]) for child, mask in edges)
        made[node] = Gate(False, cases, is_shared=True)
    return made[diagram.root], len(diagram.nodes)


def gate(is_and: bool, parts: Iterable[Circuit]) -> Gate:
    """A gate with its tests of one row first, which are cheap and often settle it."""
    return Gate(is_and, tuple(sorted(parts, key=lambda part: not isinstance(part, bool | Bound))))


def _run(
    circuit: Circuit, of_atom: Callable[[Atom], Truths], known: dict[Circuit, Truths]
) -> Truths:
    """The value of a circuit, given those of its atoms. `known` collects what is needed twice."""
    if isinstance(circuit, bool):
        return circuit
    if isinstance(circuit, Bound):
        return of_atom(circuit)
    if circuit in known:
        return known[circuit]
    if isinstance(circuit, Comparison):
        return known.setdefault(circuit, of_atom(circuit))
    neutral = circuit.is_and
    result: Truths = neutral
    for part in circuit.parts:
        value = _run(part, of_atom, known)
        if value is (not neutral):
            result = value
            break
        if result is neutral:
            result = value
        elif value is not neutral:
            result = result & value if circuit.is_and else result | value
    if circuit.is_shared:
        known[circuit] = result
    return result


def _of_tree(tree: Node, locate: Callable[[str, Value], tuple[Any, bool]]) -> Circuit:
    match tree:
        case And(parts) | Or(parts):
            return gate(isinstance(tree, And), (_of_tree(part, locate) for part in parts))
        case Not(And(parts) | Or(parts) as inner):
            return gate(isinstance(inner, Or), (_of_tree(negate(part), locate) for part in parts))
        case Not(part):
            return _of_tree(negate(part), locate)
        case Comparison():
            return tree
        case Bound(side, attribute, test, constant):
            key, is_exact = locate(attribute, constant)
            if is_exact:
                return Bound(side, attribute, test, key)
            if test in ("=", "!="):
                return test == "!="
            return Bound(side, attribute, "<" if "<" in test else ">=", key)
    return tree.value


@dataclass(frozen=True, eq=False)
class Dominance:
    """Which of some rows, numbered from 0, dominate which: the pairs that meet a formula."""

    circuit: Circuit
    keys: Mapping[str, NDArray[Any]]
    size: int
    step_bytes: int = _STEP_BYTES

    @staticmethod
    def of(formula: Formula, columns: KeyColumns, size: int) -> "Dominance":
        circuit, shared = _circuit_of(formula, columns)
        keys = {name: columns[name].keys for name in kinds_of(formula)}
        return Dominance(circuit, keys, size, min(_STEP_BYTES, _ALL_STEPS_BYTES // (shared + 1)))

    def among(self, rows: Positions) -> "Dominance":
        """The pairs of some of the rows, which are numbered anew."""
        keys = {name: keys.take(rows) for name, keys in self.keys.items()}
        return replace(self, keys=keys, size=len(rows))

    def also(self, test: Operator, column: NDArray[Any]) -> "Dominance":
        """The pairs that also pass a test between their values in one more column."""
        name = "=" + "".join(self.keys)  # longer than any attribute
        circuit = gate(True, [Comparison(name, test), self.circuit])
        return replace(self, circuit=circuit, keys={**self.keys, name: column})

    def grid(self, xs: Positions, ys: Positions | slice) -> Mask:
        """Whether each of a few rows (down) beats each of some others (across)."""
        check_deadline()
        x = {name: keys[xs, None] for name, keys in self.keys.items()}
        y = {name: np.ascontiguousarray(keys[ys]) for name, keys in self.keys.items()}

        def value_of(atom: Atom) -> Truths:
            test = TESTS[atom.operator]
            if isinstance(atom, Comparison):
                return np.asarray(test(x[atom.attribute], y[atom.attribute]))
            return _settled(test((x if atom.side == "x" else y)[atom.attribute], atom.constant))

        across = len(range(self.size)[ys]) if isinstance(ys, slice) else len(ys)
        return np.broadcast_to(_run(self.circuit, value_of, {}), (len(xs), across))

    def beaten_by_few(self, xs: Positions) -> Mask:
        """Which of all the rows one of a few rows beats."""
        beaten = np.empty(self.size, np.bool_)
        step = max(1, self.step_bytes // max(8, len(xs) // 4))
        for start in range(0, self.size, step):
            ys = slice(start, start + step)
            self.grid(xs, ys).any(axis=0, out=beaten[ys])
        return beaten

    def best(self) -> Positions:
        """The rows that none beats, by trying every pair."""
        return self.unbeaten(np.arange(self.size), np.arange(self.size))

    def unbeaten(self, xs: Positions, ys: Positions) -> Positions:
        """The rows of `ys` that none of `xs` beats."""
        if 0 < len(xs) <= FEW:
            return ys[~self.beaten_by_few(xs)[ys]]
        for start in range(0, len(xs), BLOCK):
            if len(ys):
                steps = self.bits(xs[start : start + BLOCK], ys)
                ys = np.concatenate([rows[_are_zero(bits)] for rows, bits in steps])
        return ys

    def bits(self, xs: Positions, ys: Positions) -> Iterator[tuple[Positions, Bits]]:
        """`ys` in steps, each with a line of bits for each row: which of a block beat it."""
        block = _Rivals(self, xs)
        step = max(1, self.step_bytes // block.everyone.nbytes)
        for start in range(0, len(ys), step):
            check_deadline()
            rows = ys[start : start + step]
            value = _run(self.circuit, partial(block.value_of, rows), {})
            if isinstance(value, bool):
                value = block.everyone * value
            yield rows, np.broadcast_to(value, (len(rows), len(block.everyone)))

    @cached_property
    def ranks(self) -> Mapping[str, Positions]:
        ranks = {}
        for name, keys in self.keys.items():
            check_deadline()
            ranks[name] = combinations([keys])
        return ranks


class _Rivals:
    """A block of rivals as bits. Sorted by a column, those below any value are a stored prefix."""

    def __init__(self, dominance: Dominance, xs: Positions) -> None:
        self._dominance, self._xs = dominance, xs
        self.everyone = _packed(np.ones(len(xs), np.bool_))
        self._prefixes: dict[str, tuple[NDArray[np.int16], Bits, Bits]] = {}
        self._bounds: dict[Bound, Truths] = {}

    def value_of(self, ys: Positions, atom: Atom) -> Truths:
        if isinstance(atom, Bound):
            return self._bound(ys, atom)
        ranks = self._dominance.ranks[atom.attribute].take(ys)
        counts, prefixes, suffixes = self._prefixes_of(atom.attribute)

        def passing(test: Operator) -> Bits:
            below = (counts[1:] if test in ("<=", ">") else counts).take(ranks)
            return (prefixes if "<" in test else suffixes).take(below, axis=0)

        if atom.operator == "=":
            return passing("<=") & passing(">=")
        return passing("<") | passing(">") if atom.operator == "!=" else passing(atom.operator)

    def _bound(self, ys: Positions, atom: Bound) -> Truths:
        keys, test = self._dominance.keys[atom.attribute], TESTS[atom.operator]
        if atom.side == "y":
            passed = _settled(test(keys.take(ys), atom.constant))
            return passed if isinstance(passed, bool) else passed[:, None] * self.everyone
        if atom not in self._bounds:
            passed = _settled(test(keys.take(self._xs), atom.constant))
            self._bounds[atom] = passed if isinstance(passed, bool) else _packed(passed)
        return self._bounds[atom]

    def _prefixes_of(self, attribute: str) -> tuple[NDArray[np.int16], Bits, Bits]:
        """For each rank how many of the block lie below; for each count those, and the rest."""
        if attribute not in self._prefixes:
            ranks = self._dominance.ranks[attribute].take(self._xs)
            order = np.argsort(ranks)
            counts = np.arange(len(order) + 1, dtype=np.int16)
            spans = np.diff(ranks[order], prepend=-1, append=self._dominance.size)
            single = np.zeros((len(counts), self.everyone.nbytes), np.uint8)
            single[counts[1:], order >> 3] = 1 << (order & 7)
            prefixes = np.bitwise_or.accumulate(single.view(np.uint64), axis=0)
            self._prefixes[attribute] = np.repeat(counts, spans), prefixes, prefixes ^ self.everyone
        return self._prefixes[attribute]


def _settled(passed: Mask) -> Truths:
    """A bool in place of an array whose values are all alike."""
    count = int(np.count_nonzero(passed))
    return passed if 0 < count < passed.size else count > 0


def _packed(flags: Mask) -> Bits:
    words = 1 << ((len(flags) - 1) // 64).bit_length()  # a power of two is copied fastest
    padded = np.zeros(64 * words, np.bool_)
    padded[: len(flags)] = flags
    return np.packbits(padded, bitorder="little").view(np.uint64)


def _are_zero(bits: Bits) -> Mask:
    # NumPy is slow along a short axis, so eight words are folded at a time.
    while bits.shape[1] % 8 == 0:
        bits = np.ascontiguousarray(bits != 0).view(np.uint64)
    zero: Mask = reduce(np.bitwise_or, bits.T) == 0
    return zero
