"""Scatter plots of times, declared orders, expressions and arrays."""

import numpy as np
import pandas as pd
import pytest

import logicpref as lp

FLATS = pd.DataFrame(
    {
        "listed": pd.to_datetime(["2024-01-10", "2024-06-10", None]),
        "size": pd.Categorical(["snug", "roomy", "snug"], ["snug", "roomy"], ordered=True),
        "walk": pd.to_timedelta([10, 200, 45], "min"),
        "price": [100, 300, 90],
        "area": [50, 100, 0],
    }
)


@pytest.mark.parametrize(
    ("table", "prefs", "shown"),
    [
        (FLATS, "pareto(high(listed), low(size))", ["Mar", "roomy", "best (2)", "Not shown: 1"]),
        (FLATS, "pareto(low(price / area), low(size))", ["price / area", "best (1)"]),
        (FLATS, "low(price / area)", ["price", "area", "other rows (2)"]),
        (FLATS, "pareto(low(walk), low(price))", ["PT1H", "PT2H"]),
        (np.array([[1, 2], [2, 1]]), "pareto(low(c1), low(c2))", ["c2", "best (2)"]),
    ],
)
def test_the_axes_are_the_attributes(table, prefs, shown, tmp_path):
    lp.draw(lp.Formula(prefs), table=table, missing="worst").save(tmp_path / "plot.svg")
    text = (tmp_path / "plot.svg").read_text()
    assert [each for each in shown if each not in text] == []
