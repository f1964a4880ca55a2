"""Writes a command's result: a summary and pairs for people, or one JSON object for programs."""

import argparse
import json
from collections.abc import Iterable, Mapping, Sequence
from typing import IO, Any

from logicpref.backends.finite.relation import Relation
from logicpref.cli import files
from logicpref.deadline import check_deadline
from logicpref.errors import LimitError, LogicPrefError
from logicpref.files.api import stream_relation
from logicpref.files.formats import FORMULA_ENDING
from logicpref.files.pairs import json_pairs, rankings
from logicpref.files.pairs.edges import spelled_pairs

NAMES_LISTED = 10


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(items: Sequence[Any], most: int | None = NAMES_LISTED) -> str:
    names = ", ".join(map(rankings.spelled, items[:most]))
    more = len(items) - (most or len(items))
    return f"{names} and {more:,} more" if more > 0 else names or "none"


def brief(formula: Any) -> str:
    from logicpref.backends.formula.formula import summary_of

    return summary_of(formula)


def order_notes(prefs: Any) -> list[str]:
    """A warning if the preferences of a query are no order, unless that is too costly to tell."""
    try:
        verdict = prefs.is_order()
    except LimitError:
        check_deadline()
        return []
    warning = "These preferences are no strict partial order, and count as given."
    return [] if verdict else [f"{warning} {verdict.reason}"]


def emit(
    arguments: argparse.Namespace,
    summary: Iterable[str],
    details: Mapping[str, Any],
    role: str,
    relation: Any,
) -> None:
    """A relation, under a summary in text and beside the details in JSON; else on its own."""
    if isinstance(relation, Relation) and str(arguments.output).lower().endswith(FORMULA_ENDING):
        raise LogicPrefError(f"The result is pairs, and a {FORMULA_ENDING} file holds a formula.")
    is_update = role in ("kept", "prefs")
    if arguments.format == "json":
        emit_json(arguments, {**details, role: relation}, is_update)
    elif arguments.format == "text":
        with files.output_stream(arguments, is_update) as stream:
            write_text(stream, summary, relation)
    elif isinstance(relation, Relation):
        named = role if role in ("kept", "removed") else "prefs"
        files.emit_relation(relation, arguments, named, is_update)
    else:
        raise LogicPrefError(f"A formula has no list of pairs to write as {arguments.format}.")


def emit_verdict(arguments: argparse.Namespace, verdict: object) -> None:
    """A result that is a sentence in text, and its attributes in JSON."""
    if arguments.format == "json":
        emit_json(arguments, {name: x for name, x in vars(verdict).items() if name[0] != "_"})
    else:
        with files.output_stream(arguments) as stream:
            print(verdict, file=stream)


def write_text(stream: IO[str], summary: Iterable[str], relation: Any) -> None:
    """The summary stands in comments, so that the text reads back as the relation."""
    stream.writelines(f"# {line}\n" for entry in summary for line in entry.splitlines())
    if isinstance(relation, Relation):
        stream_relation(relation, stream, "text")
    else:
        if (short := brief(relation)) != str(relation):
            print("#", *short.split(), file=stream)
        print(relation, file=stream)


def emit_json(
    arguments: argparse.Namespace, members: Mapping[str, Any], is_update: bool = False
) -> None:
    with files.output_stream(arguments, is_update) as stream:
        for number, (key, value) in enumerate(members.items()):
            stream.write(f"{',' if number else '{'}\n  {json.dumps(key)}: ")
            write_json(stream, value)
        stream.write("\n}\n")


def write_json(stream: IO[str], value: Any) -> None:
    """A value in which relations are lists of pairs, and formulas are their text."""
    if isinstance(value, Relation):
        stream.write("[")
        for number, batch in enumerate(spelled_pairs(value, json_pairs.spelled)):
            stream.write(", " * (number > 0) + ", ".join(f"[{a}, {b}]" for a, b in batch))
        stream.write("]")
    else:
        json.dump(value, stream, ensure_ascii=False, default=_plain)


def _plain(value: Any) -> Any:
    return list(value) if isinstance(value, Relation) else str(value)
