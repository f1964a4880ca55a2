"""What stands behind a Formula: a user's text, a computed diagram, or a combination of them.

Each has a text, a tree and a diagram, and works out those it was not given only on demand.
"""

import re
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Literal, TypeAlias

from logicpref.backends.formula.diagrams.diagram import (
    Diagram,
    build_diagram,
    load,
    save,
    workspace_for,
)
from logicpref.backends.formula.diagrams.simplify import simplify
from logicpref.backends.formula.language.grammar import require_short
from logicpref.backends.formula.language.parser import parse
from logicpref.backends.formula.language.printer import show
from logicpref.backends.formula.language.syntax import (
    FALSE,
    Node,
    Value,
    all_of,
    any_of,
    holds,
    negate,
    require_shallow,
)
from logicpref.backends.formula.language.values import UNORDERED, Kinds, merge_kinds

ExactRow: TypeAlias = Mapping[str, Value]
Word: TypeAlias = Literal["and", "or", "and not"]

_QUOTED = r"""'[^']*'|"[^"]*"|`[^`]*`"""
_COMMENTS = re.compile(rf"(\bo'\.|{_QUOTED})|#[^\r\n]*")
_STRUCTURE = re.compile(rf"\bo'\.|{_QUOTED}|([()]|(?<![^\W\d])or\b)", re.IGNORECASE)


class Written:
    """A formula as its user wrote it."""

    def __init__(self, text: str, ordered: tuple[str, ...] = ()) -> None:
        self.text, self._ordered = text, ordered
        self.tree, self.kinds = parse(text, ordered)
        self.depth = self.tree.depth

    @cached_property
    def diagram(self) -> Diagram:
        return build_diagram(self.tree, self.kinds)

    def holds(self, x: ExactRow, y: ExactRow) -> bool:
        return holds(self.tree, x, y)

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return Written, (self.text, self._ordered)


class Computed:
    """A relation that came out of a computation."""

    depth = 0

    def __init__(self, diagram: Diagram) -> None:
        self.diagram = diagram
        self.kinds = diagram.kinds

    @cached_property
    def tree(self) -> Node:
        return simplify(self.diagram)

    @cached_property
    def text(self) -> str:
        text = show(self.tree)
        require_short(text)
        return text

    def holds(self, x: ExactRow, y: ExactRow) -> bool:
        return self.diagram.holds(x, y)

    def __reduce__(self) -> tuple[type, tuple[Diagram]]:
        return Computed, (self.diagram,)


class Combined:
    """The intersection or union of several forms, less some others. Each keeps its text."""

    def __init__(
        self,
        word: Literal["and", "or"],
        parts: "tuple[Form, ...]",
        excluded: "tuple[Form, ...]",
        kinds: Kinds,
        depth: int,
    ) -> None:
        require_shallow(depth)
        self.word, self.parts, self.excluded = word, parts, excluded
        self.kinds, self.depth = kinds, depth

    @cached_property
    def tree(self) -> Node:
        trees = [part.tree for part in self.parts] + [negate(part.tree) for part in self.excluded]
        return all_of(trees) if self.word == "and" else any_of(trees)

    @cached_property
    def text(self) -> str:
        texts = [_uncommented(part.text) for part in self.parts]
        if self.word == "and":
            texts = [f"({text})" if _is_disjunction(text) else text for text in texts]
        texts += [f"not ({_uncommented(part.text)})" for part in self.excluded]
        text = f" {self.word} ".join(texts)
        require_short(text)
        return text

    @cached_property
    def diagram(self) -> Diagram:
        diagrams = [part.diagram for part in self.parts + self.excluded]
        workspace = workspace_for(self.kinds, diagrams)
        relations = [load(workspace, diagram) for diagram in diagrams]
        join = workspace.intersection if self.word == "and" else workspace.union
        relation = workspace.fold(join, relations[: len(self.parts)])
        for excluded in relations[len(self.parts) :]:
            relation = workspace.difference(relation, excluded)
        return save(workspace, relation)

    def holds(self, x: ExactRow, y: ExactRow) -> bool:
        join = all if self.word == "and" else any
        return join(part.holds(x, y) for part in self.parts) and not any(
            part.holds(x, y) for part in self.excluded
        )

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return Combined, (self.word, self.parts, self.excluded, self.kinds, self.depth)


Form: TypeAlias = Written | Computed | Combined


def reconciled(forms: Sequence[Form]) -> list[Form]:
    """The forms, with a quoted date read as one wherever another of them orders its attribute."""
    ordered = {name for form in forms for name, kind in form.kinds.items() if kind not in UNORDERED}

    def reread(form: Form) -> Form:
        if isinstance(form, Written) and any(form.kinds.get(name) == "text" for name in ordered):
            return Written(form.text, tuple(ordered))
        return form

    return list(map(reread, forms))


def combine(left: Form, operation: Word, right: Form) -> Form:
    """The two joined by a word. A long run of one operation stays flat."""
    if operation == "and not" and left is right:
        return Computed(build_diagram(FALSE, {}))
    left, right = reconciled([left, right])
    word: Literal["and", "or"] = "or" if operation == "or" else "and"
    parts: tuple[Form, ...] = ()
    excluded: tuple[Form, ...] = ()
    depth = 0
    for source in (left,) if operation == "and not" else (left, right):
        if isinstance(source, Combined) and source.word == word:
            parts += source.parts
            excluded += source.excluded
            depth = max(depth, source.depth)
        else:
            parts += (source,)
            depth = max(depth, source.depth + 1)
    if operation == "and not":
        excluded += (right,)
        depth = max(depth, right.depth + 2)
    combined = Combined(word, parts, excluded, merge_kinds([left.kinds, right.kinds]), depth)
    if isinstance(left, Computed) and isinstance(right, Computed):
        return Computed(combined.diagram)  # there is no text of the user's to keep
    return combined


def _uncommented(text: str) -> str:
    return _COMMENTS.sub(lambda match: match[1] or "", text).strip()


def _is_disjunction(text: str) -> bool:
    """Whether the text has an `or` outside all brackets."""
    depth = 0
    for word in filter(None, _STRUCTURE.findall(text)):
        if word not in "()" and depth == 0:
            return True
        depth += (word == "(") - (word == ")")
    return False
