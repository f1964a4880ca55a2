"""`logicpref verify`: does the meet equal the union of all minimal contractors?"""

import argparse

from logicpref.cli import files, inputs, report
from logicpref.cli.progress import progress
from logicpref.deadline import time_limited
from logicpref.operators.enumeration import VERIFY_LIMIT, verify_meet


def add_command(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = commands.add_parser(
        "verify",
        help="check the meet contractor against all minimal ones",
        description="Check that the meet contractor is the union of the minimal contractors, "
        "enumerated by definition. The exit status is 1 if it is not, or if they are too many.",
    )
    inputs.add_change_options(parser)
    parser.add_argument(
        "--limit",
        type=int,
        default=VERIFY_LIMIT,
        metavar="N",
        help=f"give up beyond this many minimal contractors; default: {VERIFY_LIMIT}",
    )
    inputs.add_method_options(parser, method=False)
    files.add_output_options(parser, ("text", "json"))
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    with progress("Verifying") as count_so_far, time_limited(arguments.time_limit):
        change = inputs.read_change(arguments)
        outcome = verify_meet(
            change.prefs,
            change.drop,
            change.protect,
            limit=arguments.limit,
            progress=count_so_far,
            engine=arguments.engine,
            rules=arguments.rules,
            ignore_extra=arguments.ignore_extra,
        )
    if arguments.format == "json":
        report.emit_json(arguments, vars(outcome))
    else:
        with files.output_stream(arguments) as stream:
            print(outcome, file=stream)
    return 0 if outcome else 1
