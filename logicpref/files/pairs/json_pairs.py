"""Pairs in JSON: a list of them, or an object with such a list for each role."""

import json
import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import chain
from operator import itemgetter
from typing import IO, Any

from logicpref.backends.finite.relation import Relation
from logicpref.errors import FileError, suggestion
from logicpref.files.options import ROLES, Options, notice
from logicpref.files.pairs import votes
from logicpref.files.pairs.edge_list import (
    contest_in,
    context_column,
    header_columns,
    is_known_header,
    notice_pooling,
)
from logicpref.files.pairs.edges import EdgeCollector, Edges, is_integer, spelled_pairs
from logicpref.files.raw.content import excerpt
from logicpref.files.raw.grid import HEAD_ROWS
from logicpref.files.raw.json_document import JsonDocument, Numeral, write_list

_ITEM_TYPES = {str, int, Numeral}
_IS_LIST = re.compile(r"\s*+(?:\[|\Z)").match


def read_roles(text: str, name: str, options: Options) -> dict[str, Callable[[Options], Edges]]:
    """The roles of an object. A plain list names none."""
    if _IS_LIST(text):
        return {}
    document = JsonDocument(text, name)
    return {role: partial(_edges, document, key) for role, key in _role_keys(document).items()}


def read_edges(text: str, name: str, options: Options) -> Edges:
    """The pairs of a plain list."""
    return _edges(JsonDocument(text, name), None, options)


def write(relation: Relation, stream: IO[str], options: Options) -> None:
    """Write one pair to a line: as a list, or under the key of a role."""
    batches = spelled_pairs(relation, spelled)
    stream.write(f'{{"{options.role}": ' if options.role else "")
    entries = ([f"[{better}, {worse}]" for better, worse in pairs] for pairs in batches)
    first = next(entries, [])
    if (
        not options.role
        and len(first) > 1
        and is_known_header(pair := next(iter(relation)), options)
    ):
        first[0] = '{{"better": {}, "worse": {}}}'.format(*map(spelled, pair))
    write_list(chain([first] if first else [], entries), stream)
    stream.write("}\n" if options.role else "\n")


def spelled(item: Any) -> str:
    """An item as a JSON value."""
    return str(int(item)) if is_integer(item) else json.dumps(str(item), ensure_ascii=False)


def _role_keys(document: JsonDocument) -> dict[str, str]:
    """The key of each role in a document that is an object."""
    if not isinstance(document.value, dict):
        raise FileError(f'{document.name} is no list of pairs such as [["tea", "coffee"]].')
    keys: dict[str, str] = {}
    for key in document.value:
        if (role := key.strip().casefold()) in ROLES and keys.setdefault(role, key) != key:
            raise FileError(f"{document.name} has both {keys[role]!r} and {key!r}. Keep one.")
    if not keys:
        raise FileError(
            f"{document.name} has none of the keys {', '.join(ROLES)}. Put the pairs under one of "
            'them, or give only their list: [["tea", "coffee"]].'
        )
    # Other keys are ignored, so a misspelt role would silently lose its pairs.
    absent = [role for role in ROLES if role not in keys]
    for key, value in document.value.items():
        is_pairs = isinstance(value, list) and any(isinstance(each, list | dict) for each in value)
        if is_pairs and key not in (*keys.values(), "added") and (hint := suggestion(key, absent)):
            raise FileError(f"{document.name} has pairs under the unknown key {key!r}.{hint}")
    return keys


def _edges(document: JsonDocument, key: str | None, options: Options) -> Edges:
    """The pairs under a key, or in the outermost list: each a list of two, or an object."""
    entries = document.value if key is None else document.value[key]
    if not isinstance(entries, list):
        raise FileError(f'{document.name}: {key!r} is no list such as [["tea", "coffee"]].')
    lines = document.entry_lines(key)
    if has_header := _has_header(entries, key, document.name, options):
        header, lines = entries[0], lines[1:]
        for line, row in zip(lines, entries[1:], strict=True):
            if type(row) is not list or len(row) != len(header):
                raise FileError(
                    f"{document.name}, line {line}: a row lacks the header's {len(header)} cells."
                )
        entries = [dict(zip(header, row, strict=True)) for row in entries[1:]]
    pairs, titles, fields = entries, [], []
    if entries and isinstance(entries[0], dict):
        fields = list(
            {key: None for each in entries[:HEAD_ROWS] if type(each) is dict for key in each}
        )
        if contest := contest_in(fields, document.name, options):
            return _votes(document, entries, lines, contest, options)
        # The order of an object's keys means nothing, so only names can tell which is better.
        columns = header_columns(fields, document.name, options, by_order=has_header)
        better, worse = titles = [fields[position] for position in columns]
        if (at := context_column(fields, columns)) is not None:
            contexts = [entry.get(fields[at]) for entry in entries if isinstance(entry, dict)]
            notice_pooling(document.name, fields[at], contexts)
        pairs = [[e.get(better), e.get(worse)] if isinstance(e, dict) else e for e in entries]
    if set(map(type, pairs)) <= {list} and set(map(len, pairs)) <= {2}:
        sides = [list(map(itemgetter(side), pairs)) for side in (0, 1)]
        if all(set(map(type, side)) <= _ITEM_TYPES for side in sides):
            collector = EdgeCollector(document.name)
            collector.extend(sides[0], sides[1], lines)
            edges = collector.edges(titles, fields)
            document.require_unicode(edges.items)
            return replace(edges, items=[i if type(i) is int else str(i) for i in edges.items])
    index = next(index for index, pair in enumerate(pairs) if not _is_pair(pair))
    raise FileError(
        f"{document.name}, line {lines[index]}: entry {index + 1} "
        f"({excerpt(json.dumps(entries[index], ensure_ascii=False))}) is no pair. "
        'Write two strings or numbers, the better first: ["tea", "coffee"].'
    )


def _votes(
    document: JsonDocument, entries: list[Any], lines: Any, contest: votes.Contest, options: Options
) -> Edges:
    rows = [entry if isinstance(entry, dict) else {} for entry in entries]
    if (at := context_column(contest.header, contest.positions)) is not None:
        context = contest.header[at]
        notice_pooling(document.name, context, [row.get(context) for row in rows])
    columns = [[row.get(title) for row in rows] for title in contest.titles]
    for side in (0, 1):
        known = [each if type(each) in _ITEM_TYPES else None for each in columns[side]]
        columns[side] = [str(each) if type(each) is Numeral else each for each in known]
    edges = votes.read_votes(contest, columns, lines, document.name, options)
    document.require_unicode(edges.items)
    return edges


def _has_header(entries: list[Any], key: str | None, name: str, options: Options) -> bool:
    """Whether the first of some lists names their columns, as it would in CSV."""
    first = entries[0] if entries else None
    if type(first) is not list or set(map(type, first)) != {str} or len(set(first)) < len(first):
        options.notice_unused(name, *["header"] * (options.header or type(first) is dict))
        return False
    if options.header is not None or key or len(entries) < 2 or not is_known_header(first, options):
        return bool(options.header)
    rows = [options.earlier_items, *(row for row in entries[1:] if type(row) is list)]
    if len(first) == 2 and any(cell in row for row in rows for cell in first):
        return False
    notice(
        f"{name}: {excerpt(', '.join(first))} is read as a header. If it is a pair, pass "
        f"{options.hint('header', False)}."
    )
    return True


def _is_pair(entry: Any) -> bool:
    return type(entry) is list and len(entry) == 2 and set(map(type, entry)) <= _ITEM_TYPES
