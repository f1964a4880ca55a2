"""The names by which a command shows the rows of a table, and takes them back."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any

from logicpref.backends.formula.formula import Formula, FormulaBackend, kinds_of
from logicpref.backends.formula.language.times import Duration
from logicpref.backends.formula.language.values import show_name
from logicpref.cli import report, typed
from logicpref.errors import LogicPrefError, column_named, suggestion
from logicpref.files.tables.table import Table, column_of, place_of, with_column


class RowNames:
    """Rows go by their id, or by their first cell if that is text and tells them apart.

    numbered: they also go by their number from 1, unless an id could be taken for one. Otherwise,
        rows without an id go by their line in the file.
    """

    def __init__(self, table: Table, id: str | None, *, numbered: bool) -> None:
        self.table, self._id, self._numbered = table, id, numbered
        self._asked: set[str] = set()

    def name(self, row: int) -> str:
        if self._ids and self._ids[row]:
            return self._ids[row]
        return str(row + 1) if self._has_numbers else place_of(self.table, row).rpartition(", ")[2]

    def listed(self, rows: Iterable[int], most: int | None = report.NAMES_LISTED) -> str:
        return report.listed([self.name(row) for row in rows], most)

    def listing(self, rows: Sequence[int]) -> Table:
        """Some rows, each after its number if it goes by one."""
        taken, title = self.table.take(rows), "row"
        if not self._has_numbers:
            return taken
        while title in taken.columns:
            title += "#"
        taken = with_column(taken, title, [row + 1 for row in rows])
        return Table("", {name: column_of(taken, name) for name in (title, *self.table.columns)})

    def has(self, name: str) -> bool:
        return self.numbered(name) is not None or name in self._ids

    def require_ids(self, prefs: object, named: str) -> None:
        """Refuse preferences that were typed as pairs, but not of these rows."""
        if self._id is not None and not (isinstance(prefs, Formula) or typed.is_file(named)):
            typed.require_ids(named, set(self._ids), self.table.columns)

    def find(self, name: str) -> int:
        """The position of the one row that has a name."""
        size, name = len(self.table), typed.unquoted(name, self.has)
        if (row := self.numbered(name)) is not None:
            return row
        names = [] if self._has_numbers and not self._ids else list(map(self.name, range(size)))
        if (count := names.count(name)) == 1:
            return names.index(name)
        if count:
            raise LogicPrefError(f"{count:,} rows have the id {name!r}. Give --id another column.")
        ways = [f"by number, from 1 to {size}"] * self._has_numbers
        ways += [f"by name, as in {each!r}" for each in names[:1]]
        hint = suggestion(name, names)
        if name in self.table.columns:
            hint = f" It is a column, which a formula reads as x.{show_name(name)}."
        raise LogicPrefError(f"There is no row {name!r}.{hint} Rows go {', or '.join(ways)}.")

    def numbered(self, name: str) -> int | None:
        """The position of the row that has this for its number, if any."""
        is_number = self._has_numbers and name.isdecimal() and len(name) < 20
        return int(name) - 1 if is_number and 0 < int(name) <= len(self.table) else None

    def row(self, name: str, formulas: Iterable[Formula]) -> dict[str, Any]:
        """A row, with the cells that some formulas read as a winnow would read them."""
        one = self.table.take([self.find(name)])
        row = dict(one[0])
        for formula in formulas:
            for column in formula.attributes:
                cell = one[0][column_named(column, one.columns, "The table")]
                kind = kinds_of(formula).get(column, "ordered")
                if cell is None:
                    raise LogicPrefError(
                        f"Row {name} has no value in {column!r}, so no formula can single it out. "
                        "Fill that cell in."
                    )
                if kind == "text":
                    [cell] = one.texts(column)
                elif kind != "number" and (per_second := column_of(one, column)[0].per_second):
                    cell = Duration(cell, per_second)
                row[column] = cell
        self._asked.add(name)
        return row

    def with_names(self, message: str, formulas: Sequence[Formula]) -> str:
        """A message, with its name before the values of each row that was asked for."""
        backend, names = FormulaBackend(formulas), defaultdict(set)
        for name in list(self._asked):
            with suppress(LogicPrefError):
                names[backend.name(self.row(name, formulas))].add(self.find(name))
        for values, rows in names.items():
            message = message.replace(values, f"{'/'.join(map(self.name, sorted(rows)))} {values}")
        return message

    def pairs(self, text: str, formulas: Sequence[Formula]) -> list[tuple[Any, Any]]:
        """The pairs of rows in some rankings of their names."""
        named = typed.edges_in(text).relation()
        if twice := next((better for better, worse in named if better == worse), None):
            raise LogicPrefError(f"{text!r} ranks {twice} above itself. Name each row once.")
        columns_first = sorted(named.items, key=lambda name: name not in self.table.columns)
        rows = {name: self.row(name, formulas) for name in columns_first}
        return [(rows[better], rows[worse]) for better, worse in named]

    @cached_property
    def _ids(self) -> list[str]:
        if self._id is not None:
            return self.table.texts(self._id)
        first = next(iter(self.table.columns), None)
        names = [] if first is None or self.table.is_numeric(first) else self.table.texts(first)
        is_unclear = self._numbered and any(name.isdecimal() for name in names)
        return names if len(set(names) - {""}) == len(self.table) and not is_unclear else []

    @cached_property
    def _has_numbers(self) -> bool:
        return self._numbered and not any(name.isdecimal() for name in self._ids)
