"""`logicpref plan`: what the compiler makes of a rule file."""

import argparse

from logicpref.workbench.rule_files import plan


def add_command(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = commands.add_parser(
        "plan",
        help="print a rule file as a plan in the algebra of relations",
        description="Print the plan that the matrix, SQL and formula engines run for a rule file. "
        "| is union, & intersection, - difference, ; composition, ^ the converse.",
    )
    parser.add_argument(
        "rules", metavar="FILE", help="a rule file, or the name of a shipped one, such as prefix"
    )
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    print(plan(arguments.rules))
    return 0
