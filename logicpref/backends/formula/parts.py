"""A formula in named parts, as in `cheap := x.price < 100; cheap and low(km)`.

A part may be used many times, so this text grows only as a diagram does. One condition can be
exponentially longer.
"""

from functools import cache

from logicpref.backends.formula.diagrams.axis import make_axes
from logicpref.backends.formula.diagrams.diagram import Diagram, save
from logicpref.backends.formula.diagrams.simplify import edge_tree
from logicpref.backends.formula.diagrams.workspace import Workspace
from logicpref.backends.formula.language.parser import Parsed
from logicpref.backends.formula.language.printer import show
from logicpref.backends.formula.language.syntax import constants_in


def text_in_parts(diagram: Diagram) -> str:
    """A part for each node of a diagram that has some."""
    names = {node: f"part{count}" for count, node in enumerate(diagram.nodes, 1)}
    test = cache(lambda level, mask: f"({show(edge_tree(diagram.axes[level], mask))})")
    lines = []
    for node, (level, edges) in diagram.nodes.items():
        cases = (
            f"{test(level, mask)} and {names[child]}" if child in names else test(level, mask)
            for child, mask in edges
        )
        lines.append(f"{names[node]} := {' or '.join(cases)};")
    return "\n".join([*lines, names[diagram.root]])


def diagram_of_parts(parsed: Parsed) -> Diagram:
    trees = [*parsed.parts.values(), parsed.tree]
    workspace = Workspace(make_axes(parsed.kinds, constants_in(trees)))
    for name, tree in parsed.parts.items():
        workspace.parts[name] = workspace.build(tree)
    return save(workspace, workspace.build(parsed.tree))
