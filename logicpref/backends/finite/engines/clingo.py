"""The clingo engine: the rule files run as written."""

from collections import deque
from collections.abc import Generator, Mapping, Sequence
from contextlib import closing
from itertools import islice

import numpy as np

from logicpref.backends.finite.engines import portable
from logicpref.backends.finite.items import Items
from logicpref.backends.finite.matrix.keys import columns_of, distinct, rows_of
from logicpref.backends.finite.matrix.matrix import Matrix
from logicpref.datalog.encoding import Encoding, no_items
from logicpref.datalog.planner import is_portable
from logicpref.datalog.program import Program
from logicpref.datalog.schema import ITEM_SETS
from logicpref.datalog.solver import keyed_models
from logicpref.datalog.solving import count_facts, job_for, solve
from logicpref.datalog.terms import parts_of
from logicpref.deadline import Deadline, current_deadline
from logicpref.errors import RuleError


def run(
    program: Program, items: Items, facts: Mapping[str, Matrix], wanted: Sequence[str]
) -> dict[str, Matrix]:
    """The one answer of portable rules; of others, the first answer set or an optimal one."""
    is_plain = is_portable(program)
    has_constants = any(file.facts or file.singletons or file.constants for file in program.files)
    count = 0 if program.optimises else 2 if is_plain and not has_constants else 1
    options = [f"--models={count}"]
    with closing(search(program, items, facts, wanted, options, current_deadline())) as found:
        answers = list(islice(found, count) if count else deque(found, maxlen=1))
    if len(answers) == 1:
        return answers[0]
    if is_plain:
        # Then some pair is undecided, and the matrix engine raises the error that names one.
        portable.run("matrix", program, items, facts, wanted)
    raise RuleError(f"{program.name} has no answer set for this input.")


def search(
    program: Program,
    items: Items,
    facts: Mapping[str, Matrix],
    wanted: Sequence[str],
    options: Sequence[str],
    deadline: Deadline | None,
    *,
    lists_optima: bool = False,
) -> Generator[dict[str, Matrix], None, None]:
    """The wanted predicates in each answer set, lazily."""
    program.require_inputs(facts)
    count = count_facts(program, sum(map(len, facts.values())))
    arities = {name: program.arity(name) for name in wanted}
    inputs = {name: 1 if name in ITEM_SETS else 2 for name in facts}
    encoding = Encoding(program, items.values, inputs | arities)
    given = [fact_text(name, each, encoding.items, inputs[name]) for name, each in facts.items()]
    given += [encoding.code(), *(f"#show {name}/{arity}." for name, arity in arities.items())]
    job = job_for(program, given, options, lists_optima=lists_optima)
    ids = None if encoding.items is None else encoding.ids
    answers = solve(program, count, deadline, keyed_models, job, arities, len(items), ids)
    with closing(answers):
        for keys, strays in answers:
            found = {
                name: Matrix(len(items), keys=distinct(np.frombuffer(each, np.int64)))
                for name, each in keys.items()
            }
            if strays:
                name = parts_of(strays[0])[0]
                rows = [row for other, row in map(parts_of, strays) if other == name]
                pairs = [(encoding.item(row[0]), encoding.item(row[-1])) for row in rows]
                raise no_items(program, name, [*pairs, *items.pairs(found[name].keys.tolist())])
            yield found


def fact_text(
    predicate: str, relation: Matrix, symbols: Sequence[str] | None, arity: int = 2
) -> str:
    sides = [rows_of(relation.keys).tolist(), columns_of(relation.keys).tolist()]
    if symbols is not None:
        sides = [list(map(symbols.__getitem__, side)) for side in sides]
    return "".join(map(f"{predicate}({','.join(['{}'] * arity)}).".format, *sides))
