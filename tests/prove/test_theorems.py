"""The paper's theorems, from the shipped files as they are, and the table in the manual."""

import re

import pytest

import logicpref as lp
from logicpref.operators.methods import METHODS
from logicpref.workbench.prove.reading import CLAIMS, SAME
from tests import oracle
from tests.conftest import ROOT

pytestmark = pytest.mark.usefixtures("in_process")


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


@pytest.mark.parametrize(
    ("operator", "claim"),
    [
        ("prefix", "minimal"),
        slow("prefix", "protects"),
        slow("suffix", "minimal"),
        slow("suffix", "protects"),
        slow("protecting_prefix.lp", "minimal"),
        slow("protecting_suffix.lp", "minimal"),
        slow("meet", "contractor"),
        slow("meet", "protects"),
        slow("meet", "holds_minimal"),
    ],
)
def test_theorems_2_5_6_and_7_are_proved_with_and_without_protection(operator, claim):
    proof = lp.prove(operator, claim, items=4)
    assert (proof.status, bool(proof), proof.counterexample) == ("proved", True, None)
    assert "finite strict partial order" in str(proof)
    assert "nothing is protected" not in str(proof)


@pytest.mark.parametrize("ending", [".lp", slow("")], ids=["files", "methods, with protection"])
def test_the_strata_give_the_prefix_contractor_on_eight_items(ending, hasty):
    proof = lp.prove(f"prefix_by_strata{ending}", same_as=f"prefix{ending}")
    assert proof.status != "refuted"
    assert proof.items == 8


def test_prefix_is_not_smallest_on_four_items():
    proof = lp.prove("prefix", "smallest")
    assert (proof.status, proof.items, bool(proof)) == ("refuted", 4, False)
    found = proof.counterexample
    case = set(found.prefs), set(found.drop), set(found.protect)
    assert set(found.removed) == oracle.prefix(*case)
    assert oracle.is_contractor(*case[:2], found.beside["rival"])
    assert len(found.beside["rival"]) < len(found.removed)


@pytest.mark.parametrize("method", oracle.OPERATORS)
def test_recovery_and_stepwise_fail_by_the_definitions(method):
    operator = oracle.OPERATORS[method]
    found = lp.prove(method, "recovery").counterexample
    prefs, drop = set(found.prefs), set(found.drop)
    assert found.witness in prefs - oracle.closure(prefs - operator(prefs, drop) | drop)

    found = lp.prove(method, "stepwise").counterexample
    prefs, drop, first = set(found.prefs), set(found.drop), set(found.beside["first_drop"])
    left = prefs - operator(prefs, first)
    left -= operator(left, drop & left)
    assert found.witness in left ^ (prefs - operator(prefs, drop))


def test_every_shipped_claim_is_in_the_table_and_is_copied(tmp_path):
    copied = lp.copy_rules(tmp_path / "copy") / "claims"
    assert sorted(file.stem for file in copied.iterdir()) == sorted([*CLAIMS, SAME])


@pytest.mark.slow
def test_the_table_in_the_manual_is_the_commands(logicpref):
    page = (ROOT / "docs/proofs.md").read_text("utf-8")
    found = re.search(r"`logicpref (prove [a-z_ ]+)` prints[^|]*((?:\|.*\n)+)", page)
    command, table = found.groups()
    assert set(command.split()) >= {"prefix", "suffix", "meet", "smallest"} <= set(METHODS)
    outcome = logicpref(command)
    assert (outcome.status, outcome.out.split("\n\n")[0]) == (0, table.strip())
