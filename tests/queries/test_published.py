"""Answers that the paper and other programs publish."""

import csv
import json

import pytest

import logicpref as lp
from tests.conftest import ROOT
from tests.queries.definition import best_by_definition
from tests.queries.generate import column

EXAMPLES = ROOT / "examples"
POWER = "pareto(prior(first(x.am = 1), high(gear)), high(hp_per_cyl))"
FAST = "pareto(high(mpg), high(hp), low(qsec))"


def test_example_1():
    prefs, drop = ((EXAMPLES / name).read_text() for name in ("cars.pref", "cars_drop.pref"))
    assert column(lp.winnow(EXAMPLES / "cars.csv", prefs), "id") == ["t4"]
    assert column(lp.winnow(EXAMPLES / "cars.csv", lp.contract(prefs, drop)), "id") == ["t1", "t4"]


@pytest.mark.parametrize(
    ("method", "removed", "best", "candidates"),
    [
        ("prefix", "x.p = 0 and 0 < y.p <= 3", [1], 0),
        ("suffix", "0 <= x.p < 3 and y.p = 3", [1, 3], 2),
    ],
)
def test_example_15(method, removed, best, candidates):
    rows = [{"p": p} for p in (1, 2, 3, 4)]
    result = lp.contract("x.p < y.p", "x.p = 0 and y.p = 3", method=method)
    assert result.removed.equivalent(removed)
    change = lp.rewinnow(rows, [{"p": 1}], result)
    assert column(change.best, "p") == column(lp.winnow(rows, result), "p") == best
    assert (change.skipped, change.candidates) == (candidates == 0, candidates)


def test_all_of_rprefs_answers_for_mtcars(shared):
    cars = [
        {**car, "hp_per_cyl": car["hp"] / car["cyl"]}
        for car in lp.read_table(shared / "data/mtcars.csv")
    ]
    levels = lp.winnow(cars, POWER, levels=3, level_column="level")
    answers = [
        lp.winnow(cars, "pareto(high(mpg), high(hp))"),
        lp.winnow(cars, FAST),
        lp.winnow([car for car in cars if car["am"] == 0], FAST),
        lp.winnow(cars, "prior(first(x.am = 1), high(gear))"),
        *([car for car in levels if car["level"] == level] for level in (1, 2, 3)),
        sorted(lp.winnow(cars, "pareto(high(hp), high(mpg))", by="cyl"), key=lambda c: c["cyl"]),
    ]
    cases = json.loads((shared / "cases/mtcars.json").read_text())
    for case, answer in zip(cases, answers, strict=True):
        values = [[car[field] for field in case["field"].split(",")] for car in answer]
        assert [v if len(v) > 1 else v[0] for v in values] == case["expected"], case["query"]


def test_the_skyline_of_nba(shared):
    formula = f"pareto({', '.join(f'low(c{number})' for number in range(1, 9))})"
    assert len(lp.winnow(shared / "data/nba.csv", formula)) == 1796


def test_materialising_the_nhl_order(shared):
    skaters = lp.read_table(shared / "data/nhl_2007_08.csv")
    formula = "pareto(high(G), high(A), high(PlusMinus), high(GWG), high(SOG))"
    relation = lp.materialise(skaters, formula, id=skaters.columns[0])
    assert len(relation) == 163_408
    assert relation == lp.read_relation(shared / "cases/nhl/prefs.csv").closure()


def test_used_fords_with_missing_values(shared):
    path, formula = shared / "data/used_fords.csv", "pareto(low(Price), low(Mileage))"
    with pytest.raises(lp.LogicPrefError, match=r"'Price' has 6 missing .* 'Mileage' has 19 "):
        lp.winnow(path, formula)
    with path.open() as file:
        cells = [(row["Price"], row["Mileage"]) for row in csv.DictReader(file)]
    points = [tuple(float(cell) if cell else None for cell in row) for row in cells]
    for missing in ("drop", "incomparable"):
        expected = best_by_definition(
            points, lambda x, y: x[0] <= y[0] and x[1] <= y[1] and x != y, [0, 1], missing=missing
        )
        best = lp.winnow(path, formula, missing=missing)
        assert [(car["Price"], car["Mileage"]) for car in best] == [points[at] for at in expected]
