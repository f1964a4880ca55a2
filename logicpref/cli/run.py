"""`logicpref run`: the answer sets of any rule file, and why an atom holds in them."""

import argparse
import json
import os
import sys
from contextlib import closing
from itertools import islice
from typing import IO

from logicpref.cli import files, inputs, report
from logicpref.cli.command import Commands, new_command
from logicpref.datalog.source import MAX_RULE_BYTES
from logicpref.deadline import time_limited
from logicpref.errors import LogicPrefError
from logicpref.workbench import run as workbench


def add_command(commands: Commands) -> None:
    parser = new_command(commands, "run", run, "run any rule file, and say why an atom holds")
    add = parser.add_argument
    add("first", metavar="RULES", help="a rule file, or the name of a shipped one")
    add("files", metavar="FILE", nargs="*", help="more rules or facts, or anything --facts takes")
    add("--show", metavar="PREDICATE", action="append", help="in place of what the rules #show")
    add("--why", metavar="ATOM", action="append", help="its derivation, or why it has none")
    add("--models", type=int, metavar="N", help="stop after this many; default: all; for --why, 1")
    inputs.add_background_options(parser)
    inputs.add_time_limit(parser)
    files.add_reading_options(parser)
    files.add_output_options(parser, ("text", "lp", "json"))


def run(arguments: argparse.Namespace) -> int:
    """List the answer sets of some rules; with #minimize, only the optimal ones.

    The exit status is 1 if there is none.
    """
    most = int(bool(arguments.why)) if arguments.models is None else arguments.models
    if most < 0:
        raise LogicPrefError(f"--models takes a number from 1, or 0 for all, not {most}.")
    arguments.rules = [arguments.first, *filter(_is_program, arguments.files)]
    data = [name for name in arguments.files if name not in arguments.rules]
    arguments.facts = [*data, *(arguments.facts or ())]
    write, count = _write_json if arguments.format == "json" else _write_text, 0
    with time_limited(arguments.time_limit), files.output_stream(arguments) as stream:
        with closing(workbench.run(inputs.rules_of(arguments))) as answers:
            for count, answer in enumerate(islice(answers, most or None), 1):
                write(answer, count, arguments, stream)
                stream.flush()
            has_more = 0 < most == count and bool(arguments.why) and any(True for _ in answers)
        if arguments.format == "json":
            stream.write("\n]}\n" if count else '{"answers": []}\n')
    if not count:
        print("There is no answer set.", file=sys.stderr)
    elif has_more:
        print("There are more answer sets. To see them, pass --models 0.", file=sys.stderr)
    return 0 if count else 1


def _is_program(name: str) -> bool:
    """A .lp file is grounded with the rules, as clingo would, unless it is too large for that."""
    return name.endswith(".lp") and os.path.isfile(name) and os.stat(name).st_size <= MAX_RULE_BYTES  # noqa: PTH116


def _predicates(answer: workbench.Answer, arguments: argparse.Namespace) -> list[str]:
    return list(arguments.show or ([] if arguments.why else answer))


def _write_text(
    answer: workbench.Answer, number: int, arguments: argparse.Namespace, stream: IO[str]
) -> None:
    lines = [x for name in _predicates(answer, arguments) for x in workbench.as_facts(answer, name)]
    trees = "\n".join(str(answer.why(atom)) for atom in arguments.why or ())
    lines += ["% " * (arguments.format == "lp") + line for line in trees.splitlines()]
    cost = f", at a cost of {' '.join(map(str, answer.cost))}" if answer.cost else ""
    print(f"% Answer {number:,}{cost}", *lines, sep="\n", file=stream)


def _write_json(
    answer: workbench.Answer, number: int, arguments: argparse.Namespace, stream: IO[str]
) -> None:
    atoms = {name: sorted(answer[name], key=str) for name in _predicates(answer, arguments)}
    members = {"atoms": atoms, "cost": answer.cost}
    if arguments.why:
        members["why"] = [json.loads(answer.why(atom).to_json()) for atom in arguments.why]
    stream.write('{"answers": [\n  ' if number == 1 else ",\n  ")
    report.write_json(stream, members)
