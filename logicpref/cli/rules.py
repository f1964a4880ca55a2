"""`logicpref rules`: copy the shipped rule files out for editing."""

import argparse
import sys

from logicpref.cli.command import Commands, new_command
from logicpref.workbench.rule_files import copy_rules


def add_command(commands: Commands) -> None:
    parser = new_command(commands, "rules", run, "copy the rule files into a folder, for editing")
    parser.add_argument("folder", metavar="FOLDER")


def run(arguments: argparse.Namespace) -> int:
    """Copy the shipped rule files into a folder. No file is overwritten."""
    folder = copy_rules(arguments.folder)
    print(f"Copied the rules. Edit them, then pass --rules {folder}", file=sys.stderr)
    return 0
