"""Query: the validated options of a winnow, whose meaning is the same wherever it runs."""

import numbers
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from logicpref.backends.finite.relation import as_relation
from logicpref.backends.formula.formula import Formula
from logicpref.backends.select import is_formula
from logicpref.errors import LogicPrefError, require_choice
from logicpref.operators.contraction import Contraction

MISSING = ("error", "drop", "incomparable")


@dataclass(frozen=True, eq=False)
class Query:
    """Which rows of a table to return. They keep their order, and equal rows all count.

    prefs: a Formula; or a finite relation, in memory or in a database, whose items are the values
        of the column `id`. Rows may share an id, and one whose id is no item is beaten by nothing.
        `id` is None exactly when `prefs` is a Formula. Neither need be a strict partial order.
    by: a row can beat only rows with the same values in these columns, and `levels` and `top`
        count within each such group. A missing key is one more value, whatever `missing` says.
    levels: level 1 is the rows that no row beats, itself included. Level n + 1 is level 1 of the
        rows without a level up to n. So a row on a cycle, or below one, has no level and is never
        returned. Levels 1 to `levels` are returned. None, which needs `top`, sets no bound.
    top: of those rows, keep the ones with fewer than `top` rows at earlier levels: whole levels,
        until there are at least `top` rows. Without `ties`, the last of these levels is cut so
        that there are at most `top`. Its earlier rows stay; in a table without an order, any do.
    level_column: the name of a last column to add, with each row's level. It must be a new name.
    missing: what to do with rows that have a null or NaN in one of `columns`. `error` refuses the
        table, naming the column and the count. `drop` leaves them out before all else. With
        `incomparable` they beat no row and no row beats them, whatever their other values: they
        are at level 1 of their group, and count towards `top`.
    """

    prefs: Any
    id: str | None = None
    by: tuple[str, ...] = ()
    levels: int | None = 1
    top: int | None = None
    ties: bool = True
    level_column: str | None = None
    missing: str = "error"

    @staticmethod
    def of(
        prefs: Any,
        *,
        id: str | None = None,
        by: str | Iterable[str] = (),
        levels: int | None = None,
        top: int | None = None,
        ties: bool = True,
        level_column: str | None = None,
        missing: str = "error",
    ) -> "Query":
        """The query that a caller's arguments ask for. With neither bound, that is level 1."""
        require_missing(missing)
        keys = [by] if isinstance(by, str) or not isinstance(by, Iterable) else list(by)
        for name in [*keys, *(name for name in (id, level_column) if name is not None)]:
            if not isinstance(name, str):
                raise LogicPrefError(f"A column is named by text, not by {name!r}.")
        if not isinstance(ties, bool):
            raise LogicPrefError(f"ties is True or False, not {ties!r}.")
        if top is None and not ties:
            raise LogicPrefError("Only the top rows can be cut within a level. Give top as well.")
        return Query(
            _preferences(prefs, id),
            id,
            tuple(dict.fromkeys(keys)),
            1 if levels is None and top is None else _count("levels", levels),
            _count("top", top),
            ties,
            level_column,
            missing,
        )

    @property
    def columns(self) -> tuple[str, ...]:
        """The columns that the preference reads."""
        return self.prefs.attributes if self.id is None else (self.id,)


def require_missing(missing: str) -> None:
    require_choice("treatment of missing values", missing, MISSING)


def _preferences(prefs: Any, id: str | None) -> Any:
    if isinstance(prefs, Contraction):
        prefs = prefs.kept
    if is_formula(prefs):
        if id is not None:
            raise LogicPrefError("A formula names its own columns, so it takes no id column.")
        return Formula(prefs)
    relation = prefs if hasattr(prefs, "_gather") else as_relation(prefs)
    if id is None:
        raise LogicPrefError(
            "The preferences are pairs of items. Name the column that holds the items, with "
            "--id COLUMN (in Python, id=...)."
        )
    return relation


def _count(option: str, value: Any) -> int | None:
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < 1:
        raise LogicPrefError(f"{option} is a whole number from 1 up, not {value!r}.")
    return int(value)
