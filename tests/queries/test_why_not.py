"""why_not against its definition, on every kind of table and for every way to name a row."""

import random

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import logicpref as lp

PARETO = "pareto(low(a), high(b))"
BEATS = {
    PARETO: lambda x, y: x["a"] <= y["a"] and x["b"] >= y["b"] and key(x) != key(y),
    "x.a < y.a or x.b < y.b": lambda x, y: x["a"] < y["a"] or x["b"] < y["b"],
    "x.a <= y.a and x.b = 1": lambda x, y: x["a"] <= y["a"] and x["b"] == 1,
}
ROWS = [
    {"id": "p", "a": 1, "b": 1},
    {"id": "q", "a": 2, "b": 3},
    {"id": "r", "a": 3, "b": 3},
    {"id": "s", "a": 4, "b": 2},
]


def key(row):
    return row["a"], row["b"]


def random_rows(rng, values=(0, 1, 2, 3)):
    return [
        {"id": at, "a": rng.choice(values), "b": rng.randrange(4), "g": rng.choice(["u", None])}
        for at in range(9)
    ]


def by_definition(rows, beats, row):
    group = [x for x in rows if x["g"] == row["g"]]
    rivals = [x for x in group if beats(x, row)]
    return [x for x in rivals if not any(beats(other, x) for other in group)] or rivals


@pytest.mark.parametrize("prefs", BEATS)
def test_rows_in_the_table_and_outside_it(prefs):
    rng, formula = random.Random(3), lp.Formula(prefs)
    for _ in range(6):
        rows = random_rows(rng)
        for row in [*rows, {"a": 1.5, "b": 1, "g": "u"}, {"a": -1, "b": 9, "g": None}]:
            expected = by_definition(rows, BEATS[prefs], row)
            assert lp.why_not(rows, formula, row, by="g") == expected


def test_missing_values():
    rows = random_rows(random.Random(4), (0, 1, 2, None))
    whole = [row for row in rows if row["a"] is not None]
    assert len(whole) < len(rows)

    def worst(x, y):
        return BEATS[PARETO](*({**r, "a": 9 if r["a"] is None else r["a"]} for r in (x, y)))

    for row in rows:
        asked = {"table": rows, "prefs": PARETO, "row": row, "by": "g"}
        assert lp.why_not(**asked, missing="worst") == by_definition(rows, worst, row)
        if row in whole:
            for missing in ("drop", "incomparable"):
                assert lp.why_not(**asked, missing=missing) == by_definition(whole, worst, row)
        else:
            assert lp.why_not(**asked, missing="incomparable") == []
            with pytest.raises(lp.LogicPrefError, match="left out, and not beaten"):
                lp.why_not(**asked, missing="drop")
    sparse = [{"a": 1, "b": 1}, {"b": 1}]
    assert lp.why_not(sparse, PARETO, sparse[1], missing="worst") == sparse[:1]


def test_every_way_to_name_a_row_of_every_kind_of_table(tmp_path):
    frame, polars = pd.DataFrame(ROWS), pl.DataFrame(ROWS)
    frame.to_csv(path := tmp_path / "rows.csv", index=False)
    names = [3, -1, ROWS[3], frame.iloc[3], frame.tail(1), polars[3], lp.read_table(path)[3:]]
    for table, ids in (
        (ROWS, lambda found: [row["id"] for row in found]),
        (path, lambda found: found.texts("id")),
        (frame, lambda found: found["id"].tolist()),
        (polars.lazy(), lambda found: found.collect()["id"].to_list()),
        (pa.Table.from_pylist(ROWS), lambda found: found["id"].to_pylist()),
    ):
        assert [ids(lp.why_not(table, PARETO, name)) for name in names] == [["q"]] * len(names)
        assert ids(lp.why_not(table, PARETO, "s", id="id")) == ["q"]
        assert ids(lp.why_not(table, lp.promote(PARETO, ROWS[3]), 3)) == []
        assert ids(lp.why_not(table, lp.Relation.chain("rqs"), "s", id="id")) == ["r"]


def test_a_widened_cell_is_still_that_row():
    frame = pd.DataFrame({"a": np.float32([0.1, 0.2]), "b": [1, 1]})
    assert lp.why_not(frame, PARETO, frame.iloc[0]).empty


@pytest.mark.parametrize(
    ("table", "row", "id", "message"),
    [
        (ROWS, "s", None, "name its column"),
        (ROWS, True, None, "neither a row nor a position"),
        (ROWS, 4, None, "no position 4"),
        (ROWS, 1, "id", "No row has 1 in column 'id'"),
        (ROWS, "S", "id", "Did you mean 's'"),
        (ROWS, 3, "b", "2 rows have 3 in column 'b', and they differ"),
        (ROWS, {"id": "s"}, None, "The row has no 'a'"),
        (ROWS, {}, None, "The row has no 'a'"),
        (ROWS, ROWS[0], "idd", "no column 'idd'"),
        (ROWS, ROWS, None, "table of 4"),
        (pd.DataFrame(ROWS)[1:], 2, None, r"table\.iloc\[2\] or table\.loc\[2\]"),
    ],
)
def test_no_row_is_guessed(table, row, id, message):
    with pytest.raises(lp.LogicPrefError, match=message):
        lp.why_not(table, PARETO, row, id=id)


def test_dates_declared_orders_and_expressions():
    frame = pd.DataFrame(
        {
            "state": pd.Categorical(["good", "fair", "new", "good"], ["fair", "good", "new"], True),
            "listed": pd.to_datetime(["2024-03-01", "2024-02-01", "2024-01-01", "2024-01-15"]),
            "hp": [118, 125, 90, 100],
        }
    )
    prefs = "pareto(high(state), high(listed), around(hp, 120))"
    offer = {"state": "good", "listed": "2023-12-31", "hp": 150}
    assert lp.why_not(frame, prefs, frame.iloc[1]).index.tolist() == [0]
    assert lp.why_not(frame, prefs, offer).index.tolist() == [0, 2]
    assert lp.winnow(frame, lp.promote(prefs, frame.iloc[[1]])).index.tolist() == [0, 1, 2]


def test_the_row_of_an_array():
    array, prefs = np.array([[1, 2], [2, 1], [2, 3], [3, 1]]), "pareto(low(c1), low(c2))"
    assert lp.why_not(array, prefs, array[3]).tolist() == [[2, 1]]
    assert lp.winnow(array, lp.promote(prefs, array[3])).tolist() == [[1, 2], [2, 1], [3, 1]]
