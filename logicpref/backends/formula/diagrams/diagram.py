"""A finished decision diagram, which outlives its workspace and can be loaded into another."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cache

from logicpref.backends.formula.diagrams.axis import Axis, enclosing_cells, make_axes
from logicpref.backends.formula.diagrams.masks import EQUAL, GREATER, LESS, PairType
from logicpref.backends.formula.diagrams.nodes import EVERYTHING, NOTHING, Edges
from logicpref.backends.formula.diagrams.workspace import Workspace
from logicpref.backends.formula.language.syntax import Node, Value, constants_in
from logicpref.backends.formula.language.values import Kinds


@dataclass(frozen=True, eq=False)
class Diagram:
    """A relation over just the attributes that it depends on.

    `nodes` maps each node to its level and edges, children before their parents.
    """

    axes: tuple[Axis, ...]
    nodes: Mapping[int, tuple[int, Edges]]
    root: int

    @property
    def kinds(self) -> Kinds:
        return {axis.attribute: axis.kind for axis in self.axes}

    def holds(self, x: Mapping[str, Value], y: Mapping[str, Value]) -> bool:
        """Whether it relates two tuples of exact values."""
        node = self.root
        while node in self.nodes:
            level, edges = self.nodes[node]
            axis = self.axes[level]
            bit = _type_of(axis, x[axis.attribute], y[axis.attribute]).mask(axis.size)
            node = next((child for child, mask in edges if mask & bit), NOTHING)
        return node == EVERYTHING


def _type_of(axis: Axis, x: Value, y: Value) -> PairType:
    order = EQUAL if x == y else LESS
    if not isinstance(x, str) and not isinstance(y, str) and x > y:
        order = GREATER
    return PairType(axis.cell_of(x), axis.cell_of(y), order)


def build_diagram(tree: Node, kinds: Kinds) -> Diagram:
    """The diagram of a syntax tree."""
    workspace = Workspace(make_axes(kinds, constants_in([tree])))
    return save(workspace, workspace.build(tree))


def workspace_for(kinds: Kinds, diagrams: Iterable[Diagram]) -> Workspace:
    """A workspace over these attributes, cut finely enough to load each of the diagrams."""
    axes = (axis for diagram in diagrams for axis in diagram.axes)
    return Workspace(
        make_axes(kinds, ((axis.attribute, cut) for axis in axes for cut in axis.constants))
    )


def reachable(workspace: Workspace, relation: int) -> list[int]:
    """The inner nodes of a relation, children before their parents."""
    seen = {relation}
    pending = [relation]
    while pending:
        for child, _ in workspace.edges[pending.pop()]:
            if child not in seen:
                seen.add(child)
                pending.append(child)
    return sorted(seen - {NOTHING, EVERYTHING})


def save(workspace: Workspace, relation: int) -> Diagram:
    """Copy a relation out of its workspace."""
    nodes = reachable(workspace, relation)
    used = sorted({workspace.levels[node] for node in nodes})
    renumbered = {level: position for position, level in enumerate(used)}
    return Diagram(
        tuple(workspace.axes[level] for level in used),
        {node: (renumbered[workspace.levels[node]], workspace.edges[node]) for node in nodes},
        relation,
    )


def load(workspace: Workspace, diagram: Diagram) -> int:
    """Copy a diagram into a workspace that has all its attributes and constants."""
    levels = [workspace.level_of[axis.attribute] for axis in diagram.axes]
    translations = [_translation(workspace, axis) for axis in diagram.axes]
    same_order = levels == sorted(levels)
    loaded = {NOTHING: NOTHING, EVERYTHING: EVERYTHING}
    for node, (position, edges) in diagram.nodes.items():
        level, translate = levels[position], translations[position]
        branches = {loaded[child]: translate(mask) for child, mask in edges}
        if same_order:
            loaded[node] = workspace.node(level, branches)
        else:
            cases = [
                workspace.intersection(workspace.node(level, {EVERYTHING: mask}), child)
                for child, mask in branches.items()
            ]
            loaded[node] = workspace.fold(workspace.union, cases)
    return loaded[diagram.root]


def _translation(workspace: Workspace, coarse: Axis) -> Callable[[int], int]:
    level = workspace.level_of[coarse.attribute]
    fine = workspace.axes[level]
    if fine.constants == coarse.constants:
        return lambda mask: mask
    enclosing = enclosing_cells(fine, coarse)
    return cache(workspace.masks[level].refiner(workspace.masks_of(coarse), enclosing))
