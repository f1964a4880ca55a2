"""The pydatalog engine: the parsed rules on an evaluator that shares no join with the others."""

from collections.abc import Mapping, Sequence

import numpy as np

from logicpref import child
from logicpref.backends.finite.engines.pydatalog_solver import Rows, Undecided, solve
from logicpref.backends.finite.items import Items
from logicpref.backends.finite.matrix.keys import columns_of, distinct, rows_of
from logicpref.backends.finite.matrix.matrix import Matrix
from logicpref.datalog.evaluate import undecided
from logicpref.datalog.planner import plan_for, portable_rules
from logicpref.datalog.program import Program
from logicpref.deadline import current_deadline
from logicpref.errors import LimitError

MAX_FACTS = 1_000_000
# pyDatalog cannot be interrupted, so only work that is over in moments runs in this process.
_QUICK_FACTS = 150


def run(
    program: Program, items: Items, facts: Mapping[str, Matrix], wanted: Sequence[str]
) -> dict[str, Matrix]:
    # The plan goes unused, but making it refuses the same programs as the other engines do.
    plan_for(program, facts, wanted)
    count = sum(map(len, facts.values()))
    if count > MAX_FACTS:
        raise LimitError(
            f"{count:,} pairs are over the pydatalog engine's limit of {MAX_FACTS:,}. "
            "Use the matrix engine."
        )
    rows: dict[str, Rows] = {
        name: set(zip(rows_of(each.keys).tolist(), columns_of(each.keys).tolist(), strict=True))
        for name, each in facts.items()
    }
    arguments = portable_rules(program), rows, wanted
    deadline = current_deadline()
    in_process = deadline is None and count <= _QUICK_FACTS
    [model] = solve(*arguments) if in_process else child.stream(solve, arguments, deadline)
    if isinstance(model, Undecided):
        raise undecided(program, model.predicate, *items.describe(model.row[0], model.row[-1]))
    return {name: _matrix(len(items), model[name]) for name in wanted}


def _matrix(size: int, rows: Rows) -> Matrix:
    keys = np.fromiter((row[0] << 32 | row[-1] for row in rows), np.int64, len(rows))
    return Matrix(size, keys=distinct(keys))
