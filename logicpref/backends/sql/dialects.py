"""How each database spells a query, a name, a text and a type. No driver is needed for this."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Literal, NamedTuple

import sqlglot
from sqlglot import exp

from logicpref.errors import LogicPrefError, require_choice

_HOLE = "\0"
Family = Literal["text", "boolean", "integer", "decimal", "single", "double", "other"]

_SPELLINGS: dict[Family, str] = {
    "text": r"text|(var)?char(\(\d+\))?( collate .*)?|string( collate .*)?|enum\(.*\)",
    "boolean": "boolean",
    "integer": "u?(tinyint|smallint|int|integer|bigint|hugeint)",
    "decimal": r"numeric|decimal\(.*\)",
    "single": "float|real",
    "double": "double( precision)?",
}


@dataclass(frozen=True)
class Dialect:
    """What sqlglot does not know of a database.

    exact_text: an expression as text that equals only the very same characters.
    failure: a condition that stops the query with a message.
    each_listed: a row for each part of a text with commas.
    awkward: what may not stand in a quoted text, because some setting or layer would read it.
    escaped: the spelling of a text that has any of that.
    type_of: the name of an expression's type, in lower case.
    float_types: those names for single and double precision.
    as_one_test: keeps a condition from being taken apart into the tests of a join.
    whole: the longest type of whole numbers.
    quotient: of two of those, of which the first is a multiple of the second.
    scientific: a float in so many significant digits, with ties rounded to even.
    position: of an enum's `cell` in the table `rows`, from 1.
    count_up_to: how many of a sorted `list` of floats of a `type` are at most a `value`.
    overlap: whether two arrays share an element.
    packed, unpacked: the row `logicpref_row` as one value, and the columns of `y_row.whole`.
    apart: the body of a WITH query that is not to be merged into those that read it.
    uncompiled: a very long expression of type INT.
    """

    name: str
    title: str
    exact_text: str
    failure: str
    each_listed: str
    awkward: tuple[str, ...]
    escaped: Callable[[str], str]
    whole: str
    quotient: str
    scientific: Callable[[str, int], str]
    count_up_to: str
    overlap: str
    packed: str
    unpacked: str
    position: str = ""
    apart: str = "MATERIALIZED (\n  {}\n)"
    uncompiled: str = "{}"
    overflows_silently: bool = False
    holds_nul: bool = True
    row_number: str = "ROW_NUMBER() OVER ()"
    type_of: str = "LOWER(TYPEOF({}))"
    float_types: tuple[str, str] = ("float", "double")
    ignores_case: bool = True
    longest_name: int | None = None  # in bytes; a longer one would be cut short without an error
    longest_decimal: int | None = 38
    substitutes_variables: bool = False
    as_one_test: str = "{}"

    def sql(self, template: str, /, **parts: object) -> str:
        """A query in this dialect, from one in DuckDB's with `$holes` for parts in this one."""
        pieces = _translated(template, self.name)
        return "".join(str(parts[each]) if at % 2 else each for at, each in enumerate(pieces))

    def identifier(self, *path: str) -> str:
        """A user's name for a table or a column, after those that qualify it."""
        for name in path:
            self.require_name(name)
        quoted = ".".join(exp.to_identifier(name, quoted=True).sql(self.name) for name in path)
        if self.substitutes_variables and "${" in quoted:
            # Spark replaces ${name} even within quotes. It joins adjacent texts only after that.
            text = exp.Literal.string(quoted).sql(self.name).replace("${", "$' '{")
            return f"IDENTIFIER({text})"
        return quoted

    def require_name(self, name: object) -> str:
        if not isinstance(name, str) or not name or "\0" in name or not self.can_hold(name):
            raise LogicPrefError(
                f"{name!r} cannot name a table or a column. Give some text, without a NUL."
            )
        if self.longest_name and len(name.encode()) > self.longest_name:
            raise LogicPrefError(
                f"{self.title} would cut the name {name!r} short. "
                f"Give one of at most {self.longest_name} bytes."
            )
        return name

    def can_hold(self, text: str) -> bool:
        """Whether a cell could have this text."""
        is_unicode = text.encode(errors="replace").decode() == text
        return is_unicode and (self.holds_nul or "\0" not in text)

    def text(self, text: str) -> str:
        """A user's text as a constant."""
        if any(each in text for each in self.awkward):
            return self.escaped(text)
        return exp.Literal.string(text).sql(self.name)

    def exact(self, expression: str) -> str:
        return self.exact_text.format(expression)

    def text_of(self, expression: str) -> str:
        return self.sql("CAST($value AS TEXT)", value=expression)

    def fail(self, message: str, detail: str, type: str | None = None) -> str:
        """A value of a type, or text, that stops the query. The `detail` must be no constant."""
        failure = self.failure.format(f"{self.text(message)} || {self.text_of(detail)}")
        return f"CAST({self.text_of(failure)} AS {type})" if type else self.text_of(failure)


DUCKDB = Dialect(
    "duckdb",
    "DuckDB",
    exact_text='CAST({} AS TEXT) COLLATE "binary"',
    # DuckDB 1.4 to 2.0 miss rivals in some anti joins on !=, on NULL keys or on three inequalities.
    as_one_test="COALESCE({}, FALSE)",
    failure="ERROR({})",
    each_listed="UNNEST(STRING_SPLIT('{}', ','))",
    awkward=("\0",),
    escaped=lambda text: f"DECODE(FROM_HEX('{text.encode().hex()}'))",
    whole="HUGEINT",
    quotient="({}) // {}",
    scientific=lambda number, digits: f"PRINTF('%.{digits - 1}e', {number})",
    position="ENUM_CODE({cell}) + CAST(1 AS BIGINT)",
    count_up_to="LEN(LIST_FILTER(CAST('[{list}]' AS {type}[]), LAMBDA step: step <= {value}))",
    overlap="LIST_HAS_ANY({}, {})",
    packed="logicpref_row",
    unpacked="UNNEST(y_row.whole)",
)
POSTGRES = Dialect(
    "postgres",
    "PostgreSQL",
    exact_text='CAST({} AS TEXT) COLLATE "C"',
    failure="CAST({} AS BOOLEAN)",
    each_listed="UNNEST(STRING_TO_ARRAY('{}', ','))",
    awkward=("\\",),
    escaped=lambda text: "E'" + text.replace("\\", "\\\\").replace("'", "''") + "'",
    whole="numeric",
    quotient="DIV({}, {})",
    scientific=lambda number, digits: f"TO_CHAR({number}, '9.{'9' * (digits - 1)}EEEE')",
    position=(
        "ARRAY_POSITION((SELECT ENUM_RANGE(MIN(COALESCE({cell}, NULL))) FROM {rows} AS t), "
        "COALESCE({cell}, NULL))"
    ),
    count_up_to="WIDTH_BUCKET({value}, CAST('{{{list}}}' AS {type}[]))",
    overlap="{} && {}",
    packed="COALESCE(logicpref_row.*)",
    unpacked="(y_row.whole).*",
    holds_nul=False,
    # COALESCE takes a domain down to its base type.
    type_of="CAST(PG_TYPEOF(COALESCE({}, NULL)) AS TEXT)",
    float_types=("real", "double precision"),
    ignores_case=False,
    longest_name=63,
    longest_decimal=None,
)
SPARK = Dialect(
    "spark",
    "Spark",
    exact_text="CAST({} AS STRING) COLLATE UTF8_BINARY",
    failure="RAISE_ERROR({})",
    each_listed="EXPLODE(SPLIT('{}', ','))",
    awkward=("\\", "'", "${", *map(chr, range(32))),
    escaped=lambda text: f"CAST(X'{text.encode().hex()}' AS STRING)",
    whole="DECIMAL(38, 0)",
    quotient="CAST(({}) / {} AS DECIMAL(38, 0))",
    scientific=lambda number, digits: (
        f"LOWER(FORMAT_NUMBER(CAST({number} AS DOUBLE), '0.{'0' * (digits - 1)}E0'))"
    ),
    count_up_to="SIZE(FILTER(CAST(SPLIT('{list}', ',') AS ARRAY<{type}>), e -> e <= {value}))",
    overlap="ARRAYS_OVERLAP({}, {})",
    packed="STRUCT(logicpref_row.*)",
    unpacked="y_row.whole.*",
    # No filter is pushed through a generator.
    apart="(SELECT INLINE(ARRAY(STRUCT(*))) FROM (\n  {}\n))",
    # Spark would spend seconds on Java code, only to find it too long.
    uncompiled="ZIP_WITH(ARRAY(0), ARRAY(0), (unused, too) -> {})[0]",
    overflows_silently=True,
    row_number="MONOTONICALLY_INCREASING_ID()",
    substitutes_variables=True,
)
DIALECTS = {dialect.name: dialect for dialect in (DUCKDB, POSTGRES, SPARK)}


def dialect_named(name: str) -> Dialect:
    require_choice("dialect", name, DIALECTS)
    return DIALECTS[name]


@cache
def _translated(template: str, dialect: str) -> list[str]:
    """Text and the names of holes, by turns. Users' names and values never pass the parser."""

    def marked(node: exp.Expr) -> exp.Expr:
        return exp.var(_HOLE + node.name + _HOLE) if isinstance(node, exp.Placeholder) else node

    tree = sqlglot.parse_one(template, read="duckdb").transform(marked)
    return tree.sql(dialect, unsupported_level=sqlglot.ErrorLevel.RAISE).split(_HOLE)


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

    @property
    def is_enum(self) -> bool:
        return self.type.lower().startswith("enum(")

    @property
    def is_padded(self) -> bool:
        """PostgreSQL fills such text up with blanks, and compares it without them."""
        return self.type == "char"

    @property
    def is_fetched_local(self) -> bool:
        """Spark's driver gives such a moment in the local time of this process, with no zone."""
        return self.type == "timestamp"

    def value(self, dialect: Dialect, table: str) -> str:
        """The cell in a table of that alias: NULL if it is missing, and free of any collation."""
        cell = dialect.identifier(table, self.name)
        if self.family == "text":
            return dialect.exact(cell)
        if self.family in ("single", "double") or self.type == "numeric":
            # In all three databases, NaN equals itself.
            return f"NULLIF({cell}, CAST('NaN' AS {self.type}))"
        return cell
