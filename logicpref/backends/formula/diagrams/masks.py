"""Relations on one attribute, held as the bits of an integer.

The *type* of a pair of values is their two cells and, inside one infinite cell, their order. A
*mask* is a set of types. It is a square matrix over the cells, whose diagonal means "equal",
followed by two more rows: the cells in which x is less than y, and those in which it is greater.

Text is treated as if it had a dense order that no formula can see: "less" and "greater" are then
always set together, and mean "different".
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from logicpref.backends.formula.language.syntax import Operator

LESS, EQUAL, GREATER = 1, 2, 4
ANY_ORDER = LESS | EQUAL | GREATER
ORDERS: Mapping[Operator, int] = {
    "=": EQUAL,
    "!=": LESS | GREATER,
    "<": LESS,
    "<=": LESS | EQUAL,
    ">": GREATER,
    ">=": GREATER | EQUAL,
}


class PairType(NamedTuple):
    """The cells of x and y, and one of LESS, EQUAL and GREATER."""

    x: int
    y: int
    order: int

    def mask(self, size: int) -> int:
        """The mask of just this type, on an axis with that many cells."""
        row = self.x
        if self.x == self.y and self.order != EQUAL:
            row = size + (self.order == GREATER)
        return 1 << (8 * _row_bytes(size) * row + self.y)


class Unpacked(NamedTuple):
    """A mask taken apart. Each int is a set of cells."""

    reach: dict[int, int]  # for each cell of x that has any, the cells of y
    xs: int
    ys: int
    less: int
    equal: int
    greater: int


def members(bits: int) -> Iterator[int]:
    """The positions of the set bits, in ascending order."""
    while bits:
        lowest = bits & -bits
        yield lowest.bit_length() - 1
        bits ^= lowest


class Masks:
    """The operations on the masks of one axis. It reports the memory of its caches to `spend`."""

    def __init__(self, size: int, infinite_cells: int, spend: Callable[[int], None]) -> None:
        self.size = size
        self.all_cells = (1 << size) - 1
        self.infinite_cells = infinite_cells
        self._row_bytes = _row_bytes(size)
        self.byte_count = self._row_bytes * (size + 2)
        self._spend = spend
        self._tables: dict[int, Unpacked] = {}
        self._products: dict[tuple[int, int], int] = {}
        self._converses: dict[int, int] = {}
        self._orders: dict[int, int] = {}
        self.full = self.rectangle(self.all_cells, self.all_cells)

    def rectangle(self, xs: int, ys: int) -> int:
        """All types with x in one set of cells and y in another."""
        shared = xs & ys & self.infinite_cells
        return self._pack(dict.fromkeys(members(xs), ys), shared, shared)

    def ordered(self, orders: int) -> int:
        """All types whose order is one of these."""
        if orders not in self._orders:
            less, equal, greater = (bool(orders & order) for order in (LESS, EQUAL, GREATER))
            rows = {
                cell: _row(cell, self.all_cells, less, equal, greater) for cell in range(self.size)
            }
            within = self.infinite_cells
            self._orders[orders] = self._pack(rows, within * less, within * greater)
        return self._orders[orders]

    def first(self, mask: int) -> PairType:
        """One type of a mask that has some."""
        row, y = divmod(next(members(mask)), 8 * self._row_bytes)
        if row >= self.size:
            return PairType(y, y, LESS if row == self.size else GREATER)
        return PairType(row, y, LESS if row < y else GREATER if row > y else EQUAL)

    def table(self, mask: int) -> Unpacked:
        """The mask taken apart."""
        if mask not in self._tables:
            self._tables[mask] = table = self._unpack(mask)
            self._spend(500 + self.byte_count + len(table.reach) * (80 + self._row_bytes))
        return self._tables[mask]

    def converse(self, mask: int) -> int:
        """The types with x and y exchanged."""
        if mask not in self._converses:
            table = self.table(mask)
            sources: dict[int, int] = {}
            for cell, targets in table.reach.items():
                sources[targets] = sources.get(targets, 0) | 1 << cell
            rows = dict.fromkeys(members(table.ys), 0)
            for targets, cells in sources.items():
                for target in members(targets):
                    rows[target] |= cells
            for cell in members((table.less | table.greater) & ~table.equal):
                rows[cell] ^= 1 << cell
            self._converses[mask] = self._pack(rows, table.greater, table.less)
            self._spend(100 + self.byte_count)
        return self._converses[mask]

    def compose(self, left: int, right: int) -> int:
        """The types of (x, z) for which some y has (x, y) in `left` and (y, z) in `right`."""
        product = self._products.get((left, right))
        if product is None:
            product = self._compose(self.table(left), self.table(right))
            self._products[left, right] = product
            self._spend(150 + product.bit_length() // 7)
        return product

    def _compose(self, left: Unpacked, right: Unpacked) -> int:
        if not left.ys & right.xs:
            return 0
        # Inside one cell, which is dense and has no ends, opposite steps can lead anywhere.
        free = left.less & right.greater | left.greater & right.less
        less = left.less & (right.less | right.equal) | left.equal & right.less
        greater = left.greater & (right.greater | right.equal) | left.equal & right.greater
        equal = left.equal & right.equal
        rows = {}
        beyond: dict[int, int] = {}
        for cell, middles in left.reach.items():
            own = 1 << cell
            elsewhere = middles & right.xs & ~own
            if elsewhere not in beyond:
                targets = 0
                for middle in members(elsewhere):
                    targets |= right.reach[middle]
                beyond[elsewhere] = targets
            row = beyond[elsewhere]
            free |= row & own  # so can leaving the cell and coming back
            if middles & own:
                row |= right.reach.get(cell, 0)
            rows[cell] = row & ~own | (equal | free) & own
        free &= self.infinite_cells
        return self._pack(rows, less | free, greater | free)

    def refiner(self, coarse: "Masks", enclosing: Sequence[int]) -> Callable[[int], int]:
        """A translation from the masks of an axis with fewer constants to those of this one."""
        pieces = [0] * coarse.size
        for cell, around in enumerate(enclosing):
            pieces[around] |= 1 << cell

        def split(cells: int) -> int:
            return sum(pieces[cell] for cell in members(cells))

        def refine(mask: int) -> int:
            table = coarse.table(mask)
            rows = {}
            for around, targets in table.reach.items():
                own = 1 << around
                outside = split(targets & ~own)
                orders = [bool(cells & own) for cells in (table.less, table.equal, table.greater)]
                for cell in members(pieces[around]):
                    rows[cell] = outside | _row(cell, pieces[around], *orders)
            within = self.infinite_cells
            return self._pack(rows, split(table.less) & within, split(table.greater) & within)

        return refine

    def _pack(self, rows: Mapping[int, int], less: int, greater: int) -> int:
        width = self._row_bytes
        chunks = [bytes(width)] * self.size
        for cell, row in rows.items():
            chunks[cell] = row.to_bytes(width, "little")
        chunks += less.to_bytes(width, "little"), greater.to_bytes(width, "little")
        return int.from_bytes(b"".join(chunks), "little")

    def _unpack(self, mask: int) -> Unpacked:
        width = self._row_bytes
        data = mask.to_bytes(self.byte_count, "little")
        *rows, less, greater = [
            int.from_bytes(data[start : start + width], "little")
            for start in range(0, len(data), width)
        ]
        unequal = less | greater
        reach = {}
        xs = ys = equal = 0
        for cell, row in enumerate(rows):
            own = 1 << cell
            if targets := row | unequal & own:
                reach[cell] = targets
                xs |= own
                ys |= targets
                equal |= row & own
        return Unpacked(reach, xs, ys, less, equal, greater)


def _row_bytes(size: int) -> int:
    return (size + 7) // 8


def _row(cell: int, among: int, less: bool, equal: bool, greater: bool) -> int:
    """The cells of y, among some, to which x in this cell stands in one of the chosen orders."""
    own = 1 << cell
    return among & (-2 * own * less | own * equal | (own - 1) * greater)
