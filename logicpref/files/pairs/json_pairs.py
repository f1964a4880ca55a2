"""Pairs in JSON: a list of them, or an object with such a list for each role."""

import json
from dataclasses import replace
from operator import itemgetter
from typing import IO, Any

from logicpref.backends.finite.relation import Relation
from logicpref.errors import FileError, suggestion
from logicpref.files.options import ROLES, Options
from logicpref.files.pairs.edge_list import Precedent, header_columns
from logicpref.files.pairs.edges import EdgeCollector, Edges, is_integer, spelled_pairs
from logicpref.files.raw.content import excerpt
from logicpref.files.raw.json_document import Document, Numeral

_ITEM_TYPES = {str, int, Numeral}


def role_keys(document: Document) -> dict[str, str]:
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
    # Other keys are passed over, but one that was meant as a role would be lost without a sign.
    absent = [role for role in ROLES if role not in keys]
    for key, value in document.value.items():
        is_pairs = isinstance(value, list) and any(isinstance(each, list | dict) for each in value)
        if is_pairs and key not in (*keys.values(), "added") and (hint := suggestion(key, absent)):
            raise FileError(f"{document.name} has pairs under the unknown key {key!r}.{hint}")
    return keys


def read_edges(
    document: Document, key: str | None, options: Options, precedent: Precedent
) -> Edges:
    """The pairs under a key, or in the outermost list: each a list of two, or an object."""
    entries = document.value if key is None else document.value[key]
    if not isinstance(entries, list):
        raise FileError(f'{document.name}: {key!r} is no list such as [["tea", "coffee"]].')
    lines = document.entry_lines(key)
    pairs = entries
    if entries and isinstance(entries[0], dict):
        fields = list(entries[0])
        # The order of an object's keys means nothing, so only names can tell which is better.
        columns = header_columns(fields, document.name, options, precedent, by_order=False)
        better, worse = (fields[position] for position in columns)
        pairs = [[e.get(better), e.get(worse)] if isinstance(e, dict) else e for e in entries]
    if set(map(type, pairs)) <= {list} and set(map(len, pairs)) <= {2}:
        sides = [list(map(itemgetter(side), pairs)) for side in (0, 1)]
        if all(set(map(type, side)) <= _ITEM_TYPES for side in sides):
            collector = EdgeCollector(document.name)
            collector.extend(sides[0], sides[1], lines)
            edges = collector.edges()
            document.require_unicode(edges.items)
            return replace(edges, items=[i if type(i) is int else str(i) for i in edges.items])
    index = next(index for index, pair in enumerate(pairs) if not _is_pair(pair))
    raise FileError(
        f"{document.name}, line {lines[index]}: entry {index + 1} "
        f"({excerpt(json.dumps(entries[index], ensure_ascii=False))}) is no pair. "
        'Write two strings or numbers, the better first: ["tea", "coffee"].'
    )


def write(relation: Relation, stream: IO[str], role: str | None) -> None:
    """Write one pair to a line: as a list, or under the key of a role."""
    batches = spelled_pairs(relation, spelled)
    stream.write("[" if role is None else f'{{"{role}": [')
    separator = "\n"
    for pairs in batches:
        stream.write(separator + ",\n".join([f"  [{better}, {worse}]" for better, worse in pairs]))
        separator = ",\n"
    stream.write(("\n]" if relation else "]") + ("\n" if role is None else "}\n"))


def spelled(item: Any) -> str:
    """An item as a JSON value."""
    return str(int(item)) if is_integer(item) else json.dumps(str(item), ensure_ascii=False)


def _is_pair(entry: Any) -> bool:
    return type(entry) is list and len(entry) == 2 and set(map(type, entry)) <= _ITEM_TYPES
