"""All engines agree on every predicate of every shipped portable rule file."""

import random

import pytest

import logicpref as lp
from logicpref.backends.finite.relation import FiniteBackend
from logicpref.datalog.loader import SHIPPED, shipped
from logicpref.datalog.planner import is_portable, portable_rules
from tests import oracle

CLINGO_ONLY = {
    "all_contractors",
    "enumerate",
    "enumerate_by_definition",
    "make_room",
    "minimal_cuts",
    "minimal_room",
    "minimal_types",
    "prefix_room",
    "repair",
    "suffix_room",
    "smallest_room",
    "smallest",
    "stratum_index",
}
CONCEPTS = {file.stem for file in SHIPPED.glob("*.lp")}


def test_only_searches_and_counts_are_not_portable():
    assert {concept for concept in CONCEPTS if not is_portable(shipped(concept))} == CLINGO_ONLY


def random_facts(rng, program):
    ranking = rng.sample(range(8), 8)
    prefs = sorted(oracle.closure({p for p in sorted(oracle.chain(ranking)) if rng.random() < 0.5}))
    inputs = {name for file in program.files for name, _ in file.declared} - {
        *portable_rules(program)
    }
    facts = {name: [p for p in prefs if rng.random() < 0.3] for name in sorted({"drop", *inputs})}
    if "promoted" in facts:
        facts["promoted"] = [(item, item) for item in ranking[-2:]]
    if "add" in facts:
        facts["add"] = [tuple(rng.sample(range(9), 2))]
    return {name: lp.Relation(pairs) for name, pairs in {"pref": prefs, **facts}.items()}


@pytest.mark.parametrize("concept", sorted(CONCEPTS - CLINGO_ONLY))
def test_engines_agree(concept):
    program = shipped(concept)
    wanted = list(portable_rules(program))
    for seed in range(6):
        facts = random_facts(random.Random(seed), program)
        if concept == "order":
            facts["pref"] = facts["drop"] | [(1, 1)]
        expected = FiniteBackend("clingo").run(program, facts, wanted)
        for engine in ("matrix", "pydatalog", "sql")[: 2 if seed else 3]:
            assert FiniteBackend(engine).run(program, facts, wanted) == expected, (engine, seed)
