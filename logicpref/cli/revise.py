"""`logicpref revise`: add preferences, and drop others, in one change."""

import argparse
import sys
from collections.abc import Iterator
from itertools import islice
from typing import Any

from logicpref.backends.finite.relation import Relation
from logicpref.cli import files, inputs, report
from logicpref.cli.command import Commands, new_command, progress
from logicpref.deadline import time_limited
from logicpref.errors import LogicPrefError
from logicpref.files.formats import PAIR_OUTPUTS
from logicpref.files.pairs import rankings
from logicpref.operators.revise import Revision, revise

_LOST_PAIRS_LISTED = 10


def add_command(commands: Commands) -> None:
    parser = new_command(commands, "revise", run, "add preferences, and list the new relation")
    inputs.add_change_options(parser)
    parser.add_argument("--add", metavar="FILE", help="the new preferences")
    parser.add_argument(
        "--resolve", action="store_true", help="give up old preferences that are in the way"
    )
    inputs.add_method_options(parser, weights=False)
    parser.add_argument(
        "--show", choices=("kept", "added", "removed"), default="kept", help="default: kept"
    )
    files.add_output_options(parser, PAIR_OUTPUTS)


def run(arguments: argparse.Namespace) -> int:
    """Contract by --drop, then add the new preferences and all that they imply."""
    with progress("Revising"), time_limited(arguments.time_limit):
        change = inputs.read_change(arguments, needs_drop=False)
        add = inputs.read_role(change.prefs, arguments, "add")
        if add is None and change.drop == ():
            raise LogicPrefError("Name the change, with --add FILE, --drop FILE or both.")
        result = revise(
            change.prefs,
            () if add is None else add,
            change.drop,
            protect=change.protect,
            resolve=arguments.resolve,
            method=arguments.method,
            engine=arguments.engine,
            rules=inputs.rules_of(arguments),
            ignore_extra=arguments.ignore_extra,
        )
    summary = list(summary_lines(result))
    if arguments.format not in ("text", "json"):
        print(*summary, sep="\n", file=sys.stderr)
    heading, shown = f"{arguments.show.capitalize()}:", getattr(result, arguments.show)
    details = {"added": result.added, "removed": result.removed}
    report.emit(arguments, [*summary, heading], details, arguments.show, shown)
    return 0


def summary_lines(result: Revision[Any]) -> Iterator[str]:
    if not isinstance(result.kept, Relation):
        for title, pairs in (("Added", result.added), ("Lost", result.removed)):
            yield f"{title}: {report.brief(pairs) if pairs else 'nothing'}"
        return
    yield (
        f"{report.count(len(result.kept), 'preference')} now: "
        f"{len(result.added):,} new, {len(result.removed):,} lost."
    )
    for pair in islice(result.removed, _LOST_PAIRS_LISTED):
        yield f"Lost: {' > '.join(map(rankings.spelled, pair))}"
    if len(result.removed) > _LOST_PAIRS_LISTED:
        yield "For all that were lost, pass --show removed."
