"""`logicpref prove`: is a claim about an operator true on every finite order?"""

import argparse
import sys
from collections.abc import Mapping
from typing import Any

from logicpref.cli import files, inputs, report
from logicpref.cli.command import Commands, new_command, progress
from logicpref.deadline import time_limited
from logicpref.errors import LogicPrefError
from logicpref.workbench.prove.prove import DEFAULT_ITEMS, prove
from logicpref.workbench.prove.reading import CLAIMS
from logicpref.workbench.prove.result import BOUNDED, REFUTED, Proof, require_json

_KEY = """\
proved: on all finite orders. refuted N: the smallest counterexample has N items.
bounded N: there is none on up to N items, and no proof."""


def add_command(commands: Commands) -> None:
    parser = new_command(commands, "prove", run, "prove or refute a claim about an operator")
    add = parser.add_argument
    add(
        "operators",
        nargs="+",
        metavar="RULES",
        help="a method, a shipped rule file or your own; for the table, any number of them",
    )
    add("--claim", metavar="NAME|FILE", help=f"your own, or one of: {', '.join(CLAIMS)}")
    add("--same-as", metavar="RULES", help="claim that this operator gives the same answers")
    add(
        "--items",
        type=int,
        metavar="N",
        help=f"search orders of up to this many items; default: {DEFAULT_ITEMS}",
    )
    add("--rules", metavar="FOLDER", help="take RULES from this edited copy of the rules")
    add("--save", metavar="FILE", help="write a counterexample as JSON, for logicpref contract")
    add("--draw", metavar="FILE", help="draw a counterexample, as .dot, .svg or .png")
    inputs.add_time_limit(parser)
    files.add_output_options(parser, ("text", "json"))


def run(arguments: argparse.Namespace) -> int:
    """Judge a claim: proved for all finite orders, refuted by a smallest counterexample, or bounded
    (no small counterexample, and no proof). The exit status is 1 if it is refuted. With no claim,
    print a table of all shipped claims.
    """
    options = {"items": arguments.items, "rules": arguments.rules}
    if arguments.claim is None and arguments.same_as is None:
        if arguments.save is not None or arguments.draw is not None:
            raise LogicPrefError("--save and --draw are for one counterexample. Name a --claim.")
        with progress("Proving"), time_limited(arguments.time_limit):
            table = {name: prove(name, **options) for name in arguments.operators}
        _emit_table(arguments, table)
        return 0
    if len(arguments.operators) > 1:
        raise LogicPrefError("One claim is judged for one operator. Leave it out for a table.")
    if arguments.save is not None:
        require_json(arguments.save)
    with progress("Proving"), time_limited(arguments.time_limit):
        proof = prove(arguments.operators[0], arguments.claim, same_as=arguments.same_as, **options)
    if arguments.format == "json":
        report.emit_json(arguments, _members(proof))
    else:
        report.emit_verdict(arguments, proof)
    _keep(arguments, proof)
    return int(proof.status == REFUTED)


def _keep(arguments: argparse.Namespace, proof: Proof) -> None:
    if (found := proof.counterexample) is None:
        for path in filter(None, (arguments.save, arguments.draw)):
            print(f"There is no counterexample, so {path} is not written.", file=sys.stderr)
        return
    if arguments.save is not None:
        found.save(arguments.save)
    if arguments.draw is not None:
        found.draw().save(arguments.draw)


def _members(proof: Proof) -> dict[str, Any]:
    if (found := proof.counterexample) is None:
        return vars(proof)
    beside = {name: sorted(each) for name, each in found.beside.items()}
    return vars(proof) | {"counterexample": vars(found) | {"beside": beside}}


def _emit_table(arguments: argparse.Namespace, table: Mapping[str, Mapping[str, Proof]]) -> None:
    if arguments.format == "json":
        members = {x: {claim: _members(table[x][claim]) for claim in CLAIMS} for x in table}
        report.emit_json(arguments, members)
        return
    rows = [["Claim", *table], *([x, *(_cell(each[x]) for each in table.values())] for x in CLAIMS)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    rows.insert(1, ["-" * width for width in widths])
    lines = ["| " + " | ".join(map(str.ljust, row, widths)) + " |" for row in rows]
    proofs = [proof for each in table.values() for proof in each.values()]
    notes = [f"Assumed: {each}" for proof in proofs for each in proof.assumptions]
    unproved: dict[tuple[str, str], list[str]] = {}
    for proof in (each for each in proofs if each.status == BOUNDED):
        unproved.setdefault((proof.operator, proof.reason), []).append(proof.claim)
    notes += [f"{name} ({', '.join(claims)}): {why}" for (name, why), claims in unproved.items()]
    report.emit_verdict(arguments, "\n".join([*lines, "", _KEY, *dict.fromkeys(notes)]))


def _cell(proof: Proof) -> str:
    return proof.status if proof else f"{proof.status} {proof.items}"
