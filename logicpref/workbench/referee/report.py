"""The outcome of a cross-check: its wording, and the files that reproduce a fault."""

import itertools
import os
import re
import secrets
import shlex
import shutil
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from logicpref.backends.finite.relation import Relation
from logicpref.files.raw.output import Writable
from logicpref.workbench.referee.judge import OPEN_METHODS, difference, expected, shown
from logicpref.workbench.referee.protocol import (
    METHODS,
    ROLES,
    Answer,
    Candidate,
    Case,
    Fault,
    FaultKind,
    Pair,
    Refusal,
    answer_as_json,
    json_line,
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
    examples: defaultdict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    protecting: int = 0
    impossible: int = 0

    def add(self, case: Case) -> None:
        self.groups[case.group] += 1
        self.examples[case.group] += re.findall(r"\b\d+\b", case.example)
        self.protecting += bool(case.protect)
        self.impossible += isinstance(expected(case), Refusal)

    def __len__(self) -> int:
        return self.groups.total()

    def lines(self) -> Iterator[str]:
        for group, count in self.groups.items():
            numbers = ", ".join(dict.fromkeys(self.examples[group]))
            yield f"{count:>7,}  {group} {numbers}".rstrip()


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
    lines += [f"It failed on the paper's {case.example}."] * bool(case.example)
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


def saved(
    report: Report, parent: Writable, candidate: Candidate, case: Case, answer: Answer | None
) -> Report:
    """The report, with where its files are. A failure to write them must not hide the fault."""
    texts = {
        "case.json": json_line(case.as_json()),
        "expected.json": json_line(answer_as_json(expected(case))),
        "report.txt": f"{report}\n",
    }
    if answer is not None:
        texts["answer.json"] = json_line(answer_as_json(answer))
    try:
        folder = _new_folder(Path(parent), case.method, texts)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        note = f"Cannot save the case in {os.fspath(parent)}: {cause}. Name another folder."
        return replace(report, _lines=(*report._lines, "", note))
    file = shlex.quote(str(folder / "case.json"))
    commands = [f"logicpref contract {file} --method {METHODS[case.method].name}"]
    commands += filter(None, [candidate.rerun(case, file)])
    notes = (f"Saved in {folder}. To reproduce:", *(f"  {each}" for each in commands))
    return replace(report, saved=folder, _lines=(*report._lines, "", *notes))


def _new_folder(parent: Path, stem: str, texts: dict[str, str]) -> Path:
    draft = parent / f".logicpref-{secrets.token_hex(8)}.part"
    try:
        draft.mkdir(parents=True)
        for name, text in texts.items():
            (draft / name).write_bytes(text.encode())
        numbers = itertools.count(1)
        while True:
            folder = parent / f"{stem}-{next(numbers)}"
            try:
                if not os.path.lexists(folder):
                    return draft.rename(folder)
            except OSError:
                if not folder.exists():  # else another run has just taken the name
                    raise
    finally:
        shutil.rmtree(draft, ignore_errors=True)
