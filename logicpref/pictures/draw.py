"""`draw`: picks the picture that suits a relation, a formula or a contraction."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from logicpref.backends.finite.relation import Relation
from logicpref.backends.order import require_order
from logicpref.backends.select import gather
from logicpref.errors import LogicPrefError
from logicpref.operators.contraction import Contraction, Patch, request_of
from logicpref.pictures.hasse import hasse, patch_diagram
from logicpref.pictures.picture import Picture, diagram
from logicpref.pictures.style import ALSO_REMOVED, DROPPED, KEPT, PROTECTED

MAX_ITEMS = 20
# A notebook shows every value that a cell ends in, and must not stall on one.
_MOST_PAIRS_UNASKED = 1_000_000


def draw(
    subject: Any,
    *,
    table: Any = None,
    axes: Sequence[str] | None = None,
    id: str | None = None,
    missing: str = "error",
    max_items: int = MAX_ITEMS,
) -> Picture:
    """A picture of preferences, or of a contraction of them.

    A finite relation gives a Hasse diagram, of at most `max_items` items around the change. A
    formula on one attribute gives regions of the plane. With `table`, either gives a scatter plot
    of the best rows on the two columns `axes`, named by the column `id`. The `.patch` of a
    contraction gives the stated edges around it, with those to remove and to add.

    >>> picture = draw(Relation.chain(["tea", "coffee", "cola"]))
    >>> picture.dot.count("->")
    2
    """
    if isinstance(subject, Patch):
        if not isinstance(subject.edges, Relation) or any(x is not None for x in (table, axes, id)):
            raise LogicPrefError("A patch is drawn as a diagram of pairs in memory, with no table.")
        most = _checked(max_items)
        return diagram(patch_diagram(subject.edges, subject.remove, subject.add, most))
    change = subject if isinstance(subject, Contraction) else None
    parts = (change.drop, change.removed, change.protect) if change else ((), (), ())
    backend, (prefs, drop, removed, protect) = gather(change.prefs if change else subject, *parts)
    if table is not None:
        from logicpref.pictures.scatter import scatter

        return scatter(table, prefs, change.kept if change else None, axes, id, missing)
    if axes is not None or id is not None:
        raise LogicPrefError("The axes and the id are columns of a table. Give the table too.")
    if not backend.is_finite:
        from logicpref.pictures.regions import regions

        marked = [(DROPPED, drop), (ALSO_REMOVED, removed), (PROTECTED, protect)]
        return regions([*marked, (KEPT, prefs)])
    most = _checked(max_items)
    if not backend.in_memory:
        raise LogicPrefError("Only a relation in memory can be drawn. Load it: Relation(stored).")
    prefs = prefs.closure()
    require_order(backend, prefs)
    return diagram(hasse(prefs, drop, removed, protect, most))


def _checked(max_items: int) -> int:
    if not isinstance(max_items, int | np.integer) or max_items < 2:
        raise LogicPrefError(f"A diagram has at least 2 items, not {max_items!r}.")
    return max_items


def notebook_display(subject: Any) -> dict[str, str]:
    """The picture if there can be one. Without, a notebook falls back on the repr."""
    is_finite_change = isinstance(subject, Contraction) and isinstance(subject.removed, Relation)
    if is_finite_change and not 0 < (request_of(subject).size() or 0) <= _MOST_PAIRS_UNASKED:
        return {}
    prefs = subject.prefs if isinstance(subject, Contraction) else subject
    if isinstance(prefs, Relation) and not 0 < len(prefs) <= _MOST_PAIRS_UNASKED:
        return {}
    # The diagram of a set that is no order, such as the removed pairs, would show other pairs.
    if isinstance(prefs, Relation) and not prefs.is_order():
        return {}
    try:
        return draw(subject)._repr_mimebundle_()
    except LogicPrefError:
        return {}
