"""The outcome of a cross-check, and its wording."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from logicpref.backends.finite.relation import Relation
from logicpref.workbench.referee.judge import OPEN_METHODS, difference, expected, shown
from logicpref.workbench.referee.protocol import (
    ROLES,
    Answer,
    Case,
    Fault,
    FaultKind,
    Pair,
    Refusal,
)

_LINE_CHARACTERS = 2000
_VERBS = {
    "difference": "gave a wrong answer",
    "crash": "crashed",
    "hang": "hung",
    "garbage": "answered with garbage",
}


@dataclass(frozen=True, repr=False, kw_only=True)
class Report:
    """What `crosscheck` returns. It is true on a pass, and `str()` gives it in full.

    cases: how many cases passed.
    fault: None on a pass; else `difference`, `crash`, `hang` or `garbage`.
    case: the failing case after shrinking, as the JSON object that a program is sent; or None.
    missing, extra: the pairs that the answer to it lacks, and has too many.
    saved: the folder of files that reproduce the fault, or None.
    """

    method: str
    cases: int
    fault: FaultKind | None = None
    case: dict[str, Any] | None = field(default=None, hash=False)
    missing: Relation = field(default_factory=Relation)
    extra: Relation = field(default_factory=Relation)
    saved: Path | None = None
    _lines: tuple[str, ...]

    def __bool__(self) -> bool:
        return self.fault is None

    def __str__(self) -> str:
        return "\n".join(map(_printable, "\n".join(self._lines).split("\n")))

    def __repr__(self) -> str:
        return f"<Report: {_printable(self._lines[0])}>"


@dataclass
class Coverage:
    """The cases that have passed."""

    groups: Counter[str] = field(default_factory=Counter)
    protecting: int = 0
    impossible: int = 0

    def add(self, case: Case) -> None:
        self.groups[case.group] += 1
        self.protecting += bool(case.protect)
        self.impossible += isinstance(expected(case), Refusal)

    def __len__(self) -> int:
        return self.groups.total()

    def lines(self) -> Iterator[str]:
        for group, count in self.groups.items():
            yield f"{count:>7,}  {group}"


def passed(name: str, method: str, coverage: Coverage, caveats: Iterable[str]) -> Report:
    protection = "Protection was not checked: no case has pairs to protect."
    if coverage.protecting:
        protection = (
            f"Cases with pairs to protect: {coverage.protecting:,}, "
            f"of which {coverage.impossible:,} cannot be met."
        )
    headline = f"PASS: {name} is right for the method {method} on {_cases(len(coverage))}."
    lines = (headline, *coverage.lines(), protection, *caveats)
    return Report(method=method, cases=len(coverage), _lines=lines)


def failed(name: str, case: Case, fault: Fault, coverage: Coverage, history: str) -> Report:
    """`history` says how the case that failed first became this one."""
    lines = [f"FAIL: {name} {_VERBS[fault.kind]} for the method {case.method}."]
    lines += [fault.detail] * bool(fault.detail)
    lines += ["", history, *(f"  {role:<9} {_listed(getattr(case, role))}" for role in ROLES)]
    right = expected(case)
    is_one_of_many = case.method in OPEN_METHODS and not isinstance(right, Refusal)
    lines.append(f"  expected  {'for example ' * is_one_of_many}{_worded(right)}")
    missing = extra = Relation()
    if fault.answer is not None:
        found = difference(case, fault.answer)
        missing, extra = found.missing, found.extra
        lines += [f"  answered  {_worded(fault.answer)}", *found.lines]
    lines += ["", f"Before the fault, {_cases(len(coverage))} passed.", *coverage.lines()]
    return Report(
        method=case.method,
        cases=len(coverage),
        fault=fault.kind,
        case=case.as_json(),
        missing=missing,
        extra=extra,
        _lines=tuple(lines),
    )


def _cases(count: int) -> str:
    return f"{count:,} case{'s' * (count != 1)}"


def _worded(answer: Answer) -> str:
    return f"error: {answer.message}" if isinstance(answer, Refusal) else _listed(sorted(answer))


def _listed(pairs: Iterable[Pair]) -> str:
    return ", ".join(map(shown, pairs)) or "none"


def _printable(line: str) -> str:
    """A candidate's own words must neither fill the terminal nor steer it."""
    kept = line.expandtabs()[:_LINE_CHARACTERS]
    text = "".join(each if each.isprintable() else ascii(each)[1:-1] for each in kept)
    return text + "..." * (len(line) > _LINE_CHARACTERS)
