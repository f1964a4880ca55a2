"""Background facts and constants, from Python values, .lp files and tables."""

import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import PurePath
from typing import Any

from logicpref.datalog.background import ANY_ARITY, NO_BACKGROUND, Background, Supplied
from logicpref.datalog.terms import Digits, is_name, spelling
from logicpref.errors import FileError, LogicPrefError, warn
from logicpref.files import formats
from logicpref.files.api import RelationFile, table_in
from logicpref.files.options import Options
from logicpref.files.pairs.facts import PREDICATES
from logicpref.files.raw.content import LoadedFile, load
from logicpref.files.tables.table import Table, place_of

_PYTHON = "facts="


def background_of(facts: object, constants: object) -> Background:
    """What a caller passed as `facts=` and `constants=`."""
    if facts is None and constants is None:
        return NO_BACKGROUND
    if not isinstance(constants, Mapping | None):
        raise LogicPrefError(f"constants is a mapping, as in {{'k': 3}}, not {constants!r}.")
    symbols = {_name(name, "constant"): _constant(x) for name, x in (constants or {}).items()}
    background, options = Background(constants=symbols), Options(constants=symbols)
    sources = facts if isinstance(facts, list | tuple) else [] if facts is None else [facts]
    for source in sources:
        if isinstance(source, str | os.PathLike):
            background |= read_facts(load(source), None, options)
        elif isinstance(source, Mapping):
            for name, rows in source.items():
                background |= _of_values(_name(name, "predicate"), rows, options)
        else:
            raise LogicPrefError(
                f"facts is a mapping, as in {{'vegan': ['tofu']}}, or a path, not {source!r}."
            )
    return background


def read_facts(file: LoadedFile, predicate: str | None, options: Options) -> Background:
    """The facts of a .lp file or a JSON case; or a table's rows, by default under its name."""
    format, content = formats.detect(file, options, formats.PAIR_INPUTS)
    stem = PurePath(file.name).name.partition(".")[0]
    is_case = format == "lp" or (format == "json" and str(content).lstrip().startswith("{"))
    if predicate is None and not is_case and not is_name(stem):
        raise FileError(
            f"{stem!r} cannot name the predicate of {file.name}. Pass --facts NAME={file.name} "
            f"(in Python, facts={{'NAME': {file.name!r}}}), with a word in lower case."
        )
    name = PREDICATES.get(predicate or stem, predicate or stem)
    if not is_case and name not in PREDICATES.values():
        table = table_in(file, replace(options, columns=None))
        return Background((_of_table(name, table, file.name, options),))
    pairs = RelationFile(file, options)
    roles = {PREDICATES[role]: role for role in pairs.roles}
    if predicate is not None and is_case:
        raise FileError(f"{file.name} names its own predicates. Leave out the name {predicate}.")
    facts = []
    for each, role in (roles if is_case else {name: None}).items():
        edges = pairs.edges(replace(options, role=role))
        items = list(edges.items if is_case else map(Digits.if_integer, edges.items))
        sides = (map(items.__getitem__, side.tolist()) for side in (edges.better, edges.worse))
        facts.append(Supplied((each, 2), list(zip(*sides, strict=True)), file.name))
    return Background(tuple(facts)) | pairs.background


def _of_values(name: str, given: object, options: Options) -> Background:
    if isinstance(given, str | os.PathLike):
        return read_facts(load(given), name, options)
    if isinstance(given, Table):
        return Background((_of_table(name, given, _PYTHON, options),))
    by_arity: dict[int, list[tuple[Any, ...]]] = {}
    for row in _rows(name, given):
        try:
            hash(row)
        except TypeError:
            raise LogicPrefError(
                f"{row!r} is no fact of {name}: its values must be hashable, such as text, "
                "numbers or tuples."
            ) from None
        by_arity.setdefault(len(row), []).append(row)
    found = (by_arity or {ANY_ARITY: []}).items()
    return Background(tuple(Supplied((name, arity), rows, _PYTHON) for arity, rows in found))


def _rows(name: str, given: object) -> Iterator[tuple[Any, ...]]:
    def row_of(value: object) -> tuple[Any, ...]:
        if isinstance(value, Mapping):
            raise LogicPrefError(f"{value!r} is no fact of {name}. Give its values as a tuple.")
        return tuple(value) if isinstance(value, tuple | list) else (value,)

    if hasattr(type(given), "columns"):
        yield from _frame_rows(name, given)
    elif isinstance(given, Mapping):
        yield from ((*row_of(key), value) for key, value in given.items())
    elif hasattr(given, "tolist"):
        yield from map(row_of, given.tolist())
    elif isinstance(given, Iterable) and not isinstance(given, bytes):
        yield from map(row_of, given)
    else:
        raise LogicPrefError(f"The facts of {name} are a list of values or tuples, not {given!r}.")


def _frame_rows(name: str, native: Any) -> Iterator[tuple[Any, ...]]:
    import narwhals

    try:
        frame = narwhals.from_native(native, eager_only=True)
    except (TypeError, ValueError):
        raise LogicPrefError(
            f"The facts of {name} are a {type(native).__name__}. Give its rows as tuples."
        ) from None
    for column in frame.iter_columns():
        if column.null_count():
            raise LogicPrefError(f"Column {column.name!r} of the facts of {name} lacks a value.")
    yield from frame.iter_rows()


def _of_table(name: str, table: Table, source: str, options: Options) -> Supplied:
    columns = []
    # A column is picked by its name, or by its position from 1.
    positions = {str(at): title for at, title in enumerate(table.columns, 1)}
    picked = [x if x in table.columns else positions.get(str(x), x) for x in options.columns or ()]
    titles = list(map(str, picked or table.columns))
    for title in titles:
        cells: list[Any] = table.texts(title)
        numbers = table.numbers(title) if table.is_numeric(title) else None
        if "" in cells or (numbers and numbers.missing.any()):
            row = cells.index("") if numbers is None else int(numbers.missing.argmax())
            raise FileError(
                f"{place_of(table, row)} lacks its {title}. Fill it, or delete the row."
            )
        if title not in options.text:
            values = cells if numbers is None else numbers.values.tolist()
            typed = zip(map(Digits.if_integer, cells), values, strict=True)
            cells = [cell if isinstance(cell, Digits) else value for cell, value in typed]
        columns.append(cells)
    rows = list(zip(*columns, strict=True))
    return Supplied((name, len(columns)), rows, source, titles)


def _name(name: object, what: str) -> str:
    if not isinstance(name, str) or not is_name(name):
        raise LogicPrefError(f"{name!r} cannot name a {what}. Give a word in lower case.")
    return name


def _constant(value: object) -> str:
    def refuse(part: object) -> str:
        raise LogicPrefError(
            f"{part!r} cannot be a constant. clingo has text, tuples and integers of 32 bits."
        )

    if type(value) is str and Digits.if_integer(value) is not value:
        warn("The constant %r is text, not a number.", value)
    return spelling(value, refuse)
