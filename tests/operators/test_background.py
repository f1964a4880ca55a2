"""Background facts, real names and constants reach the rules, or the user is told why not."""

import csv
import datetime
from fractions import Fraction

import clingo
import duckdb
import pandas as pd
import pytest

import logicpref as lp
from logicpref.datalog.encoding import Encoding
from logicpref.datalog.loader import Rules
from tests.oracle import pairs

ENGINES = ["clingo", "matrix", "pydatalog", "sql"]
FOOD = lp.Relation.chain(["tofu", "steak", "salad"]), [("tofu", "salad")]
FIRST, LAST = {("tofu", "steak"), ("tofu", "salad")}, {("steak", "salad"), ("tofu", "salad")}
BRANDS = """#include "prefix.lp".
    same(A, B) :- pref(A, B), brand(A, Brand), brand(B, Brand).
    drop(Via, B) :- drop(A, B), same(A, Via), pref(Via, B)."""


def last_step_if(test):
    """Prefix, but cutting the second step after a first one (A, B) that passes the test."""
    return f'#include "prefix.lp". drop(B, C) :- drop(A, C), pref(A, B), pref(B, C), {test}.'


def on_chain(items, test, **options):
    """Whether the test holds of the first two of three items."""
    a, b, c = items
    result = lp.contract(lp.Relation.chain(items), [(a, c)], rules=last_step_if(test), **options)
    return (b, c) in result.removed


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("test", "options"),
    [
        ("vegan(A)", {"facts": {"vegan": ["tofu", "beans"]}}),
        ("not vegan(A)", {"facts": {"vegan": []}}),
        ("A = tofu", {}),
        ("B != k", {"constants": {"k": "salad"}}),
        ("brand(A, X), brand(B, X)", {"facts": {"brand": {"tofu": 2.5, "steak": 2.5}}}),
    ],
)
def test_names_and_background_are_portable(engine, test, options, caplog):
    assert lp.contract(*FOOD, engine=engine, rules=last_step_if(test), **options).removed == LAST
    assert not caplog.records


@pytest.mark.parametrize("engine", ENGINES)
def test_facts_in_an_included_file_mean_their_own_items(engine, tmp_path):
    (tmp_path / "cheap.lp").write_text("cheap(1).")
    rules = '#include "cheap.lp". #include "prefix.lp". drop(A,B) :- pref(A,B), cheap(A).'
    (tmp_path / "mine.lp").write_text(rules)
    result = lp.contract(
        lp.Relation.chain([1, 2, 3]), [], rules=tmp_path / "mine.lp", engine=engine
    )
    assert result.removed == {(1, 2), (1, 3)}


def test_a_stored_relation_takes_names_and_values_of_another_type():
    connection = duckdb.connect()
    connection.sql("FROM (VALUES (1, 2), (2, 3), (1, 3)) t(better, worse)").create("prefs")
    with lp.Database(connection) as db:
        request = db.relation("prefs"), [(1, 3)]
        brands = {"brand": {1: "acme", 2: "acme", 9: "other"}}
        assert set(lp.contract(*request, rules=BRANDS, facts=brands).kept) == {(1, 2)}
        assert set(lp.contract(*request, rules=last_step_if("A = 2")).kept) == {(2, 3)}
        with pytest.raises(lp.RuleError, match="1 > none, and these are not items"):
            lp.contract(*request, rules="removed(A, none) :- drop(A, _).")


def test_formulas_have_no_names():
    with pytest.raises(lp.RuleError, match="have no names"):
        lp.contract("low(p)", "x.p = 0 and y.p = 3", rules=last_step_if("A = 0"))


def test_every_way_to_give_facts_gives_the_same(tmp_path):
    (tmp_path / "brand.csv").write_text("item;maker\ntofu;7\nsteak;7\n")
    (tmp_path / "x.lp").write_text("brand((tofu;steak), acme).")
    rows = [("tofu", "acme"), ("steak", "acme")]
    for facts in (
        tmp_path / "brand.csv",
        str(tmp_path / "x.lp"),
        {"brand": tmp_path / "brand.csv"},
        {"brand": lp.read_table(tmp_path / "brand.csv")},
        {"brand": pd.DataFrame(rows)},
        {"brand": iter(rows)},
        [{"brand": rows[:1]}, {"brand": rows[1:]}],
    ):
        assert lp.contract(*FOOD, rules=BRANDS, facts=facts).removed == LAST


def test_a_tables_cells_match_items_of_either_type_and_are_numbers_elsewhere(tmp_path):
    (tmp_path / "price.csv").write_text("item,price\n30,10\n20,9\n")
    for items in ([30, 20, 10], ["30", "20", "10"]):
        assert on_chain(items, "price(A, P), price(B, Q), P = Q + 1", facts=tmp_path / "price.csv")


@pytest.mark.parametrize(
    ("facts", "message"),
    [
        ({"Brand": []}, "cannot name a predicate"),
        ({"brand": 7}, "list of values or tuples"),
        ({"brand": [("tofu", [1])]}, "must be hashable"),
        ({"brand": [{"item": "tofu"}]}, "as a tuple"),
        ({"brand": pd.DataFrame({"a": ["tofu"], "b": [None]})}, "lacks a value"),
        ({"brand": [], "drop": [("tofu", "steak")]}, "drop for tofu > steak, which is no back"),
        ({"brand": {("tofu", "x"): 1}}, "Did you mean 'brand/3'"),
        (7, "facts is a mapping"),
    ],
)
def test_bad_facts_are_refused(facts, message):
    with pytest.raises(lp.LogicPrefError, match=message):
        lp.contract(*FOOD, rules=BRANDS, facts=facts)


def test_a_table_without_a_header_loses_no_row(tmp_path):
    (tmp_path / "vegan.csv").write_text("tofu\nsalad\n")
    with pytest.raises(lp.LogicPrefError, match="header"):
        lp.contract(*FOOD, rules=last_step_if("vegan(A)"), facts=tmp_path / "vegan.csv")


@pytest.mark.parametrize(
    ("items", "test", "options", "warning"),
    [
        ("abc", "a = a", {"facts": {"vegan": ["a"]}}, "No rule reads vegan/1"),
        ("abc", "A = a", {"constants": {"k": 1}}, "No rule has the constant k"),
        ("abc", "A != tea", {}, "tea is no item"),
        ("abc", 'A != "a"', {}, '"a" is no item'),
        ("abc", "not A + 1 = 2", {}, "operation undefined"),
        ("123", "A > 5", {}, "count as text here"),
        ("abc", "v(P), P > 5", {"facts": {"v": [1, "tbd"]}}, "'tbd' is no number"),
        ("abc", "3 < k", {"constants": {"k": "2"}}, "'2' is text"),
        ("123", "not v(A)", {"facts": {"v": [1]}}, 'has 1, which to the rules is not "1"'),
        ("abc", "not v(A)", {"facts": {"v": ["x"]}}, "x and the rest are none"),
    ],
)
def test_what_cannot_matter_or_match_is_named(items, test, options, warning, caplog):
    on_chain(items, test, **options)
    assert warning in caplog.text


def test_integers_are_compared_and_terms_are_taken_apart():
    assert on_chain([30, 20, 10], "B > 15, A = B + 10")
    assert not on_chain([30, 9, 10], "B > k", constants={"k": 15})
    cars = [clingo.parse_term(f"car({each})") for each in ("vw,2007", "kia,2007", "vw,2001")]
    assert on_chain(cars, "A = car(vw, Year), B = car(_, Year)")
    assert on_chain([("é", 1.5), ("x", 1.5), ()], 'A = ("é", X), B = (x, X)')


@pytest.mark.parametrize("large", [2**31, -(2**31), 2**32 + 1, (2**40, 1), 2.0**40])
def test_a_large_integer_is_refused_just_where_its_value_matters(large):
    for test in ("A < B", "A > 5", "B = A + 1", "#sum { A } > 0"):
        with pytest.raises(lp.RuleError, match=r"line 1: the value of .* matters here"):
            on_chain([large, 1, 2], test)
    assert on_chain([large, 1, 2], "A != 1, A != 0, B = 1")
    size = {"size": {"a": large, "b": large}}
    assert on_chain("abc", "size(A, S), size(B, S), A < B, 1 + 1 = 2", facts=size)
    with pytest.raises(lp.RuleError, match="matters here"):
        on_chain("abc", "size(A, S), S > 0", facts=size)
    with pytest.raises(lp.LogicPrefError, match="cannot be a constant"):
        on_chain("abc", "A = k", constants={"k": large})


def test_other_values_keep_their_order_but_are_no_numbers():
    days = [datetime.date(2020, 1, day) for day in (9, 10, 1)]
    assert on_chain(days, "A < B")
    assert on_chain([2, 2.5, 1], "A < B")
    assert not on_chain([3, Fraction(5, 2), 1], "A < B")
    for third in ("tbd", None, ()):
        assert not on_chain([2, 1.5, third], "A < B") and on_chain([1.5, 2, third], "A < B")
        assert not on_chain([third, 2, 1.5], "A < B")
    with pytest.raises(lp.RuleError, match=r"2\.5 matters here"):
        on_chain([2, 2.5, 1], "B > 2")


def test_values_that_clingo_would_confuse_are_refused():
    with pytest.raises(lp.RuleError, match="k is a #const"):
        on_chain("jkl", "A != j, k > 0", constants={"k": 1})
    with pytest.raises(lp.RuleError, match="one symbol to the rules"):
        on_chain(["a", clingo.Function("a"), "c"], "A != c")


def test_rules_that_need_no_name_get_none():
    def symbols(test):
        program = Rules.at(last_step_if(test) + "#defined v/2.").operator("")
        return Encoding(program, ["a", "b"], {"pref": 2, "drop": 2, "removed": 2}).items

    assert symbols("v(A, N), N > 3, #count { D : pref(A, D) } > N + 1, A != B") is None
    assert symbols("v(A, N), v(M, _), M > 3") == ["a", "b"]


def test_weights_reach_smallest_as_facts_and_an_operator_of_ones_own():
    weights = {("tofu", "steak"): 9, ("steak", "salad"): 1}
    assert lp.contract(*FOOD, method="smallest", facts={"weight": weights}).removed == LAST
    rules = last_step_if("weight(A, B, W), W > 5")
    assert lp.contract(*FOOD, rules=rules, weights=weights).removed == LAST
    assert lp.contract(*FOOD, rules=rules, weights={("tofu", "steak"): 5}).removed == FIRST
    with pytest.raises(lp.LogicPrefError, match="or rules that read weight/3"):
        lp.contract(*FOOD, rules="suffix", weights=weights)


def test_every_operator_takes_background():
    options = {"rules": last_step_if("vegan(A)"), "facts": {"vegan": ["tofu"]}}
    assert lp.revise(FOOD[0], drop=FOOD[1], **options).removed == LAST
    assert lp.Explorer(FOOD[0], **options).drop(FOOD[1]).removed == LAST
    options["rules"] = ["enumerate", ":- removed(A, B), vegan(A), not drop(A, B)."]
    assert list(lp.minimal_contractors(*FOOD, **options)) == [LAST]


@pytest.mark.parametrize("engine", ENGINES)
def test_a_wrong_set_comes_with_its_error(engine):
    for rules, removed in (
        ("removed(A, B) :- drop(A, B).", pairs("ac")),
        ("removed(A, B) :- drop(A, B). removed(a, z).", pairs("ac az")),
    ):
        with pytest.raises(lp.RuleError) as caught:
            lp.contract(lp.Relation.chain("abc"), pairs("ac"), rules=rules, engine=engine)
        assert caught.value.removed == removed


def test_the_tutorials_operator_on_the_nhl_case(shared):
    prefs = lp.read_relation(shared / "cases/nhl/prefs.csv").closure()
    drop = lp.read_relation(shared / "cases/nhl/drop.csv")
    with (shared / "data/nhl_2007_08.csv").open(encoding="utf-8") as file:
        team = {row["playerID"]: row["team"] for row in csv.DictReader(file)}
    removed = lp.contract(prefs, drop, rules=BRANDS, facts={"brand": team}).removed
    # Theorem 5, with the pairs within a team protected where that is possible.
    within = {(a, b) for a, b in prefs if team[a] == team[b]}
    q_set = {(v, b) for a, b in drop for v in team if (a, v) in within and (v, b) in prefs}
    assert removed == lp.contract(prefs, drop | q_set).removed
    assert all(
        any(team[a] == team[b] == team[x] for a, b in drop) for x, _ in within & set(removed)
    )
    assert len(within & set(lp.contract(prefs, drop).removed)) > len(within & set(removed))
