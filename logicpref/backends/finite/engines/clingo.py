"""The clingo engine: the rule files run as written, on items replaced by small numbers."""

from collections import deque
from collections.abc import Generator, Mapping, Sequence
from contextlib import closing
from itertools import islice

import numpy as np

from logicpref import child
from logicpref.backends.finite.engines import matrix
from logicpref.backends.finite.engines.clingo_solver import Job, answer_sets
from logicpref.backends.finite.items import Items
from logicpref.backends.finite.matrix.keys import columns_of, rows_of
from logicpref.backends.finite.matrix.matrix import Matrix
from logicpref.datalog.planner import is_portable
from logicpref.datalog.program import Program
from logicpref.deadline import Deadline, current_deadline
from logicpref.errors import LimitError, RuleError

# clingo takes about 300 bytes a fact before it grounds a single rule.
MAX_FACTS = 20_000_000
# Grounding cannot be interrupted, so only work that is over in moments runs in this process.
_QUICK_FACTS = 20_000
_QUICK_SEARCH_FACTS = 150


def run(
    program: Program, items: Items, facts: Mapping[str, Matrix], wanted: Sequence[str]
) -> dict[str, Matrix]:
    """The one answer of portable rules; of others, the first answer set or an optimal one."""
    portable = is_portable(program)
    count = 0 if program.optimises else 2 if portable else 1
    options = [f"--models={count}"]
    with closing(search(program, items, facts, wanted, options, current_deadline())) as found:
        answers = list(islice(found, count) if count else deque(found, maxlen=1))
    if len(answers) == 1:
        return answers[0]
    if portable:
        # Then some pair is undecided, and the matrix engine raises the error that names one.
        matrix.run(program, items, facts, wanted)
    raise RuleError(f"{program.name} has no answer set for this input.")


def search(
    program: Program,
    items: Items,
    facts: Mapping[str, Matrix],
    wanted: Sequence[str],
    options: Sequence[str],
    deadline: Deadline | None,
    more_facts: str = "",
) -> Generator[dict[str, Matrix], None, None]:
    """The wanted predicates in each answer set, lazily."""
    program.require_inputs(facts)
    count = sum(map(len, facts.values()))
    if count > MAX_FACTS:
        raise LimitError(
            f"{count:,} pairs are over the clingo engine's limit of {MAX_FACTS:,}. "
            "Portable rules run on the matrix engine."
        )
    codes = [file.source.code for file in program.files]
    if any("#heuristic" in code for code in codes):
        options = [*options, "--heuristic=Domain"]
    job = Job(
        program.name,
        (*codes, *(fact_text(name, relation) for name, relation in facts.items()), more_facts),
        {name: program.arity(name) for name in wanted},
        len(items),
        tuple(options),
    )
    in_process = deadline is None and count <= _quick_facts(program)
    with closing(
        answer_sets(job) if in_process else child.stream(answer_sets, (job,), deadline)
    ) as answers:
        for atoms in answers:
            yield {
                name: Matrix(len(items), keys=np.sort(np.frombuffer(keys, np.int64)))
                for name, keys in atoms.items()
            }


def fact_text(predicate: str, relation: Matrix) -> str:
    better, worse = rows_of(relation.keys).tolist(), columns_of(relation.keys).tolist()
    return "".join(map(f"{predicate}({{}},{{}}).\n".format, better, worse))


def _quick_facts(program: Program) -> int:
    if is_portable(program):
        return _QUICK_FACTS
    # A user's own arithmetic may ground for ever, on any input.
    return _QUICK_SEARCH_FACTS if program.shipped else -1
