"""`logicpref enumerate`: every minimal contractor, or their number."""

import argparse
import sys
from collections.abc import Iterator
from contextlib import closing, nullcontext
from typing import IO

from logicpref.backends.finite.relation import Relation
from logicpref.cli import files, inputs, report
from logicpref.cli.command import Commands, new_command, progress
from logicpref.deadline import time_limited
from logicpref.operators.enumeration import minimal_contractors


def add_command(commands: Commands) -> None:
    parser = new_command(commands, "enumerate", run, "list or count the minimal contractors")
    inputs.add_change_options(parser)
    parser.add_argument("--limit", type=int, metavar="N", help="stop after this many")
    parser.add_argument("--count", action="store_true", help="print only their number")
    parser.add_argument(
        "--by-definition", action="store_true", help="use the definition alone, not Corollary 1"
    )
    inputs.add_rules_option(parser)
    files.add_output_options(parser, ("text", "json"))


def run(arguments: argparse.Namespace) -> int:
    """List the minimal contractors as they are found, or count them."""
    # A listing on the terminal shows its own progress, and the two would garble each other.
    is_on_screen = not arguments.count and arguments.output is None and sys.stdout.isatty()
    meter = nullcontext() if is_on_screen else progress("Enumerating")
    with files.output_stream(arguments) as stream:
        with meter as count_so_far, time_limited(arguments.time_limit):
            change = inputs.read_change(arguments)
            found = minimal_contractors(
                change.prefs,
                change.drop,
                change.protect,
                limit=arguments.limit,
                by_definition=arguments.by_definition,
                progress=count_so_far,
                rules=inputs.rules_of(arguments),
                ignore_extra=arguments.ignore_extra,
            )
            with closing(found):
                write = _write_json if arguments.format == "json" else _write_text
                total = sum(1 for _ in found) if arguments.count else write(found, stream)
        if arguments.count:
            print(total, file=stream)
    if total == arguments.limit:
        print(f"Stopped at the limit of {total:,}; there may be more.", file=sys.stderr)
    return 0


def _write_text(found: Iterator[Relation], stream: IO[str]) -> int:
    total = 0
    for total, removed in enumerate(found, 1):
        heading = f"Minimal contractor {total:,} ({report.count(len(removed), 'pair')}):"
        report.write_text(stream, [heading], removed)
    return total


def _write_json(found: Iterator[Relation], stream: IO[str]) -> int:
    total = 0
    stream.write('{"minimal": [')
    for total, removed in enumerate(found, 1):
        stream.write("\n  " if total == 1 else ",\n  ")
        report.write_json(stream, removed)
    stream.write("\n]}\n")
    return total
