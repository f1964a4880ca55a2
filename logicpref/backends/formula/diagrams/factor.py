"""Write a list of cases as a syntax tree, with what they share pulled out."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import TypeAlias

from logicpref.backends.formula.diagrams.axis import Axis, NumberAxis, TextAxis
from logicpref.backends.formula.diagrams.cover import Case, runs
from logicpref.backends.formula.diagrams.masks import ANY_ORDER, ORDERS, members
from logicpref.backends.formula.language.syntax import Bound, Comparison, Node, Side, all_of, any_of
from logicpref.deadline import check_deadline

# A slot is a level and a field of its term. Conditions map slots to the bits that they allow, and
# leave out the slots that allow everything.
_Slot: TypeAlias = tuple[int, int]
_Conditions: TypeAlias = dict[_Slot, int]

_OPERATORS = {orders: test for test, orders in ORDERS.items()}


def factored(axes: Sequence[Axis], cases: Sequence[Case]) -> Node:
    """The union of the cases."""
    return _union(axes, [_conditions(axes, case) for case in cases]) if cases else any_of([])


def _conditions(axes: Sequence[Axis], case: Case) -> _Conditions:
    return {
        (level, field): bits
        for level, term in enumerate(case)
        for field, bits in enumerate(term)
        if bits != _anything(axes, (level, field))
    }


def _anything(axes: Sequence[Axis], slot: _Slot) -> int:
    level, field = slot
    return ANY_ORDER if field == 1 else (1 << axes[level].size) - 1


def _union(axes: Sequence[Axis], cases: list[_Conditions]) -> Node:
    check_deadline()
    common = _common(cases)
    cases = [
        {slot: bits for slot, bits in case.items() if common.get(slot) != bits} for case in cases
    ]
    choices: list[Node] = [] if all(cases) else [all_of([])]
    while cases and all(cases):
        [((slot, bits), count)] = Counter(
            item for case in cases for item in case.items()
        ).most_common(1)
        if count == 1:
            choices += [_conjunction(axes, case) for case in sorted(cases, key=sorted)]
            break
        choices.append(_union(axes, [case for case in cases if case.get(slot) == bits]))
        cases = [case for case in cases if case.get(slot) != bits]
    return all_of([_conjunction(axes, common), any_of(sorted(choices, key=lambda part: part.size))])


def _common(cases: list[_Conditions]) -> _Conditions:
    """Conditions that every case implies, and that are worth stating once."""
    exact, loose = {}, {}
    for slot in cases[0]:
        if all(slot in case for case in cases):
            counts = Counter(case[slot] for case in cases)
            [(bits, count)] = counts.most_common(1)
            if count == len(cases):
                exact[slot] = bits
            elif 2 * count > len(cases) and not any(other & ~bits for other in counts):
                loose[slot] = bits
    # Several loose ones are the "no worse" half of a Pareto order. One is better left in place.
    return exact | loose if len(loose) > 1 else exact


def _conjunction(axes: Sequence[Axis], conditions: _Conditions) -> Node:
    parts: list[Node] = []
    for (level, field), bits in sorted(conditions.items()):
        axis = axes[level]
        side: Side = "y" if field else "x"
        if field == 1:
            parts.append(Comparison(axis.attribute, _OPERATORS[bits]))
        else:
            parts.append(in_cells(axis, side, bits))
    return all_of(parts)


def in_cells(axis: Axis, side: Side, cells: int) -> Node:
    """That one tuple's value lies in some of the cells."""
    if isinstance(axis, TextAxis):
        return _texts(axis, side, cells)
    return any_of(_intervals(axis, side, cells))


def _texts(axis: TextAxis, side: Side, cells: int) -> Node:
    if cells & axis.infinite_cells:
        absent = members((1 << axis.size) - 1 - cells)
        return all_of(Bound(side, axis.attribute, "!=", axis.constants[cell]) for cell in absent)
    return any_of(Bound(side, axis.attribute, "=", axis.constants[cell]) for cell in members(cells))


def _intervals(axis: NumberAxis, side: Side, cells: int) -> Iterator[Node]:
    holes = cells << 1 & cells >> 1 & ~cells & ~axis.infinite_cells
    for run in runs(cells | holes):
        lowest, highest = next(members(run)), run.bit_length() - 1
        if lowest == highest and lowest % 2:
            yield Bound(side, axis.attribute, "=", axis.constants[lowest // 2])
            continue
        bounds = []
        if lowest > 0:
            low = axis.constants[(lowest - 1) // 2]
            bounds.append(Bound(side, axis.attribute, ">=" if lowest % 2 else ">", low))
        if highest < axis.size - 1:
            high = axis.constants[highest // 2]
            bounds.append(Bound(side, axis.attribute, "<=" if highest % 2 else "<", high))
        for hole in members(holes & run):
            bounds.append(Bound(side, axis.attribute, "!=", axis.constants[hole // 2]))
        yield all_of(bounds)
