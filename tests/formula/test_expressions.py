"""Expressions, times and the shorthands built on them, against their definitions."""

import datetime as dt
import enum
import itertools
import math
import pickle
from fractions import Fraction
from random import Random

import numpy as np
import pytest

import logicpref as lp
from logicpref import Formula, FormulaError, LogicPrefError

UTC = dt.UTC


def arithmetic(random, depth):
    if not depth:
        return random.choice(["a", "b", "a", "b", "2", "0.5", "(1/3)", "(-3)"])
    left, right = arithmetic(random, depth - 1), arithmetic(random, random.randrange(depth))
    shape = random.choice(
        [
            "{} + {}",
            "{} - ({})",
            "({}) * {}",
            "{} / ({})",
            "-{}",
            "abs({})",
            "floor({})",
            "min({}, {})",
            "max({}, {}, 1)",
        ]
    )
    return shape.format(left, right)


def in_python(text, row):
    exact = text.replace("0.5", "F(1, 2)").replace("2", "F(2)").replace("3", "F(3)")
    names = {"F": Fraction, "floor": lambda value: Fraction(math.floor(value))}
    return eval(
        exact.replace(", 1)", ", F(1))"), names | {k: Fraction(str(v)) for k, v in row.items()}
    )


@pytest.mark.parametrize("seed", range(25))
def test_arithmetic_is_that_of_fractions_and_prints_back(seed):
    random = Random(seed)
    text = f"a + {arithmetic(random, 3)}"
    written = Formula(f"low({text})")
    printed = Formula(str(written.simplified()))
    assert printed == written == pickle.loads(pickle.dumps(written.simplified()))
    for _ in range(20):
        x, y = ({name: random.choice([0, 1, -2, 0.1, 0.3]) for name in "ab"} for _ in "xy")
        try:
            expected = in_python(text, x) < in_python(text, y)
        except ZeroDivisionError:
            with pytest.raises(FormulaError, match="divides by zero"):
                written(x, y)
        else:
            assert written(x, y) == printed(x, y) == expected


@pytest.mark.parametrize(
    ("text", "badness"),
    [
        ("around(a, 3)", lambda a: abs(a - 3)),
        ("between(a, 2, 4)", lambda a: 0 if 2 <= a <= 4 else min(abs(a - 2), abs(a - 4))),
        ("reverse(around(a, 3))", lambda a: -abs(a - 3)),
        ("low(floor(a / 3))", lambda a: a // 3),
        ("low(max(a, 2))", lambda a: max(a, 2)),
        ("first(a * a > 9)", lambda a: a * a <= 9),
        ("first(a * a > a + 2)", lambda a: a * a <= a + 2),
        (
            "ranked(a, {1, 5}, 2, [0, -1, 3])",
            lambda a: {1: 0, 5: 0, 2: 1, 0: 2, -1: 2, 3: 2}.get(a, 3),
        ),
        ("reverse(ranked(a, (1, 5), 2))", lambda a: -{1: 0, 5: 0, 2: 1}.get(a, 2)),
        ("reverse(first(a < 2))", lambda a: a < 2),
    ],
)
def test_a_shorthand_ranks_and_ties_as_in_rpref(text, badness):
    then, both = Formula(f"prior({text}, low(b))"), Formula(f"pareto({text}, low(b))")
    backwards = Formula(f"reverse(pareto({text}, low(b)))")
    rows = [{"a": a, "b": b} for a in range(-4, 8) for b in (0, 1)]
    for x, y in itertools.product(rows, repeat=2):
        p, q = ((badness(row["a"]), row["b"]) for row in (x, y))
        assert then(x, y) == (p < q)
        assert both(x, y) == backwards(y, x) == (p != q and p[0] <= q[0] and p[1] <= q[1])


def test_an_expression_is_not_the_column_that_is_spelled_like_it():
    formula = Formula("pareto(low(a / b), high(`a / b`))")
    assert formula.attributes == ("a", "b", "a / b")
    assert formula({"a": 1, "b": 2, "a / b": 9}, {"a": 2, "b": 2, "a / b": 1})
    assert Formula(str(formula.simplified())) == formula


def test_pairs_of_rows_are_dropped_by_the_values_of_their_expressions():
    flats = [{"price": price, "area": area} for price, area in [(10, 10), (40, 20), (9, 3), (8, 2)]]
    result = lp.contract("low(price / area)", [(flats[0], flats[2])])
    assert str(result.removed) == "x.price / x.area = 1 and 1 < y.price / y.area <= 3"
    assert [result.kept(flats[0], flat) for flat in flats] == [False, False, False, True]
    assert "price / area=2" in str(result.explain((flats[0], flats[1])))
    assert lp.check(result.prefs, result.drop, str(result.removed))


def test_a_drop_on_the_column_of_an_expression_is_told_what_to_write():
    with pytest.raises(LogicPrefError, match=r"attribute of its own.*abs\(hp - 120\)"):
        lp.contract("around(hp, 120)", "x.hp = 120 and y.hp = 130")


def test_the_hint_for_a_margin_works():
    with pytest.raises(FormulaError, match=r"low\(floor\(price / 500\)\)"):
        Formula("x.price <= y.price + 500")
    steps = Formula("low(floor(price / 500))")
    assert steps.is_order()
    assert [steps({"price": 1000}, {"price": price}) for price in (1499, 1500)] == [False, True]


@pytest.mark.parametrize(
    ("constant", "cell"),
    [
        ("2024-10-12", dt.date(2024, 10, 12)),
        ("2024-10-12", "2024-10-12 00:00:00"),
        ("2024-10-12T09:30:05.25", dt.datetime(2024, 10, 12, 9, 30, 5, 250_000)),
        ("1969-12-31 23:59:59.000000001", np.datetime64("1969-12-31T23:59:59.000000001")),
        ("2024-10-01", np.datetime64("2024-10")),
        ("2024-10-12T00:30+02:00", dt.datetime(2024, 10, 11, 22, 30, tzinfo=UTC)),
        ("2024-10-12T12:00Z", dt.datetime.fromisoformat("2024-10-12T06:30-05:30")),
        ("9:05", dt.time(9, 5)),
        ("P1W2DT1.5H", dt.timedelta(days=9, minutes=90)),
        ("-PT0.000001S", dt.timedelta(microseconds=-1)),
        ("PT2M", np.timedelta64(120_000, "ms")),
    ],
)
def test_an_iso_constant_is_the_time_that_it_spells(constant, cell):
    row = {"t": cell}
    for text in (constant, f"'{constant}'"):
        formula = Formula(f"{text} <= x.t <= {text}")
        printed = Formula(str(formula.simplified()))
        assert formula(row, row) and printed(row, row)
        assert printed == Formula(f"x.t = {constant}")
        assert not Formula(f"x.t < {text} or x.t > {text}")(row, row)


@pytest.mark.parametrize("text", ["x.t < 00:00", "x.t < 0001-01-01", "x.t = PT1S / 3"])
def test_a_time_without_an_iso_spelling_is_still_read_back(text):
    x, _ = Formula(text).implies("false").witness
    assert Formula(f"x.t = {x['t']}").implies(text)


def test_times_have_arithmetic():
    may = [{"t": dt.date(2024, 5, day), "u": dt.datetime(2024, 5, 10, 12)} for day in (1, 9, 20)]
    for text, best in [
        ("around(t, 2024-05-06)", 1),
        ("between(t, '2024-05-15', '2024-06-01')", 2),
        ("high(u - t)", 0),
        ("first(PT1H < u - t < P2D)", 1),
        ("high(floor((t - 2024-05-01) / P7D))", 2),
    ]:
        assert [Formula(text)(may[best], row) for row in may] == [at != best for at in range(3)]
    with pytest.raises(FormulaError, match="Cannot work out t - 3"):
        Formula("around(t, 3)")(*may[:2])


def test_a_quoted_date_is_text_unless_its_attribute_is_ordered():
    assert not Formula("x.t = '2024-05-01'")({"t": "2024-05-01T00:00"}, {"t": ""})
    drop = "x.t = '2024-05-03' and y.t = '2024-05-01'"
    result = lp.contract("high(t)", drop)
    assert str(result.removed) == "x.t = 2024-05-03 and 2024-05-01 <= y.t < 2024-05-03"
    assert Formula(drop).implies("high(t)")
    assert Formula("high(t)") & drop == Formula(f"high(t) and {drop}") == result.drop


def test_a_column_may_be_named_like_a_duration():
    assert Formula("pareto(low(P1D), first(P3D = 1))").attributes == ("P1D", "P3D")


def test_zoned_and_plain_times_do_not_mix():
    plain, zoned = ({"t": dt.datetime(2024, 5, 1, tzinfo=zone)} for zone in (None, UTC))
    with pytest.raises(FormulaError, match="zone"):
        Formula("low(t)")(plain, zoned)
    with pytest.raises(FormulaError, match="zone"):
        Formula("x.t < 2024-06-01")(zoned, zoned)


@pytest.mark.parametrize("base", [enum.Enum, enum.StrEnum])
def test_members_of_an_enum_rank_as_declared(base):
    sizes = [{"size": each} for each in base("Size", {"S": "s", "M": "m", "L": "l"})]
    kept = lp.contract("low(size)", [(sizes[1], sizes[2])]).kept
    assert [kept(x, y) for x, y in itertools.combinations(sizes, 2)] == [True, True, False]
