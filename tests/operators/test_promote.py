"""Promotion against every subset of small orders, and as steps of an Explorer."""

import itertools
import random

import duckdb
import pandas as pd
import polars as pl
import pytest

import logicpref as lp
from tests import oracle
from tests.oracle import pairs

DRINKS = lp.Relation.chain(["tea", "coffee", "juice", "cola"])
PARETO = "pareto(low(a), low(b))"
GRID = [{"a": a, "b": b} for a in range(3) for b in range(3)]


def random_order(rng):
    return oracle.closure(rng.sample(sorted(oracle.chain(rng.sample("abcde", 5))), 5))


def best(items, relation):
    return set(items) - {worse for _, worse in relation}


@pytest.mark.parametrize("engine", ["clingo", "matrix"])
def test_it_is_the_one_least_change_and_promotes_no_other(engine):
    rng = random.Random(1)
    for _ in range(6):
        prefs = random_order(rng)
        items = sorted({*itertools.chain(*prefs)})
        orders = [x for x in oracle.subsets(prefs) if oracle.is_transitive(prefs - x)]
        edges = prefs - oracle.compose(prefs, prefs)
        for item in items:
            [least] = oracle.least(x for x in orders if item in best(items, prefs - x))
            result = lp.promote(edges, item, close=True, engine=engine)
            assert lp.promote(prefs, item, engine=engine).removed == result.removed == least
            assert set(result.best) == best(items, prefs) | {item}
            assert oracle.closure(result.patch.edges) == result.kept == prefs - least


@pytest.mark.parametrize("prefs", [PARETO, "prior(high(a), low(b))", "x.a = y.a and x.b < y.b"])
def test_a_formula_loses_just_the_pairs_over_the_row(prefs):
    before, row = lp.Formula(prefs), GRID[4]
    kept = lp.promote(prefs, {**row, "unread": "anything"}).kept
    assert kept.is_order()
    assert all(kept(x, y) == (before(x, y) and y != row) for x in GRID for y in GRID)


def test_rows_that_agree_in_all_that_is_read_are_promoted_together():
    rows = [{"p": 1, "id": "a"}, {"p": 2, "id": "b"}, {"p": 2, "id": "c"}, {"p": 3, "id": "d"}]
    assert lp.winnow(rows, lp.promote("low(p)", rows[1])) == rows[:3]


def test_a_row_comes_in_any_form():
    frame, expected = pd.DataFrame(GRID), lp.Formula(PARETO) & "y.a = 1 and y.b = 2"
    for row in (
        frame.iloc[5],
        frame.iloc[[5]],
        pl.DataFrame(GRID)[5],
        GRID[5:6],
        [*frame.itertuples()][5],
    ):
        assert lp.promote(PARETO, row).removed == expected
    for row, message in ((frame, "table of 9"), (5, "compares rows"), ({"a": 1}, "attribute 'b'")):
        with pytest.raises(lp.LogicPrefError, match=message):
            lp.promote(PARETO, row)


def test_a_contraction_stands_for_what_it_kept():
    result = lp.promote(lp.promote(DRINKS, "cola"), "juice")
    assert result.best == ("cola", "juice", "tea")
    assert not lp.promote(result, "cola").removed


def test_what_cannot_be_promoted_is_named():
    with pytest.raises(lp.LogicPrefError, match=r"no item 'cofee'.*Did you mean 'coffee'"):
        lp.promote(DRINKS, "cofee")
    with pytest.raises(lp.LogicPrefError, match="give the row's id"):
        lp.promote(DRINKS, {"name": "tea"})
    with pytest.raises(lp.ProtectionError, match="Cannot promote cola: tea > cola is protected"):
        lp.promote(DRINKS, "cola", protect=[("tea", "cola")])
    with pytest.raises(lp.OrderError, match="cycle"):
        lp.promote(pairs("ab ba"), "a", close=True)
    with pytest.raises(lp.OrderError, match="not transitive"):
        lp.promote(pairs("ab bc"), "c")


def test_it_explains_itself():
    result = lp.promote(DRINKS, "juice")
    assert "goes: nothing may beat what was promoted" in str(result.explain(("tea", "juice")))
    assert "stays: only preferences over" in str(result.explain(("tea", "coffee")))
    assert "promoted" in str(lp.promote(PARETO, GRID[4]).explain((GRID[0], GRID[4])))


def test_a_stored_relation_stays_in_its_database():
    connection = duckdb.connect()
    connection.sql("FROM (VALUES ('tea', 'milk'), ('milk', 'cola')) t(better, worse)").create("p")
    with lp.Database(connection) as db:
        result = lp.promote(db.relation("p"), "cola", close=True)
        assert (result.engine, set(result.kept)) == ("sql", {("tea", "milk")})
        assert not lp.promote(result, "cola").removed
        with pytest.raises(lp.LogicPrefError, match="Did you mean 'cola'"):
            lp.promote(result, "colla")


def test_own_rules_run_and_are_checked():
    isolating = '#include "promote.lp". removed(I, W) :- promoted(I), pref(I, W).'
    result = lp.promote(DRINKS.reduction(), "juice", rules=isolating, close=True)
    assert result.kept == oracle.chain(["tea", "coffee", "cola"])
    with pytest.raises(lp.RuleError, match="wrong set"):
        lp.promote(DRINKS, "juice", rules="removed(I, W) :- promoted(I), pref(I, W).")


def test_after_any_steps_the_last_holds_and_no_request_lapses_unsaid(caplog):
    rng = random.Random(2)
    for _ in range(15):
        explorer = lp.Explorer(lp.Relation(random_order(rng), items=[*"abcde"]), engine="matrix")
        dropped, promoted = set(), set()
        for _ in range(7):
            before, pair = explorer.result, tuple(rng.sample("abcde", 2))
            caplog.clear()
            step = rng.choice(["add", "add", "drop", "promote"])
            if step == "add":
                assert pair in explorer.add([pair]).kept
            elif step == "promote":
                explorer.promote(pair[0])
                promoted.add(pair[0])
            elif before.kept:
                dropped.add(pair := rng.choice(list(before.kept)))
                explorer.drop([pair])
            kept = set(explorer.result.kept)
            assert oracle.is_order(kept)
            assert ("brings back" in caplog.text) == bool(dropped & kept)
            for item in promoted - best("abcde", kept):
                assert f"ends the promotion of {item}" in caplog.text
            dropped -= kept
            promoted = {x for x in promoted if f"promotion of {x}" not in caplog.text}


def test_an_added_pair_outlasts_earlier_requests_and_yields_to_later_ones():
    explorer = lp.Explorer(lp.Relation.chain("abc") | pairs("de"))
    explorer.drop(pairs("ac"))
    assert explorer.add(pairs("ab")).removed == pairs("ac bc")
    assert explorer.promote("e").removed == pairs("ac bc de")
    assert "promoted" in str(explorer.result.explain(("d", "e")))
    assert explorer.promote("b").kept == pairs("bc")
    explorer.undo(), explorer.undo()
    assert explorer.undo().removed == pairs("ab ac")


def test_a_promotion_covers_what_is_added_later():
    explorer = lp.Explorer("x.b = y.b and x.a < y.a")
    explorer.promote(GRID[4])
    result = explorer.add([({"a": 5, "b": 0}, GRID[1])])
    assert result.prefs({"a": 5, "b": 0}, GRID[4])
    rows = [{"a": 5, "b": 0}, GRID[1], GRID[4]]
    assert lp.winnow(rows, result) == rows[::2]


def test_a_change_of_mind_keeps_the_promotions_that_it_does_not_contradict(caplog):
    explorer = lp.Explorer("prior(low(a), low(b))")
    explorer.promote({"a": 2, "b": 2})
    explorer.promote({"a": 1, "b": 0})
    result = explorer.add("x.b < y.b and x.b >= 0")
    [message] = caplog.messages
    assert message.startswith("This ends the promotion of (a=2, b=2), as ")
    assert lp.winnow(GRID, result) == [{"a": 0, "b": 0}, {"a": 1, "b": 0}]
    assert lp.winnow(GRID, explorer.undo()) == [GRID[0], GRID[3], GRID[8]]


ALDER = {"rent": 900, "area": 45, "district": "north", "walk": 10}
BIRCH = {"rent": 1100, "area": 70, "district": "south", "walk": 25}
ELM = {"rent": 1200, "area": 60, "district": "centre", "walk": 30}
FLATS, ROOMY = [ALDER, BIRCH, ELM], "pareto(low(rent), high(area))"
TIE_BREAKER = "x.rent = y.rent and x.area = y.area and low(walk)"


@pytest.mark.parametrize("elm", [ELM, {"rent": 1200, "area": 60}], ids=["whole", "bare"])
def test_a_promotion_yields_only_what_an_addition_implies(elm):
    explorer = lp.Explorer(ROOMY)
    explorer.promote(elm)
    result, nearer = explorer.add(TIE_BREAKER), ELM | {"walk": 5}
    assert lp.winnow(FLATS, result) == FLATS and result.kept(nearer, ELM)
    explorer.undo()
    kept = explorer.add([(ALDER, ELM)]).kept
    assert kept(ALDER, ELM) and kept(ALDER | {"rent": 1}, ELM) and not kept(BIRCH, ELM)
    assert explorer.add(TIE_BREAKER).kept(ALDER, ELM)


def test_protected_and_dropped_rows_have_their_own_values_in_a_new_attribute(caplog):
    explorer = lp.Explorer(ROOMY)
    explorer.protect(iter([(BIRCH, ELM)]))
    for agreeing in ("first(district = 'south')", "low(walk)"):
        assert explorer.add(agreeing).kept(BIRCH, ELM)
        explorer.undo()
    assert explorer.drop(f"{ROOMY} and y.district = 'north'").kept(BIRCH, ELM)
    with pytest.raises(lp.OrderError, match="cycle"):
        explorer.add("high(walk)")
    explorer = lp.Explorer(ROOMY)
    explorer.drop([(BIRCH, ELM)])
    assert not explorer.add("first(district = 'centre')").kept(BIRCH, ELM)
    assert "brings back" not in caplog.text
    explorer.undo()
    assert explorer.add("first(district = 'south')").kept(BIRCH, ELM)
    assert "brings back" in caplog.text


@pytest.mark.slow
def test_many_reversed_pairs_of_rows_stay_short_and_agree_with_the_table():
    rng = random.Random(5)
    rows = [dict(zip("abc", rng.sample(range(40), 3), strict=True)) for _ in range(25)]
    explorer = lp.Explorer("pareto(low(a), low(b), low(c))")
    for _ in range(9):
        before = lp.materialise(rows, explorer.result)
        better, worse = rng.choice(list(before))
        after = lp.materialise(rows, explorer.add([(rows[worse], rows[better])]))
        # The first steps from the better row to the worse go, and all that then follows comes.
        cut = {(better, x) for x in range(25) if x == worse or (x, worse) in before}
        assert after == (before - cut | {(worse, better)}).closure()
    text = str(explorer.result.kept)
    assert len(text) < 30_000 and lp.materialise(rows, text) == after


def test_an_addition_builds_on_what_is_kept():
    explorer = lp.Explorer(lp.Relation.chain("abc"))
    explorer.promote("c")
    explorer.drop(pairs("ab"))
    assert set(explorer.add(pairs("bc")).kept) == {("b", "c")}
    explorer = lp.Explorer(lp.Relation.chain("abcd"))
    explorer.add(pairs("ca"))
    before = explorer.promote("d").kept
    assert ("c", "a") in before
    assert explorer.add(pairs("dc")).kept == (before | pairs("dc")).closure()


def test_a_protected_row_has_its_own_value_in_the_column_of_an_expression(caplog):
    near, far = {"hp": 120, "price": 1}, {"hp": 100, "price": 2}
    explorer = lp.Explorer("pareto(around(hp, 120), low(price))")
    explorer.protect([(near, far)])
    assert explorer.add("high(hp)").kept(near, far)
    assert "pairs to protect" not in caplog.text


def test_added_rows_leave_the_worst_value_as_it_was():
    colours = ["red", "green", "green", None]
    rows = [{"colour": colour, "price": price} for price, colour in enumerate(colours)]
    prefs, pair = "prior(ranked(colour, 'red', 'blue'), low(price))", [(rows[2], rows[1])]
    for result in (lp.Explorer(prefs).add(pair), lp.revise(prefs, pair, resolve=True)):
        ranked = lp.winnow(rows, result, missing="worst", levels="all", level_column="level")
        assert [row["level"] for row in ranked] == [1, 3, 2, 4]


@pytest.mark.slow
def test_a_formula_is_added_after_rows_with_few_values():
    cells = [(0, 1, 1), (4, 0, 0), (0, 0, 1), (2, 1, 1), (0, 2, 1), (1, 3, 0)]
    a, b, c, d, e, f = (dict(zip("abc", row, strict=True)) for row in cells)
    explorer = lp.Explorer("low(a + b)")
    explorer.protect([(a, b)])
    explorer.add([(c, d)])
    explorer.add([(e, b)])
    explorer.drop([(e, f)])
    kept = explorer.add("x.a = y.a and low(c)").kept
    assert kept.is_order() and kept(a, b) and kept(a | {"c": 0}, a) and not kept(e, f)
