"""`logicpref explain`: why one preference goes, or why it can stay."""

import argparse

from logicpref.cli import files, inputs, report
from logicpref.cli.command import Commands, new_command, progress
from logicpref.deadline import time_limited


def add_command(commands: Commands) -> None:
    parser = new_command(commands, "explain", run, "say why a preference goes, or why it can stay")
    inputs.add_change_options(parser)
    parser.add_argument(
        "--pair",
        nargs=2,
        required=True,
        metavar=("BETTER", "WORSE"),
        help="two items; for a formula, two rows in JSON, such as '{\"price\": 12000}'",
    )
    inputs.add_method_options(parser)
    files.add_output_options(parser, ("text", "json"))


def run(arguments: argparse.Namespace) -> int:
    """Contract, and say why one preference goes or why it can stay."""
    with progress("Contracting"), time_limited(arguments.time_limit):
        change = inputs.read_change(arguments, as_stated=True)
        pair = inputs.read_pair(change.prefs, arguments.pair, arguments)
        explanation = inputs.contract_as_asked(change, arguments).explain(pair)
    report.emit_verdict(arguments, explanation)
    return 0
