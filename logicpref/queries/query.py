"""What a winnow query means. Tables in memory, stored tables and printed SQL all read it here."""

import numbers
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Context, Decimal
from itertools import pairwise
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np

from logicpref.backends.finite.relation import Relation, as_relation
from logicpref.backends.formula.formula import Formula, diagram_of, kinds_of, tree_of
from logicpref.backends.formula.language.syntax import Atom, Bound, Comparison, Number, Value, atoms
from logicpref.backends.formula.language.values import AttributeKind
from logicpref.backends.select import backend_of, kept_of
from logicpref.deadline import check_deadline
from logicpref.errors import LimitError, LogicPrefError, require_choice, suggestion, warn
from logicpref.queries.stand_ins import StandIn, stand_in_of

if TYPE_CHECKING:
    from logicpref.backends.sql.relation import StoredRelation

# What a column is read as. A label is any value that is only matched: an id, or the key of a group.
ColumnKind: TypeAlias = AttributeKind | Literal["label"]

NARROW_FLOATS = (np.float32, np.float16)
_GUESS_DIGITS = 40  # more than any float has


@dataclass(frozen=True)
class MissingMode:
    """What becomes of a row with a null or NaN in a column that the preference reads."""

    is_refused: bool = False  # the whole query is an error
    is_dropped: bool = False  # it is left out before all else
    # It beats no row and no row beats it: it is at level 1 of its group, and counts towards `top`.
    is_incomparable: bool = False
    # Under a formula, the cell is `Query.stand_in`. Under pairs, every row of its group that has
    # an id beats it, and it beats none.
    is_worst: bool = False


MISSING = {
    "error": MissingMode(is_refused=True),
    "drop": MissingMode(is_dropped=True),
    "incomparable": MissingMode(is_incomparable=True),
    "worst": MissingMode(is_worst=True),
}


@dataclass(frozen=True, eq=False)
class PairsById:
    """A finite relation whose items are the values of the column `id`.

    Rows may share an id, and one whose id is no item is beaten by nothing.
    """

    relation: "Relation | StoredRelation"
    id: str


@dataclass(frozen=True, eq=False)
class Query:
    """Which rows of a table to return. They keep their order, and equal rows all count.

    prefs: which row beats which. It need not be a strict partial order.
    by: a row can beat only rows with the same values in these columns, and `levels` and `top`
        count within each such group. A missing key is one more value, whatever `missing` says.
    levels: level 1 is the rows that no row beats, itself included. Level n + 1 is level 1 of the
        rows without a level up to n. So a row on a cycle, or below one, has no level and is never
        returned. Levels 1 to `levels` are returned. None sets no bound.
    top: of those rows, keep the ones with fewer than `top` rows at earlier levels: whole levels,
        until there are at least `top` rows. Without `ties`, the last of these levels is cut so
        that there are at most `top`. Its earlier rows stay; in a table without an order, any do.
    level_column: the name of a last column to add, with each row's level. It must be a new name.
    earlier: the formulas that `prefs` was contracted from, the oldest first.
    """

    prefs: Formula | PairsById
    by: tuple[str, ...]
    levels: int | None
    top: int | None
    ties: bool
    level_column: str | None
    missing: MissingMode
    earlier: tuple[Formula, ...] = ()

    @staticmethod
    def of(
        prefs: object,
        *,
        id: str | None = None,
        by: str | Iterable[str] = (),
        levels: int | Literal["all"] | None = None,
        top: int | None = None,
        ties: bool = True,
        level_column: str | None = None,
        missing: str = "error",
    ) -> "Query":
        """The query that a caller's arguments ask for. With neither bound, that is level 1."""
        require_choice("treatment of missing values", missing, MISSING)
        keys = [by] if isinstance(by, str) or not isinstance(by, Iterable) else list(by)
        for name in [*keys, *(name for name in (id, level_column) if name is not None)]:
            if not isinstance(name, str):
                raise LogicPrefError(f"A column is named by text, not by {name!r}.")
        if not isinstance(ties, bool):
            raise LogicPrefError(f"ties is True or False, not {ties!r}.")
        if top is None and not ties:
            raise LogicPrefError("Only the top rows can be cut within a level. Give top as well.")
        stated, groups = _preferences(prefs, id), tuple(dict.fromkeys(keys))
        if isinstance(levels, str) and levels == "all":
            depth = None
        else:
            depth = 1 if levels is None and top is None else _count("levels", levels, ' or "all"')
        top = _count("top", top)
        earlier = backend_of(stated).history(stated).earlier if isinstance(stated, Formula) else ()
        return Query(stated, groups, depth, top, ties, level_column, MISSING[missing], earlier)

    @property
    def kinds(self) -> Mapping[str, ColumnKind]:
        """The columns that the preference reads, and as what."""
        return kinds_of(self.prefs) if isinstance(self.prefs, Formula) else {self.prefs.id: "label"}

    def under(self, prefs: object) -> "Query":
        """The same query, with the same stand-ins, under other preferences of the same kind."""
        if isinstance(self.prefs, PairsById):
            return replace(self, prefs=_preferences(prefs, self.prefs.id))
        return replace(self, prefs=_preferences(prefs, None), earlier=(*self.earlier, self.prefs))

    def stand_in(self, attribute: str) -> StandIn:
        """What a missing value stands for if it is worst, by the oldest formula that reads it.

        It is an error if no value is worst, so ask only about attributes that may lack one.
        """
        assert isinstance(self.prefs, Formula)
        readers = (each for each in self.earlier if attribute in kinds_of(each))
        return stand_in_of(next(readers, self.prefs), attribute)

    def require_new_column(self, has: Callable[[str], bool], table: str = "The table") -> None:
        """Refuse a level column under a name that the table `has`."""
        if self.level_column is not None and has(self.level_column):
            raise LogicPrefError(
                f"{table} has a column {self.level_column!r} already. Give the levels another "
                "name, with --level-column NAME (in Python, level_column=...)."
            )


def float_meaning(number: object) -> Decimal:
    """A float means what it prints as: 0.1 is one tenth."""
    return Decimal(str(number))


def float_neighbours(constant: Number, type: type[np.floating]) -> tuple[np.floating, np.floating]:
    """The nearest floats that mean at most and at least a constant: the same, if one means it.

    A narrow float also answers to the double that most libraries widen it to.

    >>> from fractions import Fraction
    >>> float_neighbours(Fraction("0.10000000149011612"), np.float32)
    (np.float32(0.1), np.float32(0.1))
    """
    with np.errstate(over="ignore", under="ignore"):
        above = type(str(Context(_GUESS_DIGITS, traps=[]).divide(*constant.as_integer_ratio())))
        if type in NARROW_FLOATS and float_meaning(float(above)) == constant:
            return above, above
        while float_meaning(above) >= constant:
            above = np.nextafter(above, type("-inf"))
        while float_meaning(above) < constant:
            below, above = above, np.nextafter(above, type("inf"))
    return above if float_meaning(above) == constant else below, above


def atoms_on(formula: Formula, attribute: str) -> list[Atom]:
    """The tests of one attribute. If they cannot be written out, all that it might have."""
    try:
        return [atom for atom in atoms(tree_of(formula)) if atom.attribute == attribute]
    except LimitError:
        check_deadline()
    axes = [axis for axis in diagram_of(formula).axes if axis.attribute == attribute]
    cuts = (Bound("x", attribute, "<", constant) for axis in axes for constant in axis.constants)
    return [Comparison(attribute, "<"), *cuts]


def constants_on(formula: Formula, attribute: str) -> set[Value]:
    """The constants that an attribute is tested against."""
    return {atom.constant for atom in atoms_on(formula, attribute) if isinstance(atom, Bound)}


def note_two_spellings(formula: Formula, attribute: str, type: type[np.floating]) -> None:
    """Warn if a formula tells a widened cell from a constant that a narrow column puts with it."""
    constants = sorted(x for x in constants_on(formula, attribute) if not isinstance(x, str))
    placed = [(constant, float_neighbours(constant, type)) for constant in constants]
    for (less, around_less), (more, around_more) in pairwise(placed):
        cell, above = around_less if around_less[0] == around_less[1] else around_more
        if around_less >= around_more and cell == above:
            warn(
                f"The formula tells {float(less)!r} from {float(more)!r}, but in the "
                f"{type.__name__} column {attribute!r}, {float(cell)!r} is the cell {cell!s}. "
                f"Write {cell!s} for it throughout."
            )


def note_unknown_labels(formula: Formula, attribute: str, labels: Sequence[object]) -> None:
    """Warn of a text that is none of the labels that a column declares."""
    named = constants_on(formula, attribute)
    # The empty text only marks an attribute as text.
    if all(isinstance(each, str) for each in labels) and (unknown := named - {"", *labels}):
        warn(
            f"Column {attribute!r} declares no label {', '.join(sorted(map(repr, unknown)))}, so "
            f"no row has that.{suggestion(min(map(str, unknown)), labels)}"
        )


def _preferences(prefs: Any, id: str | None) -> Formula | PairsById:
    prefs = kept_of(prefs)
    if not backend_of(prefs).is_finite:
        if id is not None:
            raise LogicPrefError("A formula names its own columns, so it takes no id column.")
        return Formula(prefs)
    relation = as_relation(prefs) if backend_of(prefs).in_memory else prefs
    if id is None:
        raise LogicPrefError(
            "The preferences are pairs of items. Name the column that holds the items, with "
            "--id COLUMN (in Python, id=...)."
        )
    return PairsById(relation, id)


def _count(option: str, value: object, others: str = "") -> int | None:
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < 1:
        raise LogicPrefError(f"{option} is a whole number from 1 up{others}, not {value!r}.")
    return int(value)
