"""What `prove` returns, and how it reads."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from logicpref.backends.finite.relation import Relation
from logicpref.errors import FileError
from logicpref.files.raw.output import Writable, whole_text_file
from logicpref.pictures.hasse import hasse
from logicpref.pictures.picture import Picture, diagram
from logicpref.workbench.prove.search import ITEMS

PROVED, BOUNDED, REFUTED = "proved", "bounded", "refuted"


@dataclass(frozen=True)
class Counterexample:
    """A request on which a claim fails. `contract` takes its `prefs`, `drop` and `protect`.

    removed: the operator's answer, or one of them; None if it has none.
    reason, witness: the violation in words, and its items.
    beside: the other relations that show it, such as the answer of a second operator.
    """

    prefs: Relation
    drop: Relation
    protect: Relation
    removed: Relation | None
    reason: str
    witness: tuple[str, ...]
    beside: Mapping[str, frozenset[tuple[str, ...]]]

    def draw(self) -> Picture:
        """The order as a Hasse diagram, with the request and the answer marked."""
        removed = self.drop if self.removed is None else self.removed & self.prefs
        return diagram(hasse(self.prefs, self.drop, removed, self.protect, len(ITEMS)))

    def save(self, path: Writable) -> None:
        """Write the request as one JSON file, which `logicpref contract` reads."""
        require_json(path)
        case = {role: sorted(getattr(self, role)) for role in ("prefs", "drop", "protect")}
        with whole_text_file(path) as stream:
            print(json.dumps(case), file=stream)

    def __str__(self) -> str:
        rows: dict[str, Any] = {"prefs": self.prefs, "drop": self.drop}
        rows |= {"protect": self.protect} if self.protect else {}
        rows |= {} if self.removed is None else {"removed": self.removed}
        texts = {
            name: ", ".join(map(_tuple, sorted(each))) or "nothing"
            for name, each in [*rows.items(), *self.beside.items()]
        }
        texts["witness"] = ": ".join(filter(None, [_tuple(self.witness), self.reason]))
        width = max(map(len, texts))
        return "\n".join(f"{name:{width}}  {text}" for name, text in texts.items())


@dataclass(frozen=True)
class Proof:
    """The verdict on a claim. It is true in a condition only if the claim is proved.

    status: `proved` for all finite orders, `refuted`, or `bounded`, which is neither.
    items: the number of items in the counterexample; else, up to how many there is none.
    assumptions: what the verdict takes for granted, one sentence each.
    reason: how the claim was proved, or why it was not.
    """

    status: str
    operator: str
    claim: str
    items: int
    counterexample: Counterexample | None
    assumptions: tuple[str, ...]
    reason: str

    def __bool__(self) -> bool:
        return self.status == PROVED

    def __str__(self) -> str:
        subject = f'"{self.claim}" for {self.operator}'
        lines = {
            PROVED: [f"proved: {subject}, on all finite orders.", self.reason],
            BOUNDED: [
                f"bounded: {subject} has no counterexample on up to {self.items} items.",
                self.reason,
            ],
            REFUTED: [
                f"refuted: {subject}, on {self.items} items, and on no fewer.",
                *(f"  {line}" for line in str(self.counterexample).splitlines()),
            ],
        }[self.status]
        return "\n".join([*lines, *(f"Assumed: {each}" for each in self.assumptions)])


def require_json(path: Writable) -> None:
    if not str(path).lower().endswith(".json"):
        raise FileError(f"A counterexample is saved as JSON. End the name {path} in .json.")


def _tuple(items: tuple[str, ...]) -> str:
    is_pair = len(items) == 2 and set(items) <= set(ITEMS)
    return " > ".join(items) if is_pair else f"({', '.join(items)})" if items else ""
