"""A column of a database table, and what its type means for comparing its cells."""

import re
from typing import Literal, NamedTuple

from logicpref.backends.sql.dialects import Dialect

Family = Literal["text", "boolean", "integer", "decimal", "single", "double", "other"]

_SPELLINGS: dict[Family, str] = {
    "text": r"text|(var)?char(\(\d+\))?( collate .*)?|string( collate .*)?|enum\(.*\)",
    "boolean": "boolean",
    "integer": "u?(tinyint|smallint|int|integer|bigint)|hugeint",
    "decimal": r"numeric|decimal\(.*\)",
    "single": "float|real",
    "double": "double( precision)?",
}


class Column(NamedTuple):
    """A name, and a type as the database spells it."""

    name: str
    type: str

    @property
    def family(self) -> Family:
        for family, spelling in _SPELLINGS.items():
            if re.fullmatch(spelling, self.type, re.IGNORECASE | re.DOTALL):
                return family
        return "other"

    def value(self, dialect: Dialect, table: str) -> str:
        """The cell in a table of that alias: NULL if it is missing, and free of any collation."""
        cell = dialect.identifier(table, self.name)
        if self.family == "text":
            return dialect.exact(cell)
        if self.family in ("single", "double") or self.type == "numeric":
            # In all three databases, NaN equals itself.
            return f"NULLIF({cell}, CAST('NaN' AS {self.type}))"
        return cell
