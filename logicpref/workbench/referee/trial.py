"""Puts cases to a candidate until one fails, and then narrows that one down."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

from logicpref.backends.finite.relation import Relation
from logicpref.deadline import Deadline
from logicpref.errors import TimeLimitError
from logicpref.files.raw.output import Writable
from logicpref.workbench.referee.judge import is_right
from logicpref.workbench.referee.protocol import ROLES, Candidate, Case, Fault, Pair
from logicpref.workbench.referee.report import Coverage, Report, failed, passed, saved


@dataclass(frozen=True)
class Trial:
    """`timeout` is the candidate's time for one answer, and `deadline` ends the whole run."""

    candidate: Candidate
    timeout: float
    deadline: Deadline | None

    def run(
        self,
        method: str,
        cases: Iterable[Case],
        save: Writable | None,
        tick: Callable[[int], object],
    ) -> Report:
        candidate, coverage = self.candidate, Coverage()
        try:
            for case in cases:
                if fault := self._fault(case):
                    case, fault, history = self._narrowed(case, fault)
                    break
                coverage.add(case)
                tick(len(coverage))
            else:
                candidate.reset(gently=True)
                return passed(candidate.name, method, coverage, candidate.caveats)
        finally:
            candidate.reset()
        report = failed(candidate.name, case, fault, coverage, history)
        return report if save is None else saved(report, save, candidate, case, fault.answer)

    def _fault(self, case: Case) -> Fault | None:
        seconds = min(self.timeout, self.deadline.remaining()) if self.deadline else self.timeout
        try:
            answer = self.candidate.ask(case, seconds)
        except Fault as fault:
            if self.deadline and fault.kind == "hang" and seconds < self.timeout:
                self.deadline.remaining()  # raises: the time that ran out was the run's
            return fault
        return None if is_right(case, answer) else Fault("difference", answer=answer)

    def _narrowed(self, case: Case, fault: Fault) -> tuple[Case, Fault, str]:
        """The case to show, its fault, and a line that introduces it."""
        if not self.candidate.takes_new_cases:
            return case, fault, "The case, not shrunk, as only the suite's cases have answers:"
        if fault.kind == "hang":
            return case, fault, "The case, not shrunk, as each try could take as long:"
        has_hung = False

        def fails(smaller: Case) -> bool:
            nonlocal has_hung
            found = None if has_hung else self._fault(smaller)
            has_hung |= found is not None and found.kind == "hang"
            return found is not None and found.kind == fault.kind

        try:
            self.candidate.reset()
            # What is saved must fail on its own, and not through what came before it.
            for shown in dict.fromkeys([shrink(case, fails), case]):
                self.candidate.reset()
                if (again := self._fault(shown)) and again.kind == fault.kind:
                    sizes = f"from {len(case.items)} items to {len(shown.items)}"
                    return shown, again, "The case:" if shown == case else f"Shrunk {sizes}:"
        except TimeLimitError:
            return case, fault, "The case, not shrunk within the time limit:"
        history = (
            "The fault did not recur when the case was asked again. Look for state that is kept "
            "between cases, chance, or two lines for one case.\nThe case, not shrunk:"
        )
        return case, fault, history


def shrink(case: Case, fails: Callable[[Case], bool]) -> Case:
    """A failing case from which no one item or pair can be taken without curing it."""
    while smaller := next(filter(fails, _smaller(case)), None):
        case = smaller
    return case


def _smaller(case: Case) -> Iterator[Case]:
    for item in case.items:
        yield _without(case, {pair for pair in case.prefs if item in pair}, *ROLES)
    for role in ("protect", "drop"):
        for pair in getattr(case, role):
            yield _without(case, {pair}, role)
    # The order stays transitive only if the pair is implied by no others.
    for pair in Relation(case.prefs).reduction():
        yield _without(case, {pair}, *ROLES)


def _without(case: Case, pairs: set[Pair], *roles: str) -> Case:
    prefs, drop, protect = (
        tuple(pair for pair in getattr(case, role) if role not in roles or pair not in pairs)
        for role in ROLES
    )
    return replace(case, prefs=prefs, drop=drop, protect=protect)
