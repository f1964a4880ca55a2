"""`logicpref convert`: the pairs of a file, in another format."""

import argparse
import sys

from logicpref.cli import files
from logicpref.cli.command import Commands, new_command
from logicpref.files.formats import PAIR_OUTPUTS
from logicpref.files.options import ROLES
from logicpref.files.pairs.edges import notice_lone_items


def add_command(commands: Commands) -> None:
    parser = new_command(
        commands, "convert", run, "show how a file of pairs is read, or write it in another format"
    )
    parser.add_argument("file", metavar="FILE", help="a file of pairs, or - for standard input")
    form = parser.add_mutually_exclusive_group()
    form.add_argument("--close", action="store_true", help="add every implied pair")
    form.add_argument("--reduce", action="store_true", help="leave out every implied pair")
    files.add_output_options(parser, PAIR_OUTPUTS)
    files.add_reading_options(parser, tables=False)


def run(arguments: argparse.Namespace) -> int:
    """Read the pairs of a file and write them again, sorted and without repeats. --role also names
    the predicate in .lp output and the key in JSON output.
    """
    relation = files.relation_from(arguments.file, arguments, None)
    role = files.role_read(arguments.file, arguments)
    if others := [r for r in ROLES if r != role and files.holds_role(arguments.file, arguments, r)]:
        print(f"Writing only {role}. Use --role for: {', '.join(others)}.", file=sys.stderr)
    relation = relation.closure() if arguments.close else relation
    relation = relation.reduction() if arguments.reduce else relation
    notice_lone_items(relation)
    for each in files.case_background(arguments).facts:
        if not each.is_used and each.signature[0] not in ROLES:
            print("Leaving out {}/{}, which is no role.".format(*each.signature), file=sys.stderr)
    sys.stderr.writelines(f"{notice}\n" for notice in files.options_left(arguments))
    files.emit_relation(relation, arguments, role, is_update=True)
    return 0
