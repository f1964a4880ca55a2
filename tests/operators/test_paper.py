"""The paper's finite examples, with the errata's values, and the independent reference cases."""

import json

import pytest

import logicpref as lp
from logicpref.backends.finite.relation import FiniteBackend
from logicpref.datalog.loader import shipped
from tests.oracle import chain, closure, pairs

FIVE = chain(["x1", "x2", "x3", "x4", "x5"])
UXYV = chain("uxyv")
ENGINES = ["clingo", "matrix", "pydatalog", "sql"]


def all_minimal(*request, **options):
    return sorted(map(sorted, lp.minimal_contractors(*request, **options)))


def test_example_2_contracts_marys_cars():
    # Upper case is a VW and lower case a Kia, in red, green and blue.
    prefs = closure(pairs("RG GB gr rb Rr Gg Bb"))
    result = lp.contract(prefs, pairs("Rr Gb"))
    assert result.removed == pairs("Rr Rg Gb Gg Gr GB")


@pytest.mark.parametrize("by_definition", [False, True])
def test_example_3_has_four_minimal_contractors(by_definition):
    expected = ["12 13 14", "34 24 14", "12 34 14", "13 24 23 14"]
    found = all_minimal(chain("1234"), pairs("14"), by_definition=by_definition)
    assert found == sorted(sorted(pairs(each)) for each in expected)


@pytest.mark.parametrize("engine", ENGINES)
def test_example_4_outer_edge_set(engine):
    given = {"pref": chain("uxyvz"), "removed": pairs("xy vz xz xv uv uz"), "asked": pairs("xy")}
    facts = {name: lp.Relation(each) for name, each in given.items()}
    found = FiniteBackend(engine).run(shipped("outer_edges"), facts, ["outer"])
    assert found["outer"] == pairs("xy xv xz uv uz")


def test_example_4_dashed_edges_are_no_contractor():
    verdict = lp.check(chain("uxyvz"), pairs("uv"), pairs("xy vz xz xv uv uz"))
    assert verdict.broken == ("u", "y", "v")


def test_example_6_is_not_minimal_and_either_pair_can_come_back():
    removed = pairs("ux yv xv uv")
    verdict = lp.check(UXYV, pairs("uv"), removed)
    assert (verdict.valid, verdict.minimal, verdict.needless) == (True, False, pairs("ux xv"))
    assert all(lp.check(UXYV, pairs("uv"), removed - {pair}) for pair in verdict.needless)
    assert not lp.check(UXYV, pairs("uv"), removed - verdict.needless).valid


def test_example_7_lemma_3_removes_one_pair_too_many():
    verdict = lp.check(FIVE, pairs("x1x4 x2x5"), pairs("x1x2 x1x3 x1x4 x2x3 x2x4 x2x5"))
    assert verdict.valid
    assert pairs("x1x2") == verdict.restorable <= verdict.needless


@pytest.mark.parametrize("engine", ENGINES)
def test_example_8_prefix_and_strata(engine):
    result = lp.contract(FIVE, pairs("x1x4 x2x5"), engine=engine)
    assert result.removed == pairs("x2x3 x2x4 x2x5 x1x3 x1x4")
    assert list(result.strata) == [pairs("x2x5"), pairs("x1x4")]
    assert result.engine == engine


@pytest.mark.parametrize("engine", ENGINES)
def test_example_11_protects_through_the_q_set(engine):
    result = lp.contract(FIVE, pairs("x1x4 x2x5"), pairs("x1x3 x2x3 x4x5"), engine=engine)
    assert result.q_set == pairs("x3x4 x3x5")
    assert result.removed == pairs("x2x5 x3x5 x2x4 x3x4 x1x4")


def test_example_12_a_detour_step_need_not_be_in_the_meet():
    assert ("x", "y") in lp.contract(UXYV, pairs("uv"), method="meet").removed
    second = lp.contract(UXYV, pairs("uv yv"), method="meet")
    assert ("x", "y") in second.detours - second.removed


def test_example_13_the_protecting_meet_is_not_the_meet_less_the_protected():
    assert ("y", "v") in lp.contract(UXYV, pairs("uy xv"), method="meet").removed
    assert lp.contract(UXYV, pairs("uy xv"), pairs("ux"), "meet").removed == pairs("uy xv xy")


@pytest.mark.parametrize("engine", ENGINES)
def test_example_14_meet_without_the_misprinted_pair(engine):
    drop = pairs("x1x3 x2x3 x2x5")
    assert lp.contract(FIVE, drop, (), "meet", engine).removed == drop | pairs("x2x4 x4x5")
    protecting = lp.contract(FIVE, drop, pairs("x2x4"), "meet", engine)
    assert protecting.removed == protecting.c_p_plus == drop | pairs("x4x5")


def test_reference_cases_of_the_paper(shared):
    cases = json.loads((shared / "cases/paper_finite.json").read_text())
    assert cases
    for case in cases:
        request = case["prefs"], case["drop"], case["protect"]
        for engine in ENGINES:
            for method in ("prefix", "meet"):
                removed = lp.contract(*request, method, engine).removed
                assert removed == set(map(tuple, case[method])), (case["name"], engine)
        minimal = sorted(sorted(map(tuple, each)) for each in case["minimal"])
        assert all_minimal(*request) == all_minimal(*request, by_definition=True) == minimal
        assert lp.verify_meet(*request).count == len(minimal)


@pytest.mark.parametrize("engine", [pytest.param("clingo", marks=pytest.mark.slow), "matrix"])
@pytest.mark.parametrize("method", ["prefix", "meet"])
@pytest.mark.parametrize("protected", ["", "protected_"])
def test_nhl_reference_answers(shared, engine, method, protected):
    def read(name):
        return lp.read_relation(shared / f"cases/nhl/{name}.csv")

    prefs = read("prefs").closure()
    assert len(prefs) == 163_408
    result = lp.contract(prefs, read("drop"), read("protect") if protected else (), method, engine)
    assert result.removed == read(f"removed_{protected}{method}")


def test_nhl_reduces_to_its_direct_edges(shared):
    direct = lp.read_relation(shared / "cases/nhl/prefs.csv")
    assert direct.closure().reduction() == direct


def test_wordnet_closure_has_the_published_size(shared):
    closed = lp.read_relation(shared / "data/wordnet_nouns.csv").closure()
    assert len(closed) == 743_241
    assert len({item for pair in closed.reduction() for item in pair}) == 82_115


@pytest.mark.parametrize("engine", ["clingo", "matrix"])
def test_example_8_stratum_by_stratum(engine):
    result = lp.contract(chain("12345"), pairs("14 25"), method="prefix_by_strata", engine=engine)
    assert result.e_sets == (pairs("23 24 25"), pairs("13 14"))
    assert result.removed == pairs("13 14 23 24 25")


def test_example_11_stratum_by_stratum():
    request = chain("12345"), pairs("14 25"), pairs("13 23 45")
    result = lp.contract(*request, method="prefix_by_strata")
    assert result.removed == set().union(*result.e_sets) == pairs("14 24 25 34 35")


def test_the_outer_edge_set_of_any_pair_can_be_asked_for():
    verdict = lp.check(chain("uxyvz"), pairs("xy"), pairs("xy vz xz xv uv uz"))
    assert verdict.outer_edges(("x", "y")) == pairs("xy xv xz uv uz")
    result = lp.contract(chain("abc"), pairs("ac"))
    assert result.outer_edges(("a", "b")) == pairs("ab ac")
    with pytest.raises(lp.LogicPrefError, match="b > c is not removed"):
        result.outer_edges(("b", "c"))
