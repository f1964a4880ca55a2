"""What the referee asks and is told: cases, answers, faults, and their lines of JSON."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Literal, Protocol

from logicpref.files.raw.content import excerpt
from logicpref.operators import methods

Pair = tuple[str, str]
PairList = tuple[Pair, ...]
FaultKind = Literal["difference", "crash", "hang", "garbage"]

# What a candidate can be held to, each with a method of `contract` that gives a right answer.
# Under the name `minimal`, any minimal contractor is right, not only the one that method gives.
ANY_MINIMAL = methods.MINIMAL.name
METHODS = {**methods.METHODS, ANY_MINIMAL: methods.PREFIX}
ROLES = ("prefs", "drop", "protect")


@dataclass(frozen=True)
class Case:
    """One question. The pairs keep their order, as a fault may depend on it."""

    method: str
    prefs: PairList
    drop: PairList
    protect: PairList = ()
    group: str = field(default="", compare=False)
    # What the paper calls it, if it is one of the paper's.
    example: str = field(default="", compare=False)

    @property
    def items(self) -> list[str]:
        return sorted({item for pair in self.prefs for item in pair})

    def as_json(self) -> dict[str, Any]:
        pairs = {role: [list(pair) for pair in getattr(self, role)] for role in ROLES}
        return {"method": self.method, **pairs}


@dataclass(frozen=True)
class Refusal:
    """The answer that protection is impossible."""

    message: str


Answer = frozenset[Pair] | Refusal


class Fault(Exception):
    """How a candidate failed on a case. Only a difference has an answer."""

    def __init__(self, kind: FaultKind, detail: str = "", answer: Answer | None = None) -> None:
        super().__init__(detail)
        self.kind, self.detail, self.answer = kind, detail, answer


class Candidate(Protocol):
    """An implementation under test."""

    name: str
    # What a reader must know so as not to make too much of a pass.
    caveats: tuple[str, ...]
    # False if its answers are on record, so that it cannot be asked a smaller case.
    takes_new_cases: bool

    def ask(self, case: Case, seconds: float) -> Answer:
        """Its answer within that time, or else a Fault."""

    def reset(self, *, gently: bool = False) -> None:
        """End whatever runs for it, so that the next case starts afresh."""

    def rerun(self, case: Case, file: str) -> str | None:
        """A shell command that gives its answer to the case, which is saved in that file."""


def json_line(value: dict[str, Any]) -> str:
    return json.dumps(value) + "\n"


def answer_as_json(answer: Answer) -> dict[str, Any]:
    if isinstance(answer, Refusal):
        return {"error": answer.message}
    return {"removed": sorted(answer)}


# The readers below raise ValueError with a clause, which the caller puts in its own sentence.


def object_in(line: str, where: str = "on one line") -> dict[str, Any]:
    """The JSON object on a line, or in some other whole text."""
    try:
        value = json.loads(line, object_pairs_hook=_without_repeats, parse_int=_number)
    except (json.JSONDecodeError, RecursionError):
        value = None
    if not isinstance(value, dict):
        raise ValueError(f"it is no JSON object {where}")
    return value


def case_in(members: dict[str, Any]) -> Case:
    prefs, drop, protect = (pairs_under(role, members) for role in ROLES)
    if members.get("method") not in list(METHODS):
        raise ValueError(f'"method" is none of {", ".join(METHODS)}')
    group, example = (str(members.get(label) or "") for label in ("group", "example"))
    return Case(members["method"], prefs, drop, protect, group, example)


def answer_in(members: dict[str, Any]) -> Answer:
    # Typed languages tend to write both members, and leave the unused one null.
    removed, error = members.get("removed"), members.get("error")
    if (removed is None) == (error is None):
        raise ValueError('it must have exactly one of "removed" and "error"')
    if error is None:
        return frozenset(pairs_under("removed", members))
    if not isinstance(error, str):
        raise ValueError('"error" is no string')
    return Refusal(error)


def pairs_in(entries: Iterable[Any]) -> PairList:
    pairs = []
    for entry in entries:
        match entry:
            case [str(better), str(worse)]:
                pairs.append((str(better), str(worse)))
            case _:
                raise ValueError(f"{excerpt(str(entry))} is no pair of two strings")
    return tuple(pairs)


def pairs_under(key: str, members: dict[str, Any]) -> PairList:
    if not isinstance(members.get(key), list):
        raise ValueError(f'it has no list of pairs under "{key}"')
    return pairs_in(members[key])


def _without_repeats(members: list[tuple[str, Any]]) -> dict[str, Any]:
    value = dict(members)
    if len(value) < len(members):
        raise ValueError("it has the same key twice")
    return value


def _number(digits: str) -> int | float:
    # Python refuses to convert very long integers.
    return int(digits) if len(digits) < 100 else float(digits)
