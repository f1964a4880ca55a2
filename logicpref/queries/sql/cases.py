"""The many cases of a long formula as a table, since no database plans so many comparisons well.

Each cell gets a *code*, its place among the constants of its attribute. A case is then some
*boxes*: each has codes for x, codes for y, and comparisons between the two. Each row gets lists of
the boxes that it lies in, and a pair meets a case if two of its lists overlap.
"""

import itertools
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import TypeAlias

from logicpref.backends.formula.language.syntax import (
    MIRRORED,
    TESTS,
    And,
    Bound,
    Comparison,
    Node,
    Not,
    Operator,
    Or,
    Value,
    atoms,
    negate,
)
from logicpref.backends.sql.dialects import Dialect
from logicpref.deadline import check_deadline
from logicpref.queries.sql.condition import Attribute, Condition

# With no more comparisons than this, a formula is written out.
LONG = 1000
_BOXES_PER_COMPARISON = 16
_STEPS_PER_COMPARISON = 64

# A bit for each allowed code, by the attribute's number and "x" or "y"; under "" for <, = and >.
Box: TypeAlias = dict[tuple[int, str], int]

_SIGNS: Mapping[int, Operator] = {1: "<", 2: "=", 3: "<=", 4: ">", 5: "!=", 6: ">="}
_BOXES = "SELECT $fields FROM (SELECT $lines AS line) AS t"
_CODED = "SELECT $x.*, $codes FROM $rows AS $x"
_LISTED = """
    SELECT r.*, $names FROM $rows AS r LEFT JOIN (
        SELECT $codes, $lists FROM (SELECT DISTINCT $codes FROM $rows AS r) AS r
        JOIN $boxes AS b ON $within GROUP BY $codes
    ) AS m ON $same
"""


class Cases(Condition):
    """A condition on two rows. If it `has_lists`, they must have passed `coded` and `listed`."""

    def __init__(
        self, tree: Node, dialect: Dialect, attributes: Mapping[str, Attribute], rows: Sequence[str]
    ) -> None:
        super().__init__(attributes, rows)
        self._dialect = dialect
        found: dict[str, set[Value]] = {name: set() for name in attributes}
        for atom in atoms(tree) if tree.size > LONG else ():
            if isinstance(atom, Bound):
                found[atom.attribute].add(atom.constant)
        self._constants = [sorted(each) for each in found.values()]
        self._codes = {
            name: (at, {constant: 2 * place + 1 for place, constant in enumerate(constants)})
            for at, (name, constants) in enumerate(zip(found, self._constants, strict=True))
        }
        self._coded = [at for at, constants in enumerate(self._constants) if constants]
        self._lines: list[str] = []
        self._lists = self._steps_left = 0
        self.text = self.written(tree)

    @property
    def has_lists(self) -> bool:
        return bool(self._lists)

    def boxes(self) -> str:
        """The query for the table of boxes. They travel as one text, which is quick to parse."""
        names = ["list", "box", *(f"{end}{at}" for at in self._coded for end in ("least", "most"))]
        fields = ", ".join(
            f"CAST(SPLIT_PART(line, ' ', {at}) AS INT) AS {name}"
            for at, name in enumerate(names, 1)
        )
        lines = self._dialect.each_listed.format(",".join(self._lines))
        return self._dialect.sql(_BOXES, fields=fields, lines=lines)

    def coded(self, rows: object) -> str:
        """The query for some rows with their codes."""
        attributes, x = list(self._attributes.values()), self._rows["x"]
        searches = {at: attributes[at].code(x, self._constants[at]) for at in self._coded}
        codes = (f"{self._dialect.uncompiled.format(sql)} AS k{at}" for at, sql in searches.items())
        return self._dialect.sql(_CODED, x=x, codes=", ".join(codes), rows=rows)

    def listed(self, coded: object, boxes: object) -> str:
        """The query for coded rows with their lists."""
        lists = range(self._lists)
        return self._dialect.sql(
            _LISTED,
            rows=coded,
            boxes=boxes,
            names=", ".join(f"m.l{at}" for at in lists),
            codes=", ".join(f"k{at}" for at in self._coded),
            lists=", ".join(f"ARRAY_AGG(box) FILTER (WHERE list = {at}) AS l{at}" for at in lists),
            within=" AND ".join(f"k{at} BETWEEN least{at} AND most{at}" for at in self._coded),
            same=" AND ".join(f"m.k{at} = r.k{at}" for at in self._coded),
        )

    def written(self, node: Node) -> str:
        if node.size <= LONG or not isinstance(node, And | Or):
            return super().written(node)
        # By De Morgan's law, a conjunction says that none of its negated parts holds.
        is_any = isinstance(node, Or)
        texts, boxes = [], []
        for part in node.parts:
            check_deadline()
            has_bounds = any(isinstance(atom, Bound) for atom in atoms(part))
            most = _BOXES_PER_COMPARISON * min(part.size, LONG)
            self._steps_left = _STEPS_PER_COMPARISON * min(part.size, LONG)
            if has_bounds and (found := self._within([{}], part, is_any, most)) is not None:
                boxes += found
            else:
                texts.append(self.written(part))
        if is_any:
            return f"({' OR '.join([*texts, self._any_of(boxes)])})"
        return " AND ".join([*texts, f"NOT ({self._any_of(boxes)})"])

    def _within(self, boxes: list[Box], node: Node, holds: bool, most: int) -> list[Box] | None:
        """The parts of some boxes where a node holds, or fails. None if they are too many."""
        self._steps_left -= len(boxes)
        if self._steps_left < 0:  # few boxes can take long to find, in a deep formula
            return None
        if isinstance(node, Not):
            return self._within(boxes, node.part, not holds, most)
        if isinstance(node, Comparison | Bound):
            key, mask = self._allowed(node if holds else negate(node))
            return [box | {key: left} for box in boxes if (left := box.get(key, -1) & mask)]
        if not isinstance(node, And | Or):
            return boxes if node.value == holds else []
        if isinstance(node, And) == holds:
            for part in sorted(node.parts, key=lambda part: part.size):
                if (narrowed := self._within(boxes, part, holds, most)) is None:
                    return None
                boxes = narrowed
            return boxes
        found: dict[frozenset[object], Box] = {}
        for box in boxes:
            pieces = []
            for part in node.parts:
                if (more := self._within([box], part, holds, most)) is None:
                    return None
                if any(all(box.get(k, -1) == v for k, v in each.items()) for each in more):
                    pieces = [box]
                    break
                pieces += more
                if len(found) + len(pieces) > most:
                    return None
            found |= {frozenset(piece.items()): piece for piece in pieces}
        return list(found.values())

    def _allowed(self, atom: Node) -> tuple[tuple[int, str], int]:
        assert isinstance(atom, Comparison | Bound)
        at, codes = self._codes[atom.attribute]
        if isinstance(atom, Comparison):
            return (at, ""), _passing(atom.operator, 1, 3)
        return (at, atom.side), _passing(atom.operator, codes[atom.constant], 2 * len(codes) + 1)

    def _any_of(self, boxes: list[Box]) -> str:
        """Boxes with the same comparisons share two lists; with the same x, a number too."""
        groups: dict[tuple[str, ...], dict[tuple[int, ...], set[tuple[int, ...]]]] = {}
        for box in boxes:
            tests = tuple(self._comparisons(box))
            x, y = (tuple(box.get((at, side), -1) for at in self._coded) for side in "xy")
            groups.setdefault(tests, defaultdict(set))[x].add(y)
        cases = []
        for tests, ys_of in groups.items():
            of_x, of_y = self._lists, self._lists + 1
            self._lists += 2
            for number, (x, ys) in enumerate(ys_of.items()):
                for list_, masks in [(of_x, x), *((of_y, y) for y in sorted(ys))]:
                    spans = itertools.product(*map(self._spans, self._coded, masks))
                    self._lines += (f"{list_} {number} {' '.join(each)}" for each in spans)
            lists = f"{self._rows['x']}.l{of_x}", f"{self._rows['y']}.l{of_y}"
            overlap = f"COALESCE({self._dialect.overlap.format(*lists)}, FALSE)"
            cases.append(" AND ".join([*tests, overlap]))
        return " OR ".join(cases) or "FALSE"

    def _comparisons(self, box: Box) -> Iterator[str]:
        """Those of a box. One with a side that is a constant narrows the other side instead."""
        for name, (at, codes) in self._codes.items():
            if (test := _SIGNS.get(box.get((at, ""), 0))) is None:
                continue
            for side, other, seen in (("x", "y", MIRRORED[test]), ("y", "x", test)):
                mask = box.get((at, side), 0)
                if mask.bit_count() == 1 and (code := mask.bit_length() - 1) % 2:
                    box[at, other] = box.get((at, other), -1) & _passing(
                        seen, code, 2 * len(codes) + 1
                    )
                    break
            else:
                yield super().written(Comparison(name, test))

    def _spans(self, at: int, mask: int) -> list[str]:
        """The first and last code of each run."""
        bits = f"{mask % (2 << 2 * len(self._constants[at])):b}"[::-1]
        return [f"{run.start()} {run.end() - 1}" for run in re.finditer("1+", bits)]


def _passing(test: Operator, code: int, count: int) -> int:
    """The mask of those of `count` codes that pass a test against one."""
    parts = (1 << code) - 1, 1 << code, (1 << count) - (2 << code)
    return sum(part for sign, part in enumerate(parts, -1) if TESTS[test](sign, 0))
