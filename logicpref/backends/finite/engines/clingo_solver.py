"""Grounds and solves a program on clingo, in whichever process this is called."""

import re
from array import array
from collections.abc import Generator
from dataclasses import dataclass

import clingo

from logicpref.errors import LimitError, RuleError

# For each wanted predicate, the keys `better << 32 | worse` of its atoms, in no order.
Atoms = dict[str, "array[int]"]

_ITEM_ATOM = re.compile(r"\w+\((\d+)(?:,(\d+))?\)")


@dataclass(frozen=True)
class Job:
    """Everything that the solver needs. Items are the numbers below `size`."""

    name: str
    codes: tuple[str, ...]
    wanted: dict[str, int]
    size: int
    options: tuple[str, ...]


def answer_sets(job: Job) -> Generator[Atoms, None, None]:
    """Each answer set in turn; under optimisation, each is better than the one before."""
    messages: list[str] = []
    shows = "".join(f"#show {name}/{arity}." for name, arity in job.wanted.items())
    decoded: dict[clingo.Symbol, tuple[str, int]] = {}
    try:
        control = clingo.Control(
            ["--warn=none", *job.options], logger=lambda _, message: messages.append(message)
        )
        for code in (*job.codes, shows):
            control.add("base", [], code)
        control.ground([("base", [])])
        with control.solve(yield_=True) as models:
            for model in models:
                # Copied at once: a model is invalid as soon as the solver moves on.
                atoms: Atoms = {name: array("q") for name in job.wanted}
                for symbol in model.symbols(shown=True):
                    if (entry := decoded.get(symbol)) is None:
                        entry = decoded[symbol] = _decode(str(symbol), job)
                    if entry[0]:
                        atoms[entry[0]].append(entry[1])
                yield atoms
    except MemoryError:
        raise LimitError(f"clingo ran out of memory on {job.name}.") from None
    except RuntimeError as error:
        raise RuleError(f"clingo rejects {job.name}: {''.join(messages) or error}") from None


def _decode(atom: str, job: Job) -> tuple[str, int]:
    """The predicate and the key of a wanted atom; no predicate for whatever else is shown."""
    name = atom.partition("(")[0]
    if name not in job.wanted:
        return "", 0
    found = _ITEM_ATOM.fullmatch(atom)
    ids = [int(number) for number in found.groups() if number] if found else []
    if len(ids) != job.wanted[name] or max(ids) >= job.size:
        raise RuleError(
            f"{job.name} derives {atom}, whose arguments are not items. "
            "Items reach the rules as numbers without meaning: pass them on unchanged."
        )
    return name, ids[0] << 32 | ids[-1]
