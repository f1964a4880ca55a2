"""Find a short formula for a decision diagram."""

from collections import Counter
from dataclasses import replace
from itertools import accumulate

from logicpref.backends.formula.diagrams.axis import Axis
from logicpref.backends.formula.diagrams.cover import Case, Coverer
from logicpref.backends.formula.diagrams.diagram import Diagram, load
from logicpref.backends.formula.diagrams.factor import factored
from logicpref.backends.formula.diagrams.workspace import EVERYTHING, NOTHING, Workspace
from logicpref.backends.formula.language.syntax import (
    FALSE,
    TRUE,
    And,
    Atom,
    Bound,
    Comparison,
    Node,
    Not,
    Operator,
    Or,
    all_of,
    any_of,
    negate,
)
from logicpref.backends.formula.language.values import UNORDERED
from logicpref.backends.formula.limits import MAX_CASES
from logicpref.errors import LimitError

_CASES_PER_EXCEPTION = 3  # exceptions are harder to read, so they must save a good deal
_STRICTER: dict[Operator, tuple[Operator, ...]] = {"<=": ("=",), ">=": ("=",), "!=": ("<", ">")}


def simplify(diagram: Diagram) -> Node:
    """A tree for the relation in which no part can be replaced by `true` or `false`."""
    if not diagram.nodes:
        return TRUE if diagram.root == EVERYTHING else FALSE
    workspace = Workspace(diagram.axes)
    tree = _draft(workspace, load(workspace, diagram))
    while (pruned := _prune(workspace, tree, EVERYTHING)) != tree:
        tree = pruned
    return tree


def edge_tree(axis: Axis, mask: int) -> Node:
    """A tree for some types of one attribute."""
    node = EVERYTHING + 1
    return simplify(Diagram((axis,), {node: (0, ((EVERYTHING, mask),))}, node))


def _draft(workspace: Workspace, relation: int) -> Node:
    """The relation as a union of cases, or as one case with far fewer exceptions.

    Either form can be exponentially longer than the other, so the two are sought in turns, and the
    exceptions get at most half of the work.
    """
    coverer = Coverer(workspace)
    hull = coverer.hull(relation)
    gaps = workspace.difference(coverer.relation(hull), relation)
    more_cases = coverer.cases(relation, workspace.difference(EVERYTHING, relation))
    more_exceptions = coverer.cases(gaps, relation)
    cases: list[Case] = []
    exceptions: list[Case] = []
    budget, spent_on_exceptions = workspace.budget, 0
    while len(cases) <= MAX_CASES:
        is_due = len(cases) >= _CASES_PER_EXCEPTION * (len(exceptions) + 1)
        if is_due and 2 * spent_on_exceptions <= (before := budget.spent):
            if (exception := next(more_exceptions, None)) is None:
                excepted = factored(workspace.axes, coverer.needed(exceptions, gaps))
                return all_of([factored(workspace.axes, [hull]), _unless(excepted)])
            exceptions.append(exception)
            spent_on_exceptions += budget.spent - before
        elif (case := next(more_cases, None)) is None:
            return factored(workspace.axes, coverer.needed(cases, relation))
        else:
            cases.append(case)
    raise LimitError(
        f"The formula is too intricate for one condition: it has more than {MAX_CASES:,} cases. "
        "It can still be saved, contracted, and used on tables in memory."
    )


def _unless(tree: Node) -> Node:
    return (
        any_of(map(negate, tree.parts))
        if isinstance(tree, And) and tree.depth == 1
        else negate(tree)
    )


def _prune(workspace: Workspace, tree: Node, context: int) -> Node:
    """A tree that is no longer, and agrees with this one on the pairs in the context."""
    inside = workspace.intersection(context, workspace.build(tree))
    if inside == NOTHING:
        return FALSE
    if inside == context:
        return TRUE
    match tree:
        case And():
            return all_of(_prune_parts(workspace, tree, context))
        case Or():
            return _pull_out(any_of(_prune_parts(workspace, tree, context)))
        case Not(part):
            return negate(_prune(workspace, part, context))
        case Comparison() | Bound():
            return _tighten(workspace, tree, context, inside)
    return tree


def _prune_parts(workspace: Workspace, tree: And | Or, context: int) -> list[Node]:
    """Prune each part in turn, where the others leave the outcome to it."""
    if isinstance(tree, And):
        join, narrow, earlier = workspace.intersection, workspace.intersection, EVERYTHING
    else:
        join, narrow, earlier = workspace.union, workspace.difference, NOTHING
    relations = map(workspace.build, tree.parts[:0:-1])
    later = reversed(list(accumulate(relations, join, initial=earlier)))
    parts = []
    for part, rest in zip(tree.parts, later, strict=True):
        parts.append(_prune(workspace, part, narrow(context, join(earlier, rest))))
        earlier = join(earlier, workspace.build(parts[-1]))
    return parts


def _tighten(workspace: Workspace, atom: Atom, context: int, inside: int) -> Atom:
    """Prefer `a > b or a = b and ...` to `a > b or a >= b and ...`."""
    if workspace.axes[workspace.level_of[atom.attribute]].kind not in UNORDERED:
        for test in _STRICTER.get(atom.operator, ()):
            stricter = replace(atom, operator=test)
            if workspace.intersection(context, workspace.build(stricter)) == inside:
                return stricter
    return atom


def _pull_out(tree: Node) -> Node:
    """State once a part that all choices of a disjunction have, or a bracket that several have."""
    if not isinstance(tree, Or):
        return tree
    choices = [part.parts if isinstance(part, And) else (part,) for part in tree.parts]
    counts = Counter(part for choice in choices for part in dict.fromkeys(choice))
    for shared, count in counts.most_common():
        if count == len(choices) or (count > 1 and shared.size > 1):
            rests = [
                all_of(part for part in choice if part != shared)
                for choice in choices
                if shared in choice
            ]
            others = [all_of(choice) for choice in choices if shared not in choice]
            return any_of([*others, all_of([shared, any_of(rests)])])
    return tree
