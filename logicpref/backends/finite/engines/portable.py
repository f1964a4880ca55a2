"""Runs portable rules on an engine of matrices, with their constants and facts as further ones."""

import functools
import importlib
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from logicpref.backends.finite.items import Items
from logicpref.backends.finite.matrix.keys import columns_of, rows_of
from logicpref.backends.finite.matrix.matrix import Matrix
from logicpref.datalog.encoding import Encoding, no_items
from logicpref.datalog.planner import portable_rules
from logicpref.datalog.program import Program
from logicpref.datalog.schema import ITEM_SETS

Engine = Callable[[Program, Items, Mapping[str, Matrix], Sequence[str]], dict[str, Matrix]]


def run(
    engine: str, program: Program, items: Items, facts: Mapping[str, Matrix], wanted: Sequence[str]
) -> dict[str, Matrix]:
    if not program.has_values:
        return _engine(engine)(program, items, facts, wanted)
    tables, others = stated_tables(program, items.values, facts, wanted)
    values = items.extended(others)
    given = {name: Matrix(len(values), keys=each.keys) for name, each in facts.items()}
    for name, keys in tables.items():
        table = Matrix(len(values), keys=np.array(keys, np.int64))
        given[name] = given[name] | table if name in given else table
    found = _engine(engine)(program, values, given, wanted)
    for name, each in found.items():
        is_stray = np.maximum(rows_of(each.keys), columns_of(each.keys)) >= len(items)
        if is_stray.any():
            ordered = [*each.keys[is_stray].tolist(), *each.keys[~is_stray].tolist()]
            raise no_items(program, name, values.pairs(ordered))
    return {name: Matrix(len(items), keys=each.keys) for name, each in found.items()}


def stated_tables(
    program: Program, items: Sequence[Any], given: Mapping[str, object], wanted: Sequence[str]
) -> tuple[dict[str, list[int]], list[Any]]:
    """The keys of the facts and constants of portable rules, and their values that are no item."""
    portable_rules(program)
    program.require_inputs(given)
    relations = {name: 1 if name in ITEM_SETS else 2 for name in given}
    relations |= {name: program.arity(name) for name in wanted}
    tables, others = Encoding(program, items, relations).tables(len(items))
    return tables, list(others.values())


@functools.cache
def _engine(name: str) -> Engine:
    """Each is a module here, which is loaded with its library on first use."""
    run: Engine = importlib.import_module(f"{__package__}.{name}").run
    return run
