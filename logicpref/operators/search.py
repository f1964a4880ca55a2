"""Runs the rule files that have many answer sets, which only clingo can."""

from collections.abc import Generator, Mapping, Sequence
from contextlib import closing

from logicpref.backends.finite.engines import clingo
from logicpref.backends.finite.relation import Relation, align, from_matrix
from logicpref.datalog.program import Program
from logicpref.deadline import Deadline


def removed_sets(
    program: Program,
    facts: Mapping[str, Relation],
    options: Sequence[str],
    deadline: Deadline | None,
    weights: Mapping[tuple[object, object], int] | None = None,
) -> Generator[Relation, None, None]:
    """`removed` in each answer set, lazily."""
    items, matrices = align(list(facts.values()))
    weight_facts = "".join(
        f"weight({items.ids[better]},{items.ids[worse]},{weight}).\n"
        for (better, worse), weight in (weights or {}).items()
    )
    numbered = dict(zip(facts, matrices, strict=True))
    answers = clingo.search(program, items, numbered, ["removed"], options, deadline, weight_facts)
    with closing(answers):
        for answer in answers:
            yield from_matrix(items, answer["removed"])
