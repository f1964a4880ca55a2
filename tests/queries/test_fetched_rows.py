"""Rows that are taken out of a table and dropped as a pair mean what they meant in it."""

import io

import numpy as np
import pandas as pd
import pytest

import logicpref as lp
from tests.queries.generate import best_positions


@pytest.mark.parametrize(
    ("cells", "prefs"),
    [
        (["1:30:00", "2:30:00", "3:30:00"], "around(a, PT1H)"),
        (["16 GB", "8 GB", "4 GB"], "high(a)"),
        (["16 GB", "8 GB", "4 GB"], "high(a / 2)"),
        (["13/02/2024", "01/02/2024", "02/01/2024"], "around(a, 2024-03-01)"),
    ],
)
def test_rows_of_a_file(cells, prefs):
    table = lp.read_table(io.StringIO("\n".join(["a,b", *(f"{cell},x" for cell in cells)])))
    assert best_positions(table, prefs) == [0]
    assert best_positions(table, lp.contract(prefs, [(table[0], table[1])])) == [0, 1]


def test_rows_of_an_ordered_categorical_by_the_hint():
    sizes = pd.DataFrame({"size": pd.Categorical([*"SML"], [*"SML"], ordered=True)})
    with pytest.raises(lp.FormulaError, match=r"frame.iloc\[\[3\]\]"):
        lp.contract("low(size)", [(sizes.iloc[0], sizes.iloc[1])])
    result = lp.contract("low(size)", [(sizes.iloc[[0]], sizes.iloc[[1]])])
    assert best_positions(sizes, result) == [0, 1]


def test_rows_of_arrays():
    plain = np.array([[1, 0], [2, 0], [3, 0]])
    for array in (plain, np.rec.fromarrays(plain.T, names="c1,c2")):
        assert best_positions(array, lp.contract("low(c1)", [(array[0], array[1])])) == [0, 1]


def test_a_position_that_looks_like_a_value_is_pointed_out(caplog):
    doors = pd.DataFrame({"doors": pd.Categorical([*"245"], [*"245"], ordered=True)})
    assert best_positions(doors, "high(doors)") == [2]
    assert not caplog.text
    assert best_positions(doors, "first(doors >= 2)") == [1, 2]
    assert "'2' is 1" in caplog.text


def test_an_order_of_dates_that_no_column_needs_is_named(caplog):
    lp.read_table(io.StringIO("a,b\n31122023,x\n15012024,y\n"), dates="dmy")
    assert "was not used" in caplog.text
