"""Picks the algebra for some formulas: diagrams, or slices where they single out many rows."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from logicpref.backends.formula.diagrams.algebra import DiagramAlgebra
from logicpref.backends.formula.diagrams.diagram import load, save, workspace_for
from logicpref.backends.formula.forms import Assembled, Combined, Computed, Form, is_long
from logicpref.backends.formula.language.values import Kinds, merge_kinds
from logicpref.backends.formula.slices.algebra import SliceAlgebra
from logicpref.datalog.evaluate import Algebra
from logicpref.deadline import check_deadline
from logicpref.errors import LimitError

R = TypeVar("R")
T = TypeVar("T")


@dataclass(frozen=True)
class Loaded(Generic[R]):
    """Some forms as the relations of one algebra, and the way back."""

    algebra: Algebra[R]
    relations: list[R]
    form_of: Callable[[R], Form]


def reasoned(kinds: Kinds, forms: Sequence[Form], work: Callable[[Loaded[Any]], T]) -> T:
    """The outcome of some work on the forms, among tuples with at least these attributes."""
    kinds = merge_kinds([kinds, *(form.kinds for form in forms)])
    if not is_long(forms):
        return work(_as_diagrams(kinds, forms))
    try:
        return work(_as_slices(kinds, forms))
    except LimitError:
        check_deadline()
    try:
        return work(_as_diagrams(kinds, forms))
    except LimitError as error:
        check_deadline()
        raise LimitError(f"{error}\n{_why_long(kinds, forms)}") from None


def _why_long(kinds: Kinds, forms: Sequence[Form]) -> str:
    longest = max(forms, key=lambda form: form.rows)
    if isinstance(longest, Combined):
        return _why_long(kinds, longest.parts + longest.excluded)
    if new := [name for name in kinds if name not in longest.kinds]:
        return (
            f"The many single rows were given without {', '.join(new)}. Bring that attribute in "
            "first, and give the rows again."
        )
    return "This step needs the many single rows in one diagram. Take it before dropping them."


def _as_diagrams(kinds: Kinds, forms: Sequence[Form]) -> Loaded[Any]:
    workspace = workspace_for(kinds, [form.diagram for form in forms])
    rows = sum(form.rows for form in forms)
    relations = [load(workspace, form.diagram) for form in forms]
    return Loaded(
        DiagramAlgebra(workspace), relations, lambda x: Computed(save(workspace, x), rows)
    )


def _as_slices(kinds: Kinds, forms: Sequence[Form]) -> Loaded[Any]:
    trees = [form.tree for form in forms]
    algebra = SliceAlgebra(kinds, trees)
    return Loaded(algebra, list(map(algebra.load, trees)), lambda x: Assembled(x.tree(), kinds))
