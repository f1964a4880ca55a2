"""Proposition 4: the best rows after a contraction, from those before it."""

from random import Random

import pandas as pd
import pytest

import logicpref as lp
from tests.queries.definition import best_by_definition
from tests.queries.generate import KINDS, column, contractions, random_pairs, random_rows


def assert_as_defined(random, result, before, after, columns, **id):
    rows = random_rows(random, random.randrange(1, 25), gaps=random.choice([0, 0.05]))
    options = {
        "by": random.choice([(), (), ("g",)]),
        "missing": random.choice(["drop", "incomparable"]),
    }
    table = KINDS[random.choice(list(KINDS))](rows)
    earlier = best_by_definition(rows, before, columns[0], **options)
    later = best_by_definition(rows, after, columns[1], **options)
    best = lp.winnow(table, result.prefs, **id, **options)
    change = lp.rewinnow(table, best, result, **id, **options)
    assert column(change.best, "n") == later
    new = [at for at in later if at not in earlier]
    assert column(change.new, "n") == new
    assert not (change.skipped and (new or change.candidates))
    for y, lost in zip(new, change.lost, strict=True):
        assert column(lost, "n") == [
            x["n"]
            for x in rows
            if all(x[name] is not None for name in columns[0])
            and all(x[name] == rows[y][name] for name in options["by"])
            and before(x, rows[y])
        ]
    return len(new)


@pytest.mark.parametrize("case", range(6))
def test_formulas(case, tiny_blocks):
    result, random = contractions()[case], Random(case)
    columns = result.prefs.attributes, result.kept.attributes
    assert sum(
        assert_as_defined(random, result, result.prefs, result.kept, columns) for _ in range(14)
    )


@pytest.mark.parametrize("method", ["prefix", "suffix", "meet"])
def test_finite_relations(method):
    random, new_rows = Random(method), 0
    for _ in range(15):
        prefs = random_pairs(random, 7, is_order=True)
        result = lp.contract(prefs, list(prefs)[::2], method=method, engine="matrix")
        before, after = (
            lambda x, y, pairs=pairs: (x["a"], y["a"]) in pairs for pairs in (prefs, result.kept)
        )
        new_rows += assert_as_defined(random, result, before, after, (["a"], ["a"]), id="a")
    assert new_rows


def test_protection_moves_the_cut_off_the_starts_of_the_dropped_pairs():
    result = lp.contract("low(p)", "x.p = 0 and y.p = 3", protect="x.p = 0 and y.p = 1")
    change = lp.rewinnow([{"p": 1}, {"p": 3}], [{"p": 1}], result)
    assert (change.new, list(change.lost), change.skipped) == ([{"p": 3}], [[{"p": 1}]], False)


@pytest.fixture(scope="module")
def result():
    return lp.contract("low(p)", "x.p = 0 and y.p = 3")


def test_best_rows_may_be_another_kind_of_table(result):
    frame = pd.DataFrame({"p": pd.array([0, 0.1, 4], "float32")}, index=list("abc"))
    change = lp.rewinnow(frame, [{"p": 0}], result)
    assert list(change.best.index) == ["a", "b"]
    assert [list(rows.index) for rows in change.lost[:5]] == [["a"]]


@pytest.mark.parametrize(
    ("table", "best", "message"),
    [
        ([1, 2], [5], "the table has 0 like the one at position 0, not 1"),
        ([1, 1, 2], [1], "the table has 2 like"),
        ([1, 2], [1, 1], "the table has 1 like"),
        ([1, 2], [2], "none of them beats this one: Row at position 0"),
        ([1, 2], [], "none of them beats"),
        ([1, 2], [1, 2], "another of them beats this one: Row at position 1"),
        ([1, None], [1], "they lack this one: Row at position 1"),
        ([*range(1, 5000), 0], [1], "none of them beats this one: Row at position 4999"),
        ([1, 0.5, *range(2, 5000)], [1], "none of them beats this one: Row at position 1"),
    ],
)
def test_wrong_or_stale_best_rows_are_refused(table, best, message, result):
    table, best = ([{"p": p} for p in values] for values in (table, best))
    with pytest.raises(lp.LogicPrefError, match=message):
        lp.rewinnow(table, best, result, missing="incomparable")


def test_a_row_appended_to_a_table_too_large_to_check_in_full(result):
    table = pd.DataFrame({"p": [1] * 500 + [2] * 20_000 + [0]})
    with pytest.raises(lp.LogicPrefError, match="position 20500"):
        lp.rewinnow(table, table[:500], result)


def test_both_zeros_are_one_value(result):
    change = lp.rewinnow([{"p": -0.0}, {"p": 4.0}], [{"p": 0.0}], result)
    assert (change.best, change.new) == ([{"p": 0}], [])


def test_it_needs_a_contraction():
    with pytest.raises(lp.LogicPrefError, match="what contract"):
        lp.rewinnow([], [], "low(p)")


def test_an_empty_table(result):
    change = lp.rewinnow([], [], result)
    assert (change.best, change.new, len(change.lost)) == ([], [], 0)
