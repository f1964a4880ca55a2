"""Picks the algebra for some formulas: diagrams, or slices where they single out many rows."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from logicpref.backends.formula.diagrams.algebra import DiagramAlgebra
from logicpref.backends.formula.diagrams.diagram import load, save, workspace_for
from logicpref.backends.formula.forms import Assembled, Computed, Form, is_long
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
    if is_long(forms):
        try:
            return work(_as_slices(kinds, forms))
        except LimitError:
            check_deadline()
    workspace = workspace_for(kinds, [form.diagram for form in forms])
    rows = sum(form.rows for form in forms)
    relations = [load(workspace, form.diagram) for form in forms]
    return work(
        Loaded(DiagramAlgebra(workspace), relations, lambda x: Computed(save(workspace, x), rows))
    )


def _as_slices(kinds: Kinds, forms: Sequence[Form]) -> Loaded[Any]:
    trees = [form.tree for form in forms]
    algebra = SliceAlgebra(kinds, trees)
    return Loaded(algebra, list(map(algebra.load, trees)), lambda x: Assembled(x.tree(), kinds))
