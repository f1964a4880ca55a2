"""`crosscheck`: checks its arguments, and picks the candidate and the cases."""

import os
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from logicpref.datalog.loader import RuleChoice
from logicpref.deadline import Deadline
from logicpref.errors import LogicPrefError, require_choice, warn
from logicpref.files.raw.content import Readable
from logicpref.files.raw.output import Writable
from logicpref.workbench.referee.answers import RecordedAnswers
from logicpref.workbench.referee.cases import Extent, generate
from logicpref.workbench.referee.command import CaseFileCommand, Command
from logicpref.workbench.referee.edited_rules import EditedRules
from logicpref.workbench.referee.function import Function
from logicpref.workbench.referee.protocol import METHODS, Candidate, Case, Pair
from logicpref.workbench.referee.report import Report
from logicpref.workbench.referee.suite import read_suite, write_suite
from logicpref.workbench.referee.trial import Trial

TIMEOUT_SECONDS = 10.0
# Timers overflow far beyond this.
_MAX_TIMEOUT_SECONDS = 10**7

Implementation = (
    Callable[[list[Pair], list[Pair], list[Pair]], Iterable[Any]] | Sequence[str | os.PathLike[str]]
)


def crosscheck(
    candidate: Implementation | None = None,
    method: str | None = None,
    *,
    rules: RuleChoice = None,
    suite: Readable | None = None,
    answers: Readable | None = None,
    case_file: bool = False,
    protect: bool = True,
    items: int = Extent.items,
    random: int = Extent.random,
    seed: int = Extent.seed,
    timeout: float = TIMEOUT_SECONDS,
    time_limit: float | None = None,
    save: Writable | None = None,
) -> Report:
    """Test another implementation of contraction, and shrink the first case that it fails.

    The report is true on a pass. One that fails is also logged as a warning, so that a bare
    `assert crosscheck(f)` shows all of it.

    candidate: a function of (prefs, drop, protect), three lists of pairs of strings, that returns
        the removed pairs, and raises ProtectionError where protection is impossible.
        Or a command, as a list of words, that answers each line of JSON with another.
    method: `prefix` (the default), `suffix` and `meet` expect the exact set. `minimal` accepts any
        protecting minimal contractor, and `smallest` any of the least size.
    rules: in place of a candidate, an edited rule file or folder.
    suite: an exported suite, whose cases and method are used in place of generated ones.
    answers: in place of a candidate, a file with a line of JSON for each case of `suite`.
    case_file: run the command once for each case, with the path of a file that holds it as its
        last word, or in place of `{case}`.
    protect: False leaves out the cases with pairs to protect.
    items: try every order on up to this many items.
    random, seed: how many larger random cases follow, and which.
    timeout: seconds for one answer, after which the candidate has hung.
    time_limit: seconds for the whole run, after which TimeLimitError is raised.
    save: a folder in which to save the files that reproduce a fault.

    >>> def only_drop(prefs, drop, protect):
    ...     return drop
    >>> report = crosscheck(only_drop)
    >>> bool(report), report.fault, len(report.case["prefs"]), len(report.missing)
    (False, 'difference', 3, 1)
    """
    run = Run(method, suite, protect, Extent(items, random, seed), Deadline.after(time_limit))
    report = run.check(candidate, rules, timeout, save, answers=answers, case_file=case_file)
    if not report:
        # pytest cuts the repr of what is asserted to one short line, but shows logs in full.
        warn(str(report))
    return report


@dataclass(frozen=True)
class Run:
    """A choice of cases, to check a candidate on or to export."""

    method: str | None
    suite: Readable | None
    protect: bool
    extent: Extent
    deadline: Deadline | None
    progress: Callable[[int], object] | None = None

    def check(
        self,
        implementation: object,
        rules: RuleChoice,
        timeout: float,
        save: Writable | None,
        *,
        answers: Readable | None = None,
        case_file: bool = False,
    ) -> Report:
        if sum(each is not None for each in (implementation, rules, answers)) != 1:
            raise LogicPrefError(
                "Name one thing to check: a function, a command, rules, or a file of answers."
            )
        if case_file and (implementation is None or callable(implementation)):
            raise LogicPrefError("Only a command reads a case file. Leave that option out.")
        if answers is not None:
            _require_own_suite(answers, self.suite)
        if not isinstance(timeout, int | float) or not timeout > 0:
            raise LogicPrefError(f"timeout takes a positive number of seconds, not {timeout!r}.")
        if not isinstance(save, str | os.PathLike | None):
            raise LogicPrefError(f"save takes the path of a folder, not {save!r}.")
        method, cases = self._cases()
        candidate: Candidate
        protect = self.protect
        if answers is not None:
            cases = list(cases)
            candidate = RecordedAnswers(answers, cases, protect)
        elif rules is None:
            candidate = _candidate(implementation, case_file, self.deadline)
        else:
            candidate = EditedRules(rules, method, protect, self.deadline)
            protect = protect and candidate.takes_protection
        cases = cases if protect else self._unprotected(cases)
        trial = Trial(candidate, min(timeout, _MAX_TIMEOUT_SECONDS), self.deadline)
        return trial.run(method, cases, save, self._tick)

    def export(self, path: Writable) -> int:
        """Write the cases with their answers, and give their number."""
        method, cases = self._cases()
        listed: list[Case] = []
        for case in cases if self.protect else self._unprotected(cases):
            self._tick(len(listed))
            listed.append(case)
        write_suite(path, method, listed, self._tick)
        return len(listed)

    def _cases(self) -> tuple[str, Iterable[Case]]:
        method = "prefix" if self.method is None else self.method
        require_choice("method", method, METHODS)
        cases: Iterable[Case]
        if self.suite is None:
            cases = generate(method, self.extent)
        elif self.extent != Extent():
            raise LogicPrefError("A suite brings its own cases. Leave out items, random and seed.")
        else:
            cases = read_suite(self.suite, self._tick)
            method = cases[0].method
            if self.method not in (None, method):
                raise LogicPrefError(
                    f"The suite is for the method {method}, not {self.method}. "
                    "Leave the method out, or export a suite for it."
                )
        return method, cases

    def _unprotected(self, cases: Iterable[Case]) -> Iterable[Case]:
        is_empty = True
        for case in cases:
            if not case.protect:
                is_empty = False
                yield case
        if is_empty:
            raise LogicPrefError(
                "Every case of the suite has pairs to protect, so none is left to check without "
                "protection. Use another suite."
            )

    def _tick(self, count: int) -> None:
        if self.deadline:
            self.deadline.remaining()
        if self.progress:
            self.progress(count)


def _require_own_suite(answers: Readable, suite: Readable | None) -> None:
    if suite is None:
        raise LogicPrefError("Answers need their questions. Name the suite that they answer too.")
    if isinstance(answers, str | os.PathLike) and isinstance(suite, str | os.PathLike):
        with suppress(OSError, ValueError):
            if Path(answers).samefile(suite):
                raise LogicPrefError(
                    f"{os.fspath(answers)} is the suite itself, so nothing could fail. "
                    "Name the file that your program wrote."
                )


def _candidate(implementation: object, case_file: bool, deadline: Deadline | None) -> Candidate:
    if callable(implementation):
        return Function(implementation)
    words = implementation if isinstance(implementation, list | tuple) else ()
    if not words or not all(isinstance(word, str | os.PathLike) for word in words):
        raise LogicPrefError(
            f"Cannot check {implementation!r}. Give a function, a command as a list of words such "
            "as ['node', 'contract.js'], or a rule file as rules=PATH."
        )
    kind = CaseFileCommand if case_file else Command
    return kind([os.fspath(word) for word in words], deadline)
