"""The method minimal and `resolve` on formulas, against brute force on a grid."""

import itertools
import json
import random

import numpy as np
import pytest

import logicpref as lp
from logicpref.backends.formula import types
from logicpref.operators import minimal
from tests import oracle
from tests.formula import drops
from tests.formula.grid import Grid

HALVES = "low(price)", "x.price < y.price and x.year > y.year and x.miles > y.miles"
# Among colours that no constant names, two steps of "different" can end at the same colour.
NONE_EXISTS = (
    "pareto(first(color = 'red'), low(price))",
    "x.price < y.price and x.color = y.color",
)


def by_z3(*formulas):
    from tests.formula.oracle import Oracle, satisfiable

    space = Oracle(tuple(drops.CONSTANTS), [*range(8), *itertools.chain(*drops.NUMBERS)])
    prefs, drop, protect, removed = (space.relation(str(each)) for each in formulas)
    assert space.is_contractor(prefs, drop, removed) and not satisfiable(protect, removed)
    return "found" if space.is_minimal(prefs, drop, removed) else "none"


def verified(prefs, drop, protect="false", most_rows=600):
    """What the method did, tested on the grid or, if that is too large, by z3."""
    try:
        removed, outcome = lp.contract(prefs, drop, protect, "minimal").removed, "found"
    except lp.RuleError as error:
        assert "No minimal contractor can be written" in str(error)
        removed, outcome = error.removed, "none"
    verdict = lp.check(prefs, drop, removed, protect)
    assert verdict.valid and verdict.minimal == (outcome == "found")
    grid = Grid(prefs, drop, protect, removed)
    if grid.size > most_rows:
        assert by_z3(prefs, drop, protect, removed) == outcome
        return outcome
    prefs, drop, protect, removed = map(grid.matrix, (prefs, drop, protect, removed))
    assert grid.is_contractor(prefs, drop, protect, removed)
    assert grid.is_minimal(drop, prefs & ~removed, removed) == (outcome == "found")
    if outcome == "none":
        numbers = grid.types()
        free = np.unique(numbers[prefs & ~drop & ~protect])
        if len(free) > 6 or grid.size > 200:
            return outcome
        for chosen in itertools.product([False, True], repeat=len(free)):
            other = drop | np.isin(numbers, free[list(chosen)])
            is_valid = grid.is_contractor(prefs, drop, protect, other)
            assert not (is_valid and grid.is_minimal(drop, prefs & ~other, other))
        return "none, by every subset"
    return outcome


def undecided(count, most_attributes, most_constants):
    for seed in itertools.count():
        rng = random.Random(seed)
        case = drops.request(rng, rng.randint(1, most_attributes), rng.randint(1, most_constants))
        try:
            lp.contract(*case)
        except lp.RuleError:
            yield case
            if not (count := count - 1):
                return


def test_random_requests():
    outcomes = {verified(*case) for case in undecided(10, 2, 1)}
    assert outcomes >= {"found", "none, by every subset"}


@pytest.mark.slow
def test_many_random_requests():
    outcomes = {verified(*case) for case in undecided(60, 5, 2)}
    assert outcomes == {"found", "none", "none, by every subset"}


def test_a_second_round_spares_most_listing_of_types(monkeypatch):
    monkeypatch.setattr(types, "MAX_TYPES", 0)
    drop = "x.year > y.year and y.color != 'red' and x.make = y.make"
    assert verified("high(year)", drop) == "found"


def test_clingo_finds_what_taking_back_misses(monkeypatch, caplog):
    cases = "x.make = y.make and y.color != 'red' or x.miles != y.miles and x.color != y.color"
    request = "low(price)", f"low(price) and ({cases})"
    assert verified(*request) == "found" and not caplog.text
    monkeypatch.setattr(types, "MAX_TYPES", 0)
    lp.contract(*request, method="minimal")
    assert "uses an order" in caplog.text


def test_every_definable_case_has_an_answer(shared):
    for case in json.loads((shared / "cases" / "undecided_drops.json").read_text()):
        if case["definable"]:
            assert verified(case["prefs"], lp.Formula(case["prefs"]) & case["drop"]) == "found"


def test_prefix_comes_first_and_then_suffix():
    one = "low(p)", "x.p = 1 and y.p = 2"
    assert lp.contract(*one, method="minimal").removed.equivalent("x.p = 1 and 1 < y.p <= 2")
    other = "low(a)", "x.a < y.a and (x.b = y.b or x.b != y.b and y.c > 0)"
    with pytest.raises(lp.RuleError, match="--method minimal"):
        lp.contract(*other)
    result = lp.contract(*other, method="minimal")
    assert result.removed == lp.contract(*other, method="suffix").removed
    assert (result.method, result.engine) == ("minimal", "formula")


def test_on_pairs_it_is_prefix():
    result = lp.contract(oracle.chain("abcd"), [("a", "d")], [("a", "b")], "minimal")
    assert result.removed == oracle.pairs("ac ad bc bd")


def test_the_offer_is_the_best_and_can_be_used():
    with pytest.raises(lp.RuleError, match="drop it in place of your pairs") as caught:
        lp.contract(*NONE_EXISTS, method="minimal")
    offer = caught.value.removed
    assert offer.equivalent(
        "x.price < y.price and (x.color = y.color or x.color != 'red' and y.color != 'red')"
    )
    assert lp.contract(NONE_EXISTS[0], str(caught.value).splitlines()[-1]).removed == offer


def test_an_open_attribute_is_ordered_only_if_need_be(caplog):
    drop = "x.price < y.price and x.year = y.year"
    prefs = "prior(first(color = 'red'), low(price))"
    result = lp.contract(prefs, drop, method="minimal", ignore_extra=True)
    row = {"color": "red", "price": 1, "year": "new"}
    assert result.kept(row, row | {"color": "blue"}) and not caplog.text
    assert verified("low(price)", drop) == "found"
    assert "uses an order of 'year'" in caplog.text
    caplog.clear()
    with pytest.raises(lp.RuleError, match="No minimal contractor"):
        lp.contract("low(price)", f"{drop} and x.year != ''", method="minimal")
    assert not caplog.text


def test_times_and_expressions_are_ordered_too():
    prefs = lp.Formula("low(price / area)")
    drop = prefs & "x.listed > y.listed > 2024-05-01 and x.miles > y.miles"
    removed = lp.contract(prefs, drop, method="minimal").removed
    assert lp.check(prefs, drop, str(removed))


def test_edited_rules_decide_or_are_named(tmp_path, caplog):
    folder = lp.copy_rules(tmp_path / "rules")
    shipped = (file := folder / "minimal_types.lp").read_text()
    file.write_text(shipped + ":- pref_type(_).")
    with pytest.raises(lp.RuleError, match=r"minimal_types\.lp has no answer set"):
        lp.contract(*HALVES, method="minimal", rules=folder)
    lp.contract("low(p)", "x.p = 1 and y.p = 2", method="minimal", rules=folder)
    assert "not used here: minimal_types.lp" in caplog.text
    answers = set()
    for sign in "+-":
        file.write_text(f"{shipped} #minimize {{ 0 {sign} 2 ** Type, Type : removed_type(Type) }}.")
        answers.add(lp.contract(*HALVES, method="minimal", rules=folder).removed)
    assert len(answers) == 2
    file.write_text("removed_type(Type) :- pref_type(Type).")
    with pytest.raises(lp.RuleError, match="Not minimal"):
        lp.contract(*HALVES, method="minimal", rules=folder)


@pytest.mark.parametrize(
    ("module", "limit"), [(types, "MAX_TYPES"), (types, "MAX_COMPOSITIONS"), (minimal, "MAX_STEPS")]
)
def test_past_a_limit_the_best_so_far_is_offered(monkeypatch, module, limit):
    monkeypatch.setattr(module, limit, 0)
    with pytest.raises(lp.LimitError, match=r"over 0 \w+, its limit") as caught:
        lp.contract(*NONE_EXISTS, method="minimal")
    assert lp.check(*NONE_EXISTS, caught.value.removed).valid


def test_the_time_limit_is_no_verdict():
    with pytest.raises(lp.TimeLimitError):
        lp.contract(*NONE_EXISTS, method="minimal", time_limit=0.02)


def test_the_explorer_and_the_workbench_take_the_name():
    explorer = lp.Explorer(HALVES[0], method="minimal")
    explorer.drop(HALVES[1])
    kept = explorer.protect("x.price < y.price and x.year = y.year").kept
    assert kept.equivalent("x.price < y.price and x.year <= y.year")
    with pytest.raises(lp.RuleError, match="no one plan"):
        lp.plan("minimal")


@pytest.mark.parametrize(
    ("prefs", "drop", "close", "is_empty"),
    [
        (oracle.chain("abcd"), "ad", False, True),
        (oracle.chain("abcd"), "ac", False, False),
        (oracle.pairs("ab bc cd"), "ad", True, True),
        (oracle.pairs("ab bc cd"), "ac", True, False),
        (oracle.pairs("ab bc"), "ab bc", True, False),  # every edge goes, yet a > c stays
        ([], "", False, False),
    ],
)
def test_a_meet_that_keeps_nothing_is_warned_of(caplog, prefs, drop, close, is_empty):
    lp.contract(prefs, oracle.pairs(drop), method="meet", close=close)
    assert ("keeps none" in caplog.text) == is_empty


def test_so_it_is_for_formulas_and_stored_relations(caplog):
    lp.contract("low(p)", "x.p = 1 and y.p = 2", method="meet")
    assert not caplog.text
    lp.contract(*HALVES, method="meet")
    connection = pytest.importorskip("duckdb").connect()
    connection.sql("FROM (VALUES (1, 2), (2, 3), (1, 3)) AS t(better, worse)").create("p")
    with lp.Database(connection) as database:
        for drop in [(1, 3), (1, 2)]:
            lp.contract(database.relation("p"), [drop], method="meet")
    assert caplog.text.count("keeps none") == 2


@pytest.mark.parametrize("add", ["prior(low(mileage), high(year))", "low(mileage)"])
def test_mileage_matters_more_than_year_after_all(caplog, add):
    result = lp.revise("prior(high(year), low(mileage))", add, resolve=True)
    assert result.kept.equivalent("prior(low(mileage), high(year))") and not caplog.text


def test_an_opposed_pair_of_rows_is_added():
    result = lp.revise("low(p)", [({"p": 2}, {"p": 1})], resolve=True)
    assert result.removed.equivalent("x.p = 1 and 1 < y.p <= 2")
    assert result.added.equivalent("1 < x.p <= 2 and y.p = 1")


def test_room_is_made_where_the_method_makes_none(caplog):
    result = lp.revise("low(price)", "x.make = y.make and low(miles)", resolve=True)
    assert result.kept.equivalent("prior(low(miles), low(price))")
    assert "restoring.lp chose in place of prefix" in caplog.text


@pytest.mark.parametrize("count", [12, pytest.param(200, marks=pytest.mark.slow)])
def test_random_revisions_lose_no_more_than_they_must(caplog, count):
    for seed in range(count):
        rng = random.Random(seed)
        names = rng.sample(sorted(drops.CONSTANTS), 2)
        prefs = lp.Formula(drops.preference(rng, names[: rng.randint(1, 2)], 1))
        add = lp.Formula(drops.preference(rng, names[::-1][: rng.randint(1, 2)], 1))
        add = (add & drops.condition(rng, names, 1)).closure()
        caplog.clear()
        kept = lp.revise(prefs, add, resolve=True).kept
        grid = Grid(prefs, add, kept)
        old, new, kept = map(grid.matrix, (prefs, add, kept))
        assert grid.is_transitive(kept) and not (kept & kept.T | new & ~kept).any()
        assert grid.is_minimal(new.T, kept, old & ~kept) != ("More is lost" in caplog.text)
