"""A formula on a table, as a finite relation."""

from random import Random

import pytest

import logicpref as lp
from logicpref.backends.finite.matrix import limits
from tests.queries.generate import NO_ORDERS, ORDERS, random_rows


@pytest.mark.parametrize("text", ORDERS + NO_ORDERS)
def test_it_has_the_pairs_that_meet_the_formula(text, tiny_blocks):
    formula, rows = lp.Formula(text), random_rows(Random(text), 22, gaps=0.03)
    complete = [row for row in rows if all(row[name] is not None for name in formula.attributes)]
    expected = {(x["n"], y["n"]) for x in complete for y in complete if formula(x, y)}
    assert lp.materialise(rows, text, missing="drop") == expected


def test_several_full_blocks():
    rows = [{"id": -number, "a": number} for number in range(1100)]
    assert lp.materialise(rows, "low(a)", id="id") == lp.Relation.chain(range(0, -1100, -1))


def test_it_refuses_too_many_pairs(monkeypatch):
    monkeypatch.setattr(limits, "MAX_PAIRS", 5)
    with pytest.raises(lp.LimitError, match="at least 6 pairs"):
        lp.materialise([{"a": a} for a in range(4)], "low(a)")


@pytest.mark.parametrize(
    ("second", "message"),
    [
        ({"id": "p", "a": 2}, "is 'p' for the second time"),
        ({"a": 2}, "the id in column 'id' is missing"),
        ({"id": "q"}, "column 'a' has 1 missing value"),
    ],
)
def test_bad_rows_are_refused(second, message):
    with pytest.raises(lp.LogicPrefError, match=message):
        lp.materialise([{"id": "p", "a": 1}, second], "low(a)", id="id")
