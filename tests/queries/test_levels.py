"""Many levels at once, and tables of repeated rows."""

from random import Random

import numpy as np
import pandas as pd
import pytest

import logicpref as lp
from logicpref.queries.memory.dominance import Dominance
from tests.queries.definition import levels_by_definition
from tests.queries.generate import column


@pytest.mark.parametrize("width", [2, 3, 4, 5])
@pytest.mark.parametrize("span", [3, 50])
def test_many_levels_of_a_pareto_order(width, span, tiny_blocks):
    random = Random(width * span)
    names = [f"c{at}" for at in range(width)]
    rows = [
        {"n": n, "g": n % 2} | {c: random.randrange(span) + n // 4 for c in names}
        for n in range(90)
    ]
    rows = [row | {"c0": -row["c0"]} for row in rows]
    formula = f"pareto(high(c0), {', '.join(f'low({name})' for name in names[1:])})"
    points = [[-row["c0"], *(row[name] for name in names[1:])] for row in rows]

    def beats(x, y):
        x, y = points[x["n"]], points[y["n"]]
        return x != y and all(map(int.__le__, x, y))

    for options in (
        {"levels": 90},
        {"levels": 5},
        {"levels": 9, "by": "g"},
        {"top": 50},
        {"top": 30, "by": "g"},
    ):
        best = lp.winnow(rows, formula, level_column="level", **options)
        found = dict(zip(column(best, "n"), column(best, "level"), strict=True))
        assert found == levels_by_definition(rows, beats, **options)


@pytest.mark.parametrize(
    ("formula", "beats"),
    [
        ("prior(ranked(m, 'b', 'a'), low(p))", lambda x, y: (x["r"], x["p"]) < (y["r"], y["p"])),
        (
            "prior(first(q < 2), high(p))",
            lambda x, y: (x["q"] < 2, x["p"]) > (y["q"] < 2, y["p"]),
        ),
        # Deep too, but no weak order.
        ("x.p < y.p and x.m = y.m", lambda x, y: x["p"] < y["p"] and x["m"] == y["m"]),
        (
            "low(p) and not (x.p = 50 and y.p < 60)",
            lambda x, y: y["p"] > (x["p"], 59)[x["p"] == 50],
        ),
    ],
)
def test_many_levels_of_other_orders(formula, beats, tiny_blocks):
    random = Random(formula)
    rows = [
        {"n": n, "g": n % 2, "m": m, "r": min(r, 2), "p": random.randrange(70), "q": n % 5}
        for n in range(120)
        for r, m in [random.choice(list(enumerate("bacd")))]
    ]
    for options in ({"levels": 120}, {"levels": 20, "by": "g"}, {"top": 50, "by": "g"}):
        best = lp.winnow(rows, formula, level_column="level", **options)
        found = dict(zip(column(best, "n"), column(best, "level"), strict=True))
        assert found == levels_by_definition(rows, beats, **options)


@pytest.mark.parametrize("width", [3, 4])
@pytest.mark.parametrize("depth", [8, 1500])
def test_the_first_levels_of_a_deep_table(width, depth):
    values = np.random.default_rng(0).permutation(4000) // 2
    frame = pd.DataFrame({f"c{at}": values for at in range(width)})
    formula = f"pareto({', '.join(f'low({name})' for name in frame)})"
    best = lp.winnow(frame, formula, levels=depth, level_column="level")
    assert best["level"].tolist() == [value + 1 for value in values if value < depth]


def test_all_levels_leave_out_a_cycle_and_other_words_are_refused():
    rows = [{"a": 0}, {"a": 1}, {"a": 2}]
    assert lp.winnow(rows, "x.a < y.a or x.a = 2 and y.a = 2", levels="all") == rows[:2]
    assert lp.winnow([], "low(a)", levels="all") == []
    with pytest.raises(lp.LogicPrefError, match="from 1 up or \"all\", not 'every'"):
        lp.winnow(rows, "low(a)", levels="every")


@pytest.mark.parametrize("by", [(), "g"])
def test_repeated_rows_are_compared_once(by, monkeypatch):
    prefs = "pareto(low(a), low(b))"
    result = lp.contract(prefs, "x.a = 10 and x.b = 12 and y.a = 11 and y.b = 13")
    points = [*((value, 22 - value) for value in range(0, 24, 2)), (11, 13)]
    frame = pd.DataFrame(points * 1000, columns=["a", "b"]).assign(g=np.arange(13_000) % 2)
    earlier, pairs, bits = lp.winnow(frame, prefs, by=by), [], Dominance.bits

    def counted(self, xs, ys):
        pairs.append(len(xs) * len(ys))
        return bits(self, xs, ys)

    monkeypatch.setattr(Dominance, "bits", counted)
    assert len(earlier) == 12_000
    assert len(lp.winnow(frame, result, by=by)) == 13_000
    assert len(lp.winnow(frame, lp.Formula(prefs) - "x.a = 10 and y.b = 13", by=by)) == 13_000
    assert sum(pairs) < 13_000
    assert len(lp.rewinnow(frame, earlier, result, by=by).new) == 1000
