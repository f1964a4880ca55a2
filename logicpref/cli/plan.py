"""`logicpref plan`: what the compiler makes of a rule file."""

import argparse

from logicpref.cli.command import Commands, new_command
from logicpref.workbench.rule_files import plan


def add_command(commands: Commands) -> None:
    parser = new_command(
        commands, "plan", run, "print a rule file as a plan in the algebra of relations"
    )
    parser.add_argument(
        "rules", metavar="FILE", help="a rule file, or the name of a shipped one, such as prefix"
    )


def run(arguments: argparse.Namespace) -> int:
    """Print the plan that the matrix, SQL and formula engines run for a rule file. | is union, &
    intersection, - difference, ; composition, ^ the converse.
    """
    print(plan(arguments.rules))
    return 0
