"""`logicpref verify`: does the meet equal the union of all minimal contractors?"""

import argparse

from logicpref.cli import files, inputs, report
from logicpref.cli.command import Commands, new_command, progress
from logicpref.deadline import time_limited
from logicpref.operators.verification import VERIFY_LIMIT, verify_meet


def add_command(commands: Commands) -> None:
    parser = new_command(
        commands, "verify", run, "check the meet contractor against all minimal ones"
    )
    inputs.add_change_options(parser)
    parser.add_argument(
        "--limit",
        type=int,
        default=VERIFY_LIMIT,
        metavar="N",
        help=f"list at most this many minimal contractors; default: {VERIFY_LIMIT}",
    )
    inputs.add_method_options(parser, method=False)
    files.add_output_options(parser, ("text", "json"))


def run(arguments: argparse.Namespace) -> int:
    """Check that the meet contractor is the union of the minimal contractors: all of them where
    they are few, or else enough to cover it. The exit status is 1 if it is not, or at a limit.
    """
    with progress("Verifying") as count_so_far, time_limited(arguments.time_limit):
        change = inputs.read_change(arguments)
        outcome = verify_meet(
            change.prefs,
            change.drop,
            change.protect,
            limit=arguments.limit,
            progress=count_so_far,
            engine=arguments.engine,
            rules=inputs.rules_of(arguments),
            ignore_extra=arguments.ignore_extra,
        )
    report.emit_verdict(arguments, outcome)
    return 0 if outcome else 1
