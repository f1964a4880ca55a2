"""`logicpref draw`: a picture of preferences, or of a contraction of them."""

import argparse

from logicpref.cli import inputs, query_options
from logicpref.cli.command import Commands, new_command, progress
from logicpref.deadline import time_limited
from logicpref.pictures.draw import MAX_ITEMS, draw
from logicpref.pictures.picture import FORMATS, text_format


def add_command(commands: Commands) -> None:
    parser = new_command(commands, "draw", run, "draw preferences, or a change to them")
    inputs.add_change_options(parser, tables=True)
    inputs.add_method_options(parser)
    query_options.add_table_options(parser)
    parser.add_argument(
        "--show",
        choices=("change", "patch"),
        default="change",
        help="patch: the edit to the stated edges; default: change",
    )
    parser.add_argument("--axes", nargs=2, metavar=("X", "Y"), help="the two columns to plot")
    parser.add_argument(
        "--max-items", type=int, default=MAX_ITEMS, metavar="N", help=f"default: {MAX_ITEMS}"
    )
    parser.add_argument("--format", choices=FORMATS, help="default: by the ending of the output")
    parser.add_argument("-o", "--output", metavar="FILE", help="default: DOT or SVG, to stdout")


def run(arguments: argparse.Namespace) -> int:
    """Draw pairs as a Hasse diagram, a formula on one attribute as regions of the plane, or the
    best rows of a table as a scatter plot. With --drop, the change is marked.
    """
    with progress("Drawing"), time_limited(arguments.time_limit):
        is_patch = arguments.show == "patch"
        rows = query_options.rows_of_table(arguments)
        change = inputs.read_change(arguments, needs_drop=is_patch, as_stated=is_patch, rows=rows)
        parts = change.drop, change.protect, arguments.rules or (), arguments.weights or ()
        is_change = any(part != () for part in parts)
        subject = inputs.contract_as_asked(change, arguments) if is_change else change.prefs
        picture = draw(
            subject.patch if is_patch else subject,
            table=rows and rows().table,
            axes=arguments.axes,
            id=arguments.id,
            missing=arguments.missing,
            max_items=arguments.max_items,
        )
        if arguments.output in (None, "-"):
            picture.save("-", arguments.format or text_format(picture))
        else:
            picture.save(arguments.output, arguments.format)
    return 0
