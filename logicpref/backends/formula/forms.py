"""What stands behind a Formula: a user's text, a computed tree or diagram, or a combination.

Each has a text, a tree and a diagram, and works out those it was not given only on demand.
"""

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, Literal, TypeAlias

from logicpref.backends.formula.diagrams.diagram import (
    Diagram,
    build_diagram,
    load,
    save,
    workspace_for,
)
from logicpref.backends.formula.diagrams.simplify import simplify
from logicpref.backends.formula.language.grammar import require_short
from logicpref.backends.formula.language.parser import Parsed, parse
from logicpref.backends.formula.language.printer import show
from logicpref.backends.formula.language.syntax import (
    FALSE,
    Node,
    Value,
    all_of,
    any_of,
    atoms,
    constants_in,
    holds,
    negate,
    require_shallow,
)
from logicpref.backends.formula.language.values import UNORDERED, Kinds, merge_kinds
from logicpref.backends.formula.parts import diagram_of_parts, text_in_parts
from logicpref.backends.formula.slices.algebra import singled_out
from logicpref.deadline import check_deadline
from logicpref.errors import LimitError

ExactRow: TypeAlias = Mapping[str, Value]
Word: TypeAlias = Literal["and", "or", "and not"]

MANY_ROWS = 12
_NODES_PER_ROW = 4

_QUOTED = r"""'[^']*'|"[^"]*"|`[^`]*`"""
_IN_PARTS = re.compile(r"\w+ :=")
_COMMENTS = re.compile(rf"(\bo'\.|{_QUOTED})|#[^\r\n]*")
_STRUCTURE = re.compile(rf"\bo'\.|{_QUOTED}|([()]|(?<![^\W\d])or\b)", re.IGNORECASE)


class _Form:
    """rows: about how many single rows it names. is_order, earlier: as in a History."""

    is_order = False
    earlier: tuple[Any, ...] = ()
    kinds: Kinds

    @cached_property
    def tree(self) -> Node:
        raise NotImplementedError

    @cached_property
    def rows(self) -> int:
        return singled_out(self.tree, len(self.kinds))

    @cached_property
    def constants(self) -> frozenset[tuple[str, Value]]:
        return frozenset(constants_in([self.tree]))

    @cached_property
    def diagram(self) -> Diagram:
        return build_diagram(self.tree, self.kinds)

    def holds(self, x: ExactRow, y: ExactRow) -> bool:
        return holds(self.tree, x, y)


class Written(_Form):
    """A formula as its user wrote it."""

    def __init__(self, text: str, parsed: Parsed, ordered: tuple[str, ...]) -> None:
        self.text, self._ordered = text, ordered
        self.tree, self.kinds, self.depth = parsed.tree, parsed.kinds, parsed.tree.depth

    def __reduce__(self) -> tuple[object, tuple[object, ...]]:
        return read_form, (self.text, self._ordered)


class Assembled(_Form):
    """A computed relation that is known by its tree. A short one is shown simplified."""

    depth = 0

    def __init__(self, tree: Node, kinds: Kinds) -> None:
        used = {atom.attribute for atom in atoms(tree)}
        self.tree, self.kinds = tree, {name: kind for name, kind in kinds.items() if name in used}

    @cached_property
    def text(self) -> str:
        return _within_limit(show(self.tree)) if is_long([self]) else Computed(self.diagram).text

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return Assembled, (self.tree, self.kinds)


class Computed(_Form):
    """A computed relation that is known by its diagram."""

    depth = 0
    _refusal = ""  # why it has no tree, which takes long to find out

    def __init__(self, diagram: Diagram, rows: int = 0) -> None:
        self.diagram, self.kinds = diagram, diagram.kinds
        # Its inputs' rows may be the same ones, but each new row leaves constants or nodes behind.
        sizes = (len(axis.constants) for axis in diagram.axes)
        self.rows = min(rows, max([len(diagram.nodes) // _NODES_PER_ROW, *sizes]))

    @cached_property
    def constants(self) -> frozenset[tuple[str, Value]]:
        return frozenset((x.attribute, c) for x in self.diagram.axes for c in x.constants)

    @cached_property
    def tree(self) -> Node:
        if not self._refusal:
            try:
                return simplify(self.diagram)
            except LimitError as error:
                check_deadline()
                self._refusal = str(error)
        raise LimitError(self._refusal)

    @cached_property
    def text(self) -> str:
        try:
            return _within_limit(show(self.tree))
        except LimitError:
            check_deadline()
            return _within_limit(text_in_parts(self.diagram))

    def holds(self, x: ExactRow, y: ExactRow) -> bool:
        return self.diagram.holds(x, y)

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return Computed, (self.diagram, self.rows)


class Combined(_Form):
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
        self.rows = sum(part.rows for part in parts + excluded)

    @cached_property
    def constants(self) -> frozenset[tuple[str, Value]]:
        return frozenset().union(*(part.constants for part in self.parts + self.excluded))

    @cached_property
    def tree(self) -> Node:
        trees = [part.tree for part in self.parts] + [negate(part.tree) for part in self.excluded]
        return all_of(trees) if self.word == "and" else any_of(trees)

    @cached_property
    def text(self) -> str:
        if any(_IN_PARTS.match(part.text) for part in self.parts + self.excluded):
            return Computed(self.diagram).text
        texts = [_uncommented(part.text) for part in self.parts]
        if self.word == "and":
            texts = [f"({text})" if _is_disjunction(text) else text for text in texts]
        texts += [f"not ({_uncommented(part.text)})" for part in self.excluded]
        return _within_limit(f" {self.word} ".join(texts))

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


Form: TypeAlias = Written | Assembled | Computed | Combined


def read_form(text: str, ordered: tuple[str, ...] = ()) -> Form:
    parsed = parse(text, ordered)
    return Computed(diagram_of_parts(parsed)) if parsed.parts else Written(text, parsed, ordered)


def is_long(forms: Sequence[Form]) -> bool:
    """Whether they name so many single rows that slices serve them better than a diagram."""
    several = any(len(form.kinds) > 1 for form in forms)
    if sum(form.rows for form in forms) <= (MANY_ROWS if several else 8 * MANY_ROWS):
        return False
    # However many rows they name, few constants make a small diagram.
    counts = Counter(name for name, _ in frozenset().union(*(form.constants for form in forms)))
    return math.prod(count + 1 for count in counts.values()) > 8 * MANY_ROWS


def written_attributes(form: Form) -> list[str]:
    """Those that a user typed, and so may have got wrong. Those of a row are no choice."""
    if isinstance(form, Combined):
        return [name for part in form.parts + form.excluded for name in written_attributes(part)]
    return list(form.kinds) if isinstance(form, Written) else []


def reconciled(forms: Sequence[Form]) -> list[Form]:
    """The forms, with a quoted date read as one wherever another of them orders its attribute."""
    ordered = {name for form in forms for name, kind in form.kinds.items() if kind not in UNORDERED}

    def reread(form: Form) -> Form:
        if isinstance(form, Written) and any(form.kinds.get(name) == "text" for name in ordered):
            return read_form(form.text, tuple(ordered))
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
    if isinstance(left, Written | Combined) or isinstance(right, Written | Combined):
        return combined  # for the sake of the user's text
    if is_long([combined]) or (word == "or" and type(left) is type(right) is Assembled):
        return Assembled(combined.tree, combined.kinds)
    return Computed(combined.diagram, combined.rows)


def _within_limit(text: str) -> str:
    require_short(text)
    return text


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
