"""The files that each release wrote still open whole, and give the answers of the definitions."""

import json
import shutil
from functools import cache

import pytest

import logicpref as lp
from logicpref.cli.main import main
from tests import oracle
from tests.release import RELEASES
from tests.release.record import CARS, CASE, DROP, PREFS, PROTECT, A, E, F

METHODS = ["prefix", "suffix", "meet", "smallest"]
ADD = {(E, F)}

with_and_without_protection = pytest.mark.parametrize(
    "protect", [frozenset(), frozenset(PROTECT)], ids=["plain", "protecting"]
)


def stored(pattern):
    paths = [path for release in RELEASES for path in sorted(release.glob(pattern))]
    assert paths, pattern
    return pytest.mark.parametrize("path", paths, ids=lambda p: f"{p.parent.name}/{p.name}")


@cache
def right_answers(method, protect=frozenset(PROTECT)):
    if method in oracle.OPERATORS:
        return [oracle.OPERATORS[method](PREFS, DROP, protect)]
    minimal = sorted(oracle.minimal_contractors(PREFS, DROP, protect), key=sorted)
    fewest = min(map(len, minimal))
    return [each for each in minimal if method == "minimal" or len(each) == fewest]


def right_revisions(method, protect=frozenset(PROTECT)):
    return [oracle.closure(PREFS - removed | ADD) for removed in right_answers(method, protect)]


def as_set(pairs):
    return set(map(tuple, pairs))


@pytest.fixture
def answer(capsys):
    def run(*words):
        assert main([*map(str, words), "--format", "json"]) == 0
        return json.loads(capsys.readouterr().out)

    return run


@stored("pairs.*")
def test_pairs_read_back_and_contract(path, answer, tmp_path):
    assert lp.read_relation(path) == PREFS
    (drop := tmp_path / "drop.json").write_text(json.dumps(sorted(DROP)))
    removed = answer("contract", path, "--drop", drop)["removed"]
    assert as_set(removed) in right_answers("prefix", frozenset())


@stored("case.*")
def test_a_case_has_every_role(path):
    assert {role: lp.read_relation(path, role=role) for role in CASE} == CASE


@stored("case.*")
@pytest.mark.parametrize("method", METHODS)
def test_a_case_is_contracted_and_revised(path, method, answer, tmp_path):
    assert as_set(answer("contract", path, "--method", method)["removed"]) in right_answers(method)
    (add := tmp_path / "add.json").write_text(json.dumps(sorted(ADD)))
    kept = answer("revise", path, "--add", add, "--method", method)["kept"]
    assert as_set(kept) in right_revisions(method)


@stored("case.*")
def test_a_case_is_enumerated_and_verified(path, answer):
    found = map(as_set, answer("enumerate", path)["minimal"])
    assert sorted(found, key=sorted) == right_answers("minimal")
    verified = answer("verify", path)
    assert (verified["status"], verified["count"]) == ("equal", len(right_answers("minimal")))


@stored("kept.pref")
def test_a_saved_formula_is_the_answer_to_example_1(path):
    removed = "x.year = y.year = 2007 and x.price = 12000 and 12000 < y.price <= 15000"
    assert lp.Formula(path.read_text("utf-8")).equivalent(f"({CARS}) and not ({removed})")


@stored("kept.pref")
@pytest.mark.parametrize(
    ("method", "prices"),
    [
        ("prefix", "x.price = 0 and 0 < y.price <= 3"),
        ("suffix", "0 <= x.price < 3 and y.price = 3"),
        ("meet", "0 <= x.price < y.price <= 3"),
    ],
)
def test_a_saved_formula_contracts_within_a_year_as_example_15(path, method, prices, answer):
    year = "x.year = y.year = 2006"
    drop = f"{year} and x.price = 0 and y.price = 3"
    removed = answer("contract", path, "--drop", drop, "--method", method)["removed"]
    assert lp.Formula(removed).equivalent(f"{year} and {prices}")


@stored("suite.jsonl")
def test_a_suite_passes_right_answers_and_fails_wrong_ones(path):
    def smallest(*request):
        return min(oracle.minimal_contractors(*map(set, request)), key=len)

    report = lp.crosscheck(smallest, suite=path)
    assert report and report.method == "smallest"
    assert report.cases == len(path.read_text("utf-8").splitlines()) - 1
    assert lp.crosscheck(lambda prefs, *_: prefs, suite=path).fault == "difference"


@stored("rules")
@with_and_without_protection
@pytest.mark.parametrize("method", METHODS)
def test_copied_rules_contract_and_revise(path, method, protect):
    for engine in ["clingo"] if method == "smallest" else ["clingo", "matrix"]:
        result = lp.contract(PREFS, DROP, protect, method, engine, path)
        assert set(result.removed) in right_answers(method, protect)
    revised = lp.revise(PREFS, ADD, DROP, protect=protect, method=method, rules=path)
    assert set(revised.kept) in right_revisions(method, protect)


@stored("rules")
@with_and_without_protection
def test_copied_rules_enumerate_and_verify(path, protect):
    request, minimal = (PREFS, DROP, protect), right_answers("minimal", protect)
    for by_definition in (False, True):
        found = lp.minimal_contractors(*request, by_definition=by_definition, rules=path)
        assert sorted(map(set, found), key=sorted) == minimal
    verified = lp.verify_meet(*request, rules=path)
    assert (verified.status, verified.count) == ("equal", len(minimal))


@stored("rules")
def test_copied_rules_give_the_parts_of_a_contraction(path):
    result = lp.contract(PREFS, DROP, PROTECT, rules=path)
    assert result.q_set == oracle.q_set(PREFS, DROP, PROTECT)
    assert result.c_p_plus == frozenset.intersection(*right_answers("minimal"))
    assert result.detours == set().union(*oracle.detours(PREFS, DROP))
    assert list(result.strata) == oracle.strata(PREFS, DROP)
    assert result.best_before == (A,)


@stored("rules")
def test_copied_rules_make_room_in_a_cycle(path):
    revised = lp.revise(oracle.pairs("ab cd"), oracle.pairs("bc da"), resolve=True, rules=path)
    assert revised.removed in (oracle.pairs("ab"), oracle.pairs("cd"))


@stored("rules")
def test_edits_to_copied_rules_take_effect(path, tmp_path):
    rules = shutil.copytree(path, tmp_path / "rules")
    shutil.copy(rules / "suffix.lp", rules / "prefix.lp")
    assert set(lp.contract(PREFS, DROP, rules=rules).removed) in right_answers(
        "suffix", frozenset()
    )

    with (rules / "between.lp").open("a") as included:
        included.write("between(Better, Worse) :- pref(Better, Worse).\n")
    assert lp.contract(PREFS, DROP, PROTECT, "meet", rules=rules).kept == oracle.closure(PROTECT)
    assert lp.verify_meet(PREFS, DROP, rules=rules).status == "different"


@stored("operator.lp")
@pytest.mark.parametrize("engine", ["clingo", "matrix", "pydatalog", "sql"])
def test_a_lone_operator_gets_protect_closed(path, engine):
    result = lp.contract(PREFS, DROP, PROTECT, engine=engine, rules=path)
    assert set(result.removed) in right_answers("prefix")


@stored("operator.lp")
def test_a_lone_operator_revises(path):
    revised = lp.revise(PREFS, ADD, DROP, protect=PROTECT, rules=path)
    assert set(revised.kept) in right_revisions("prefix")
