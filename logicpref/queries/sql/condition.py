"""Writes a formula as an SQL condition on two rows, x and y."""

from collections.abc import Callable

from logicpref.backends.formula.formula import Formula, kinds_of, tree_of
from logicpref.backends.formula.language.syntax import And, Bound, Comparison, Node, Not, Or, Side
from logicpref.backends.sql.column import Column
from logicpref.backends.sql.dialects import Dialect
from logicpref.queries.sql.constants import compared, compared_untyped

UNKNOWN_TYPE = ""


def condition(formula: Formula, dialect: Dialect, cell_of: Callable[[Side, str], Column]) -> str:
    """Whether x beats y, for rows without missing values. It can stand beside an AND.

    `cell_of` gives the SQL for an attribute of either row, with its type.
    """

    def cell(side: Side, attribute: str) -> str:
        column = cell_of(side, attribute)
        is_text = column.family == "text" or kinds_of(formula)[attribute] == "text"
        return dialect.exact(column.name) if is_text else column.name

    def bound(atom: Bound) -> str:
        column, left = cell_of(atom.side, atom.attribute), cell(atom.side, atom.attribute)
        if isinstance(atom.constant, str):
            if not dialect.can_hold(atom.constant):
                return "FALSE" if atom.operator == "=" else "TRUE"
            return f"{left} {atom.operator} {dialect.text(atom.constant)}"
        if column.type == UNKNOWN_TYPE:
            return compared_untyped(dialect, left, atom.operator, atom.constant)
        return compared(dialect, left, column, atom.operator, atom.constant)

    def written(node: Node) -> str:
        match node:
            case Comparison(attribute, test):
                return f"{cell('x', attribute)} {test} {cell('y', attribute)}"
            case Bound():
                return bound(node)
            case And(parts):
                return " AND ".join(map(written, parts))
            case Or(parts):
                return f"({' OR '.join(map(written, parts))})"
            case Not(part):
                return f"NOT {written(part)}" if isinstance(part, Or) else f"NOT ({written(part)})"
        return "TRUE" if node.value else "FALSE"

    return written(tree_of(formula))
