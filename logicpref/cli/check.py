"""`logicpref check`: is a set of pairs a contractor, is it minimal, does it protect?"""

import argparse

from logicpref.cli import files, inputs, report
from logicpref.cli.command import Commands, new_command, progress
from logicpref.deadline import time_limited
from logicpref.errors import LogicPrefError
from logicpref.operators.check import check


def add_command(commands: Commands) -> None:
    parser = new_command(commands, "check", run, "judge a set of removed pairs")
    inputs.add_change_options(parser)
    parser.add_argument("--removed", metavar="FILE", help="the set to judge")
    parser.add_argument(
        "--outer-edges",
        nargs=2,
        metavar=("BETTER", "WORSE"),
        help="also list the pairs of the set that must come back if this one does",
    )
    files.add_output_options(parser, ("text", "json"))


def run(arguments: argparse.Namespace) -> int:
    """Is a set a contractor, is it minimal, does it protect? If not, the exit status is 1."""
    with progress("Checking"), time_limited(arguments.time_limit):
        change = inputs.read_change(arguments, as_stated=True)
        removed = inputs.read_role(change.prefs, arguments, "removed")
        if removed is None:
            raise LogicPrefError("Name the set to judge, with --removed FILE.")
        verdict = check(
            change.prefs,
            change.drop,
            removed,
            change.protect,
            close=change.close,
            ignore_extra=arguments.ignore_extra,
        )
        more = {}
        if arguments.outer_edges:
            asked = inputs.read_pair(change.prefs, arguments.outer_edges, arguments)
            more["outer_edges"] = verdict.outer_edges(asked)
    if arguments.format == "json":
        answers = {name: value for name, value in vars(verdict).items() if name[0] != "_"}
        report.emit_json(arguments, {"valid": verdict.valid, **answers, **more})
        return 0 if verdict else 1
    with files.output_stream(arguments) as stream:
        for question in ("contractor", "minimal", "protects"):
            print(f"{question}: {'yes' if getattr(verdict, question) else 'no'}", file=stream)
        stream.writelines(f"{reason}\n" for reason in verdict.reasons)
        if verdict.contractor and not verdict.minimal:
            report.write_text(stream, ["Each of these need not go:"], verdict.needless)
        for outer in more.values():
            report.write_text(stream, ["Outer edge set:"], outer)
    return 0 if verdict else 1
