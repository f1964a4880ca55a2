"""A claim and the operators that it reads, joined into one program whose inputs are left open.

The search and the proof both work on this text. Each part has a prefix of its own: `given_` for the
request, `claim_`, and `run0_`, `run1_`, ... for each time that an operator is run.
"""

import re
from dataclasses import dataclass
from functools import cached_property

from logicpref.workbench.prove.descent import settles
from logicpref.workbench.prove.syntax import Rule, flat_rules, renamed

VIOLATION = "claim_violation"
GIVEN = ("given_pref/2", "given_drop/2", "given_protect/2")

# What `contract` demands of its input. A cycle would give a pair that is preferred to itself.
_FAULTS = {
    "{0}pref(A,A)": "pref has a loop",
    "{0}pref(A,B), {0}pref(B,C), not {0}pref(A,C)": "pref is not transitive",
    "{0}drop(A,B), not {0}pref(A,B)": "drop has a pair that is no preference",
    "given_protect(A,B), not {0}pref(A,B)": "pref lacks a protected pair",
    "{0}drop(A,B), given_protect(A,B)": "drop has a protected pair",
}
# The constraints that make the given pairs a request. Every operator gets `protect` closed.
REQUEST = "".join(f":- {fault.format('given_')}.\n" for fault in _FAULTS) + (
    ":- given_protect(A,B), given_protect(B,C), not given_protect(A,C).\n"
)


@dataclass(frozen=True)
class Operator:
    """The text of an operator's files, and how `contract` runs them.

    is_portable: recursion through `not` has the well-founded meaning, and must decide every pair.
    is_judged: it must have an answer. That is taken for granted of one that only a claim names.
    """

    name: str
    codes: tuple[str, ...]
    is_portable: bool
    optimises: bool
    is_judged: bool = True

    def text(self, prefix: str, inputs: str = "given_", under_not: str = "") -> str:
        return renamed(self.codes, prefix, under_not) + (
            f"{prefix}pref(A,B) :- {inputs}pref(A,B).\n"
            f"{prefix}drop(A,B) :- {inputs}drop(A,B).\n"
            f"{prefix}protect(A,B) :- given_protect(A,B).\n"
        )

    @property
    def marking_stuck(self) -> str:
        """Its text, in which a constraint derives `stuck` and rules nothing out."""
        return re.sub(r"(?m)^#false", "stuck", self.text("run0_"))

    @cached_property
    def rules(self) -> tuple[Rule, ...]:
        return flat_rules(self.text("run0_"))

    @cached_property
    def settles(self) -> bool:
        """Without its choices and its constraints, it has just one answer set on every order."""
        forced = [rule for rule in self.rules if not rule.is_choice]
        return settles(forced, GIVEN)

    @property
    def chooses(self) -> bool:
        return any(rule.is_choice for rule in self.rules)

    @property
    def restricts(self) -> bool:
        return any(rule.restricts for rule in self.rules)

    @property
    def is_opaque(self) -> bool:
        """Whether it has an answer can only be told by solving it, request by request."""
        if self.restricts:
            return self.chooses or not self.settles
        return not (self.settles or self.is_portable)


@dataclass(frozen=True)
class Run:
    """An operator, run for the claim, which reads the answer as `LABEL` + `removed`.

    asks: which of `pref` and `drop` the claim defines for it. The others are the request's.
    """

    label: str
    operator: Operator
    asks: tuple[str, ...] = ()


@dataclass(frozen=True)
class Question:
    """One claim on all requests with something to protect, or on all with nothing.

    compares: some rule sorts items by name, so that every naming must be tried.
    arities: those of the claim's `violation`.
    shown: the claim's own predicates that belong to a witness.
    compares_answers: it is violated only if one operator has an answer that the other lacks.
    """

    claim: tuple[str, ...]
    runs: tuple[Run, ...]
    is_protecting: bool
    compares: bool
    arities: frozenset[int]
    shown: tuple[tuple[str, int], ...]
    compares_answers: bool

    @property
    def judged(self) -> list[Operator]:
        return list(dict.fromkeys(run.operator for run in self.runs if run.operator.is_judged))

    @property
    def is_slow(self) -> bool:
        """Some requests must be taken one by one, which is feasible on few items only."""
        return (
            any(run.operator.optimises for run in self.runs)
            or any(operator.is_opaque for operator in self.judged)
            or (self.compares_answers and any(operator.chooses for operator in self.judged))
        )

    @property
    def text(self) -> str:
        """The request, every run and the claim."""
        parts = [
            REQUEST,
            renamed(self.claim, "claim_"),
            "claim_pref(A,B) :- given_pref(A,B). claim_drop(A,B) :- given_drop(A,B).",
            "claim_protect(A,B) :- given_protect(A,B).",
        ]
        for number, run in enumerate(self.runs):
            inputs = f"asked{number}_" if run.asks else "given_"
            parts += [
                _asking(run, inputs) if run.asks else "",
                run.operator.text(f"run{number}_", inputs),
                f"claim_{run.label}removed(A,B) :- run{number}_removed(A,B).",
            ]
        return "\n".join(parts)


def _asking(run: Run, inputs: str) -> str:
    """A further request. A faulty one is a violation, and the first request is run in its place."""
    raw, faulty = f"{inputs}raw_", f"{inputs}faulty"
    lines = [f"{faulty} :- {fault.format(raw)}." for fault in _FAULTS]
    for role in ("pref", "drop"):
        source = f"claim_{run.label}" if role in run.asks else "given_"
        lines += [
            f"{raw}{role}(A,B) :- {source}{role}(A,B).",
            f"{inputs}{role}(A,B) :- {raw}{role}(A,B), not {faulty}.",
            f"{inputs}{role}(A,B) :- given_{role}(A,B), {faulty}.",
        ]
    why = f"contract would refuse the request for {run.label}removed"
    for fault, cause in _FAULTS.items():
        lines += [f'{VIOLATION}("{why}: {run.label}{cause}") :- {fault.format(raw)}.']
    return "\n".join(lines)
