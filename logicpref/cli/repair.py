"""`logicpref repair`: overrule the fewest votes that leave no cycle."""

import argparse
import sys
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from logicpref.cli import files, inputs, report
from logicpref.cli.command import Commands, new_command, progress
from logicpref.errors import LogicPrefError
from logicpref.files.formats import PAIR_OUTPUTS
from logicpref.files.pairs import rankings
from logicpref.files.pairs.edges import notice_lone_items
from logicpref.operators.repair import Repair, repair, tally
from logicpref.operators.repair_search import DEFAULT_SECONDS
from logicpref.operators.weights import decimal_text


def add_command(commands: Commands) -> None:
    parser = new_command(commands, "repair", run, "overrule the fewest votes that leave no cycle")
    add = parser.add_argument
    add("prefs", metavar="FILE", help="pairs or votes, or - for standard input")
    add("--protect", metavar="FILE", help="the stated pairs that must stay")
    add("--weights", metavar="FILE", help="a table with the columns better, worse and weight")
    limit = f"search this long, and give the best so far; default: {DEFAULT_SECONDS:g}"
    add("--time-limit", type=float, metavar="SECONDS", help=limit)
    add(
        "--show",
        choices=("removed", "cycles", "edges", "kept"),
        default="removed",
        help="the overruled pairs (default), a cycle for each, the stated pairs that stay, or "
        "those with all that they imply",
    )
    inputs.add_rules_option(parser)
    files.add_reading_options(parser, tables=False)
    files.add_output_options(parser, PAIR_OUTPUTS)


def run(arguments: argparse.Namespace) -> int:
    """Overrule the cheapest set of stated pairs that leaves an order. Repeated rows are votes."""
    part = arguments.show
    if part == "cycles" and arguments.format not in ("text", "json"):
        raise LogicPrefError("Cycles are no list of pairs, so their format is text or json.")
    with progress("Repairing"):
        pairs = inputs.read_prefs(arguments.prefs, arguments)
        protect = inputs.read_role(pairs, arguments, "protect")
        result = repair(
            pairs,
            None if arguments.weights is None else inputs.read_weights(arguments),
            protect=protect or (),
            rules=inputs.rules_of(arguments),
            time_limit=arguments.time_limit,
        )
        shown = getattr(result, part)
        summary = list(_summary(result))
    if arguments.format not in ("text", "json"):
        print(*summary, sep="\n", file=sys.stderr)
    if part != "cycles":
        if part != "removed":
            notice_lone_items(shown)
        # What stays is read back as the preferences, whether or not it is closed.
        role = "removed" if part == "removed" else "kept"
        report.emit(arguments, [*summary, f"{part.capitalize()}:"], _details(result), role, shown)
    elif arguments.format == "json":
        members = {"removed": result.removed, "cycles": list(shown.values())}
        report.emit_json(arguments, _details(result) | members)
    else:
        with files.output_stream(arguments) as stream:
            stream.writelines(f"# {line}\n" for line in [*summary, "Each overruled pair first:"])
            for pair, cycle in shown.items():
                line = " > ".join(map(rankings.spelled, cycle or pair))
                print(line if cycle else f"# {line} closes no cycle.", file=stream)
    return 0


def _summary(result: Repair) -> Iterator[str]:
    total, outvoted = tally(result)
    removed, stated = len(result.removed), len(result.removed) + len(result.edges)
    if not removed:
        yield "There is no cycle, so nothing is overruled."
    else:
        yield (
            f"{decimal_text(result.cost)} of {decimal_text(total)} votes overruled, "
            f"in {removed:,} of {report.count(stated, 'stated pair')}."
        )
        if outvoted:
            yield (
                f"{decimal_text(outvoted)} by their own pair's majority or level vote, and "
                f"{decimal_text(result.cost - outvoted)} more to break cycles."
            )
        yield _optimality(result)
    yield f"Best: {report.listed(result.best)}."


def _optimality(result: Repair) -> str:
    if result.lower_bound is None:
        return f"{'Proved' if result.optimal else 'Not proved'} optimal for these rules."
    if result.optimal:
        return "Proved optimal."
    return (
        f"Minimal, but not proved optimal. The lower bound is {decimal_text(result.lower_bound)}."
    )


def _details(result: Repair) -> dict[str, Any]:
    return {
        "optimal": result.optimal,
        "cost": _number(result.cost),
        "lower_bound": _number(result.lower_bound),
        "best": result.best,
    }


def _number(value: Fraction | None) -> object:
    return int(value) if value is not None and value.denominator == 1 else value
