"""NumPy arrays as tables."""

import numpy as np
import pytest

import logicpref as lp

POINTS = [[1, 5], [2, 2], [3, 3]]
BOTH = "pareto(low(c1), low(c2))"


@pytest.mark.parametrize("dtype", ["int8", "uint64", "float32", ">f8", object])
def test_rows_come_back_as_an_array_of_the_same_type(dtype):
    array = np.array(POINTS, dtype)
    best = lp.winnow(array, BOTH)
    assert (best.dtype, best.tolist()) == (array.dtype, POINTS[:2])
    levelled = lp.winnow(array, BOTH, levels="all", level_column="level")
    assert levelled.tolist() == [[1, 5, 1], [2, 2, 1], [3, 3, 2]]
    result = lp.contract(BOTH, "x.c1 = 2 and x.c2 = 2 and y.c1 = 3 and y.c2 = 3")
    assert lp.rewinnow(array, best, result).new.tolist() == POINTS[2:]
    assert list(lp.materialise(array, BOTH)) == [(1, 2)]


def test_one_dimension_is_one_column():
    assert lp.winnow(np.array([3.0, np.nan, 1.0]), "low(c1)", missing="drop").tolist() == [1.0]
    assert lp.winnow(np.array(["tea", "cola"]), [("tea", "cola")], id="c1").tolist() == ["tea"]
    assert lp.winnow(np.array([False, True]), "high(c1)", level_column="n").tolist() == [[1, 1]]
    assert lp.winnow(np.empty((0, 2)), BOTH).shape == (0, 2)


def test_levels_beyond_a_small_type():
    values = np.arange(-128, 128).astype(np.int8)
    levelled = lp.winnow(values, "low(c1)", levels="all", level_column="level")
    assert levelled[-1].tolist() == [127, 256]


def test_fields_and_masks():
    cars = np.array([("VW", 15), ("Kia", 9), ("VW", 12)], [("make", "U3"), ("price", "i4")])
    assert lp.winnow(cars, "low(price)", by="make").tolist() == [("Kia", 9), ("VW", 12)]
    assert lp.winnow(cars.view(np.recarray), "low(price)", level_column="n").n.tolist() == [1]
    masked = np.ma.array(cars, mask=[(0, 0), (0, 1), (1, 0)])
    levelled = lp.winnow(masked, "low(price)", levels="all", level_column="n", missing="worst")
    assert levelled.tolist() == [("VW", 15, 2), ("Kia", None, 3), (None, 12, 1)]
    grid = np.ma.masked_equal(POINTS, 2)
    best = lp.winnow(grid, BOTH, missing="incomparable", level_column="n")
    assert best.tolist() == [[1, 5, 1], [None, None, 1], [3, 3, 1]]


def test_an_array_of_mappings_is_still_a_list_of_rows():
    assert lp.winnow(np.array([{"a": 2}, {"a": 1}]), "low(a)") == [{"a": 1}]


@pytest.mark.parametrize(
    ("array", "prefs", "message"),
    [
        (np.zeros((2, 2)), "low(c0)", "no column 'c0'.* Its columns are: c1, c2"),
        (np.zeros((2, 2, 2)), "low(c1)", r"an array of shape \(2, 2, 2\)"),
        (np.zeros(2, complex), "low(c1)", "needs a number"),
        (np.zeros(2, [("v", "f8", 3)]), "low(v)", "needs a number"),
        (np.array(["a"]), "first(c1 = 'a')", "cannot hold the column 'level'"),
    ],
)
def test_bad_arrays(array, prefs, message):
    with pytest.raises(lp.LogicPrefError, match=message):
        lp.winnow(array, prefs, level_column="level")
