"""Formulas, pairs and rows that are typed in place of a file, or at a prompt."""

import json
import os
import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from decimal import Decimal
from typing import Any

from logicpref.errors import FileError, LogicPrefError, suggestion
from logicpref.files.options import Options
from logicpref.files.pairs import rankings
from logicpref.files.pairs.edges import Edges

_LONGEST_QUOTED = 60
_QUOTED = r'"(?:[^"\\]|\\.)*+"|“[^”]*+”'
_RANKING = re.compile(rf"(?:{_QUOTED}|\{{(?:{_QUOTED}|[^}}])*+\}}|[^,;\n])+")
_ATTRIBUTE_OR_CALL = re.compile(r"(?<![\w.])(?:x|y|o'?)\.\S|[a-z]\(")


def is_file(named: str) -> bool:
    """Whether it names a file, or is meant to. A file that exists always wins."""
    if named == "-" or os.path.lexists(named):
        return True
    if re.search(r"\.[A-Za-z]\w*\Z", named):
        return not re.search(r"\s[<>=≻→]|[<>=≻→]\s|[<>=](x|y|o'?)\.", named)
    return not (rankings.SIGN.search(named) or re.search(r"=|\w\(|\)\s*\Z", named))


def is_formula(text: str) -> bool:
    """Whether it is meant as a formula: x.a < y.a could also be a pair of the items x.a and y.a."""
    return bool(_ATTRIBUTE_OR_CALL.search(re.sub(_QUOTED, "_", text))) or not has_sign(text)


def has_sign(text: str) -> bool:
    """Whether it ranks something, outside any quotes."""
    return bool(rankings.SIGN.search(re.sub(_QUOTED, "_", text)))


def name_in(text: str) -> str:
    """The name of one item or row, which may be quoted as in a ranking."""
    if not text:
        raise LogicPrefError("Name an item or a row.")
    if not re.fullmatch(_QUOTED, text):
        return text
    name: str = edges_in(f"{text} > {text}").items[0]
    return name


def unquoted(name: str, is_known: Callable[[str], bool]) -> str:
    """Single quotes are part of a name, unless only the name inside them is known."""
    is_quoted = re.fullmatch("'.+'", name) and not is_known(name) and is_known(name[1:-1])
    return name[1:-1] if is_quoted else name


def require_ids(text: str, ids: Collection[str], columns: Iterable[str]) -> None:
    """Refuse pairs that are not about a table's rows, as `rent < 1000` is not."""
    items = edges_in(text).items
    strays = {item.casefold() for item in items if item not in ids}
    if column := next((name for name in columns if name.casefold() in strays), None):
        raise LogicPrefError(
            f"{text!r} reads as pairs of items, but {column!r} is a column, and no row's id. To "
            f"prefer the rows that meet a condition, leave out --id and write first({text})."
        )
    if ids and not any(item in ids for item in items):
        raise LogicPrefError(
            f"No item of {text!r} is a row's id.{suggestion(items[0], ids)} "
            "Check the names, and the column that --id gives."
        )


def edges_in(text: str, name: str = "") -> Edges:
    """The pairs of some rankings, with commas or semicolons between. Messages quote the text.

    >>> edges_in('tea > {milk, "a;b"}; cola < milk').relation()
    Relation([('milk', 'cola'), ('tea', 'a;b'), ('tea', 'milk')])
    """
    lines = "\n".join(_RANKING.findall(text))
    name = name or repr(text if len(text) <= _LONGEST_QUOTED else f"{text[:_LONGEST_QUOTED]}...")
    try:
        edges = rankings.read_edges(lines, name, Options(header=False, labels=False))
    except FileError as error:
        fault = str(error.__cause__ or error).replace("Write one to a line,", "Write it")
        raise LogicPrefError(f"{text!r} {fault.removeprefix(f'{name} ')}") from None
    if not len(edges.better):
        raise LogicPrefError("Name a preference, as in: tea > coffee")
    return replace(edges, lines=edges.lines * 0)


def rows_in(text: str) -> list[tuple[Any, Any]] | None:
    """The pairs of a chain of rows in JSON; None if the text starts with no such row."""
    if not re.match(r'\s*\{\s*"[^"]*"\s*:', text):
        return None
    rows = list(map(row_from_json, re.split(r"(?<=\})\s*>\s*(?=\{)", text)))
    if len(rows) < 2:
        raise LogicPrefError('Give two rows, as in: {"price": 1} > {"price": 2}')
    return [(better, worse) for at, better in enumerate(rows) for worse in rows[at + 1 :]]


def row_from_json(text: str) -> Any:
    try:
        row = json.loads(text, parse_float=Decimal)
    except (ValueError, RecursionError):
        row = None
    if not isinstance(row, dict):
        raise LogicPrefError(f"{text} is no row. Write it in JSON, as in '{{\"price\": 12000}}'.")
    return row
