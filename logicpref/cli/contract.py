"""`logicpref contract`: give up preferences, and list what goes."""

import argparse
from collections.abc import Iterator
from typing import Any

from logicpref.backends.finite.relation import Relation
from logicpref.cli import files, inputs, report
from logicpref.cli.command import Commands, new_command, progress
from logicpref.deadline import time_limited
from logicpref.errors import LogicPrefError
from logicpref.files.formats import PAIR_OUTPUTS
from logicpref.files.pairs.edges import notice_lone_items
from logicpref.operators.contraction import Contraction, request_of
from logicpref.operators.weights import decimal_text

# The parts that are several relations, and what each of those is called.
_SERIES = {"strata": "Stratum {}:", "e_sets": "E_{}:"}
_PARTS = ("removed", "kept", "patch", "edges", "detours", "strata", "e-sets", "q-set", "c-p-plus")


def add_command(commands: Commands) -> None:
    parser = new_command(
        commands, "contract", run, "give up preferences, and list what must go with them"
    )
    inputs.add_change_options(parser)
    inputs.add_method_options(parser)
    parser.add_argument(
        "--show",
        choices=_PARTS,
        default="removed",
        help="default: removed. patch is the edit to the stated edges, and edges is them after it",
    )
    files.add_output_options(parser, PAIR_OUTPUTS)


def run(arguments: argparse.Namespace) -> int:
    """Give up preferences, and list what must go with them."""
    part = arguments.show.replace("-", "_")
    if part in (*_SERIES, "patch") and arguments.format not in ("text", "json"):
        raise LogicPrefError("These are several relations, so their format is text or json.")
    with progress("Contracting"):
        with time_limited(arguments.time_limit):
            result = inputs.contract_as_asked(
                inputs.read_change(arguments, as_stated=True), arguments
            )
            shown = result.patch.edges if part == "edges" else getattr(result, part)
        lines = list(summary(result)) if arguments.format == "text" else []
        facts = details(result) if arguments.format == "json" else {}
    if part in _SERIES and arguments.format == "text":
        with files.output_stream(arguments) as stream:
            for index, stratum in enumerate(shown):
                report.write_text(stream, [_SERIES[part].format(index)], stratum)
    elif part == "patch" and arguments.format == "text":
        with files.output_stream(arguments) as stream:
            report.write_text(stream, [*lines, "Remove:"], shown.remove)
            report.write_text(stream, ["Add:"], shown.add)
    elif part == "patch":
        report.emit_json(arguments, {**facts, "patch": {"remove": shown.remove, "add": shown.add}})
    elif part != "edges":
        if part == "kept" and (arguments.output or arguments.format not in ("text", "json")):
            notice_lone_items(shown)
        report.emit(arguments, [*lines, f"{arguments.show.capitalize()}:"], facts, part, shown)
    elif not files.emit_edited(result.patch.remove, result.patch.add, arguments):
        notice_lone_items(shown)
        report.emit(arguments, [*lines, "Edges:"], facts, "prefs", shown)
    return 0


def summary(result: Contraction[Any]) -> Iterator[str]:
    how = f"{result.method}, on the {result.engine} engine"
    if not isinstance(result.removed, Relation):
        yield f"Contracted by {how}."
        return
    dropped, removed = len(result.drop), len(result.removed)
    share = report.count(removed, "preference")
    if (total := request_of(result).size()) is not None:
        share = f"{removed:,} of {report.count(total, 'preference')}"
    verb = "goes" if removed == 1 else "go"
    yield f"{share} {verb}: {dropped:,} dropped, {removed - dropped:,} more ({how})."
    if result.optimal is not None:
        yield _optimality(result)
    before = set(result.best_before)
    new = [item for item in result.best if item not in before]
    yield f"Best before: {report.listed(result.best_before)}. Now also: {report.listed(new)}."


def _optimality(result: Contraction[Any]) -> str:
    cost = f"It costs {decimal_text(result.cost or 0)}"
    if result.lower_bound is None:
        return f"{'Proved' if result.optimal else 'Not proved'} optimal for these rules. {cost}."
    if result.optimal:
        return f"Proved optimal. {cost}, which is the lower bound."
    bound = decimal_text(result.lower_bound)
    return f"Minimal, but not proved optimal. {cost}, and the lower bound is {bound}."


def details(result: Contraction[Any]) -> dict[str, Any]:
    known: dict[str, Any] = {"method": result.method, "engine": result.engine}
    if result.optimal is not None:
        known["optimal"] = result.optimal
        for name, value in (("cost", result.cost), ("lower_bound", result.lower_bound)):
            known[name] = int(value) if value is not None and value.denominator == 1 else value
    if isinstance(result.removed, Relation):
        known["best"] = result.best
    return known
