"""A derivation as a value, with its text and its JSON. Nothing here recurses."""

import json
import math
from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from types import MappingProxyType
from typing import Any

# Deeper steps start a tree of their own, so that the text grows linearly.
_MAX_INDENT = 16
_WORDING = {
    "fact": "{atom}  is a fact",
    "rule": "{atom}  follows",
    "chosen": "{atom}  was chosen",
    "external": "{atom}  is an #external that is {truth}",
    "absent": "not {atom}",
    "present": "{atom}  holds",
    "test": "{atom}  is {truth}",
    "underived": "{atom}  does not hold",
    "failed": "this rule fails",
    "unchosen": "this rule allows it, but it was not chosen",
    "missing": "needs {atom}, which does not hold",
    "blocked": "needs not {atom}, but that holds",
}


@dataclass(frozen=True, eq=False, repr=False)
class Derivation:
    """Why an atom holds in an answer set, or why it does not: one step, with its premises.

    `str()` gives an indented tree, and `to_json()` a flat list of the steps.

    Attributes:
        atom: The atom as text, without any `not`. For a test, the comparison or aggregate.
        holds: Whether `atom` is true in the answer set.
        kind: For an atom that holds, "fact", "rule", "chosen" (by a choice rule or a
            disjunction) or "external". For one that does not, "underived", with a premise for
            each rule that could give it: "failed", "unchosen" or "external". Other premises are
            "absent" (`not atom` is met), "present" (it holds, and is not derived here) and
            "test", whose own premises are what it counted. The last premise of a failed rule
            is what fails: "missing", "blocked" (`not atom` is not met) or a false "test".
        predicate: The atom's predicate, with `-` if it is classically negated. None for a test,
            and for a pattern such as `pref(tea,_)`.
        arguments: The atom's arguments, as your own values.
        file: The path of the rule's file, if this step applies a rule.
        line: The line on which that rule starts.
        rule: The text of that rule.
        bindings: The value of each of its variables, as text. For a failed rule, those that
            got furthest.
        note: Where a supplied fact came from, or any other remark.
        premises: The steps that this one rests on. No step rests on itself.
    """

    atom: str
    holds: bool
    kind: str
    predicate: str | None = None
    arguments: tuple[object, ...] = ()
    file: str | None = None
    line: int | None = None
    rule: str | None = None
    bindings: Mapping[str, str] = field(default_factory=dict)
    note: str | None = None
    premises: tuple["Derivation", ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "bindings", MappingProxyType(dict(self.bindings)))

    def to_json(self) -> str:
        """`{"steps": [...]}`: each step once, with its attributes and an `id`, which is its index.

        This step is the first, and `premises` lists ids.
        """
        rows = _flatten(self)
        last = len(rows) - 1
        steps = [
            {"id": at, **_own_fields(step)}
            | {"arguments": _plain(step.arguments), "premises": [last - each for each in premises]}
            for at, (step, premises) in enumerate(reversed(rows))
        ]
        return json.dumps({"steps": steps}, ensure_ascii=False)

    def __str__(self) -> str:
        rows = _flatten(self)
        lines: list[str] = []
        shown: set[int] = set()
        roots = deque([len(rows) - 1])
        while roots:
            if (root := roots.popleft()) in shown:
                continue
            lines += [""] if lines else []
            stack = [(root, 0)]
            while stack:
                at, depth = stack.pop()
                step, premises = rows[at]
                indent = "  " * depth
                if premises and at in shown:
                    lines.append(f"{indent}{_headline(step)} (see above)")
                elif premises and depth >= _MAX_INDENT:
                    lines.append(f"{indent}{_headline(step)} (see below)")
                    roots.append(at)
                else:
                    shown.add(at)
                    lines += [indent + line for line in _lines(step)]
                    stack += [(premise, depth + 1) for premise in reversed(premises)]
        return "\n".join(lines)

    def __repr__(self) -> str:
        return f"<Derivation of {self.atom}: {self.kind}, holds={self.holds}>"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Derivation):
            return NotImplemented
        ours, theirs = ([(_key(step), ids) for step, ids in _flatten(x)] for x in (self, other))
        return ours == theirs

    def __hash__(self) -> int:
        return hash(_key(self))

    def __reduce__(self) -> tuple[object, ...]:
        return _rebuild, ([(_own_fields(step), premises) for step, premises in _flatten(self)],)


def _key(step: Derivation) -> tuple[object, ...]:
    """What tells steps apart. The atom stands for its arguments, which need not be hashable."""
    bindings = frozenset(step.bindings.items())
    return step.atom, step.holds, step.kind, step.file, step.line, step.rule, bindings, step.note


def _own_fields(step: Derivation) -> dict[str, Any]:
    own = {each.name: getattr(step, each.name) for each in fields(step) if each.name != "premises"}
    return own | {"bindings": dict(step.bindings)}


def _flatten(root: Derivation) -> list[tuple[Derivation, tuple[int, ...]]]:
    """Each distinct step with the indices of its premises, which come before it."""
    rows: list[tuple[Derivation, tuple[int, ...]]] = []
    row_of_object: dict[int, int] = {}
    row_of_value: dict[object, int] = {}
    stack = [root]
    while stack:
        step = stack[-1]
        if waiting := [each for each in step.premises if id(each) not in row_of_object]:
            stack += waiting
            continue
        stack.pop()
        premises = tuple(row_of_object[id(each)] for each in step.premises)
        row = row_of_object[id(step)] = row_of_value.setdefault((_key(step), premises), len(rows))
        if row == len(rows):
            rows.append((step, premises))
    return rows


def _rebuild(rows: list[tuple[dict[str, Any], tuple[int, ...]]]) -> Derivation:
    steps: list[Derivation] = []
    for own, premises in rows:
        steps.append(Derivation(**own, premises=tuple(steps[at] for at in premises)))
    return steps[-1]


def _plain(value: object) -> object:
    """The value if JSON has its like, and otherwise its text."""
    if type(value) is tuple:
        return [_plain(part) for part in value]
    is_number = isinstance(value, int) or (isinstance(value, float) and math.isfinite(value))
    return value if is_number or value is None else str(value)


def _headline(step: Derivation) -> str:
    return _WORDING[step.kind].format(atom=step.atom, truth=str(step.holds).lower())


def _lines(step: Derivation) -> list[str]:
    place = f"  [{step.file}, line {step.line}]" if step.file else ""
    lines = [_headline(step) + place + (f"  ({step.note})" if step.note else "")]
    if step.rule and step.kind != "fact":
        lines.append(f"  | {step.rule}")
    if step.bindings:
        lines.append("  | with " + ", ".join(f"{x} = {y}" for x, y in step.bindings.items()))
    return lines
