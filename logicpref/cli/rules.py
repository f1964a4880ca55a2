"""`logicpref rules`: copy the shipped rule files out for editing."""

import argparse
import sys

from logicpref.workbench.rule_files import copy_rules


def add_command(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = commands.add_parser(
        "rules",
        help="copy the rule files into a folder, for editing",
        description="Copy the shipped rule files into a folder. No file is overwritten.",
    )
    parser.add_argument("folder", metavar="FOLDER")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    folder = copy_rules(arguments.folder)
    print(f"Copied the rules. Edit them, then pass --rules {folder}", file=sys.stderr)
    return 0
