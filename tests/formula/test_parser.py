"""The language: what text means, and how mistakes are reported."""

import re
from fractions import Fraction
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from logicpref import Formula, FormulaError, LogicPrefError
from tests.formula import generate


@pytest.mark.parametrize("seed", range(30))
def test_connectives_and_comparisons_mean_what_they_do_in_python(seed):
    random = Random(seed)
    text = f"{generate.formula(random)} or not {generate.atom(random)} and {generate.cases(random)}"
    python = compile(re.sub(r"([xy])\.(\w)", r"\1['\2']", text).replace(" = ", " == "), "", "eval")
    written = Formula(text)
    computed = written.simplified()
    for _ in range(60):
        x, y = random.choices(generate.ROWS, k=2)
        assert written(x, y) == computed(x, y) == eval(python, {"x": x, "y": y})


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("o.d < o'.d", "x.d < y.d"),
        ("o.m = o'.m != 'BMW'", "x.m = y.m and y.m != 'BMW'"),
        ("1 <= x.d < y.d <= 2", "x.d >= 1 and x.d < y.d and y.d <= 2"),
        ("y.a == x.a", "x.a = y.a"),
        ("NOT x.a < 1 AND True Or FALSE", "x.a >= 1"),
        ("not not x.a<1", "x.a < 1"),
        ("# cheap\nx.a < y.a  # or 'dear\r\n and x.m = '#1'", "x.a < y.a and x.m = '#1'"),
        ('x.`unit price` < y."unit price"', "low('unit price')"),
        ('x.m = "it\'s"', "x.m = 'it''s'"),
        ("x.a = 0.5 and y.a = -25e-1", "x.a = 1 / 2 and y.a = -5/2"),
        ("x.a = .5 and y.a = +3.", "x.a = 1/2 and y.a = 3"),
        ("x.order < y.order or x.not = 1", "low(order) or x.`not` = 1"),
        ("p := x.a < 1; q := p or low(b); not p and q", "x.a >= 1 and x.b < y.b"),
        ("x.größe < y.größe", "low(x.größe)"),
        ("first(x.a < 1 or `b` = 2)", "(x.a < 1 or x.b = 2) and y.a >= 1 and y.b != 2"),
    ],
)
def test_spellings_of_one_relation(text, plain):
    assert Formula(text).equivalent(plain)


def test_constants_are_exact():
    assert Formula("x.a = 0.1")._tree.constant == Fraction(1, 10)
    assert not Formula("x.a = 1/3").equivalent("x.a = 0.3333333333333333")
    assert not Formula("9007199254740992 < x.a < 9007199254740993").is_empty()


def test_kinds_are_inferred():
    formula = Formula("x.a = y.a and x.b != y.b and x.c = y.c and x.b < 1 and y.c = 'p' and low(d)")
    assert formula._kinds == {"a": "open", "b": "number", "c": "text", "d": "ordered"}


@pytest.mark.parametrize(
    ("marked", "message"),
    [
        ("x.a <^", "ends too soon"),
        ("(x.a < y.a^", "closing bracket"),
        ("x.a < y.a^)", r"Unexpected '\)'"),
        ("x.a < y.a ^x.b < y.b", "`and` or `or`"),
        ("x.a < y.a and ^or", "Expected a comparison"),
        ("x.a =^< y.a", "Expected an attribute"),
        ("x.a <^> y.a", "!= for unequal"),
        ("x.a < y.a ^&& true", "Write `and`"),
        ("x.a < y.a ^| true", "Write `or`"),
        ("^!(x.a < y.a)", "Write `not`"),
        ("^x.a + 5 < y.a", r"low\(floor\(a / 5\)\)"),
        ("^x.a < y.a -0.5", r"low\(floor\(a / 0.5\)\)"),
        ("^x.a - y.a < 5", "one tuple only"),
        ("^x.a < 2 * y.a", "different expressions"),
        ("x.a < 5^%", "Arithmetic has only"),
        ("low(a *^* 2)", "Arithmetic has only"),
        ("low(^sqrt(a))", "The functions are"),
        ("low(^max(a))", "two or more"),
        ("low(^a / 0)", "divides by zero"),
        ("low(^1 + 2)", "is a constant"),
        ("low(^'unit price' / 2)", "backquotes"),
        ("^p := x.a < 1; true", "never used"),
        ("p := x.a < 1; ^p := x.a < 2; p", "defined twice"),
        ("p := ^p; p", "neither true nor false"),
        ("^abs(x.a)", "neither true nor false"),
        ("^-low(a)", "reverse"),
        ("between(a, ^5, 1)", "lower bound first"),
        ("^around(a)", "Wrong number of arguments"),
        ("ranked(m, {1, 2}, {^2})", "ranked twice"),
        ("first(^make = VW)", "quoted text"),
        ("x.day < ^2020-1-5", "no date or time"),
        ("x.day < ^2020-02-30", "no date or time"),
        ("x.day < ^12/31/2024", "no date or time"),
        ("high(day + ^P1M)", "no fixed length"),
        ("^x.day > y.day + P3D", r"low\(floor\(\(day - 2000-01-01\) / P3D\)\)"),
        ("x.day < ^24:30", "no date or time"),
        ("x.day < ^2020-01-01 + 1", "a duration P3D"),
        ("x.day < 2020-01-01 and ^y.day < 2020-01-01T10:00Z", "a zone"),
        ("x.day < 2020-01-01 and ^y.day < 5", "both as a number and as a date"),
        ("low(a) ^* low(b)", "pareto"),
        ("x.a < ^12k", "no number"),
        ("x.a < ^1.2.3", "no number"),
        ("x.a < 12^,000", "Unexpected ','"),
        ("ranked(a, 12,^000)", "starts with a zero"),
        ("x.a < ^1/0", "divides by zero"),
        ("x.m = ^'BMW", "never closed"),
        ("x.m = ^\u201cBMW\u201d", "typographic"),
        ("x.m = ^BMW", "'BMW' for text"),
        ("^price < 3", "x.price or y.price"),
        ("z^.a < 3", "x.name for the better"),
        ("x.a < 3^;", "Unexpected ';'"),
        ("^x.a", "neither true nor false"),
        ("x.a = ^true", "compare with 1 or 0"),
        ("^x.a < y.b", "different attributes"),
        ("^x.a < o.a", "compared with itself"),
        ("^1 < 2", "both constants"),
        ("first(^'unit price' < 2)", "backquotes"),
        ("x.m ^< 'p'", "Text has no order"),
        ("x.m = 'p' and ^x.m < y.m", "both as text and as a number"),
        ("x.m = 1 or ^y.m = '1'", "both as text and as a number"),
        ("ranked(m, 'p', ^2)", "both as text and as a number"),
        ("ranked(m, 1, ^1.0)", "ranked twice"),
        ("ranked(m, ^p)", "number or quoted text"),
        ("^ranked(m)", "Wrong number of arguments"),
        ("^low(a, b)", "Wrong number of arguments"),
        ("^pareto()", "Wrong number of arguments"),
        ("^hihg(a)", "Did you mean 'high'"),
        ("low(^y.a)", "describes one tuple"),
        ("first(x.a < ^y.a)", "describes one tuple"),
        ("first(^low(a))", "condition on one tuple"),
        ("pareto(low(a), ^x.b < y.b)", "only shorthands"),
    ],
)
def test_a_mistake_is_named_and_pointed_at(marked, message):
    text, column = marked.replace("^", ""), marked.index("^")
    with pytest.raises(FormulaError, match=message) as caught:
        Formula(text)
    heading, shown, caret = str(caught.value).splitlines()
    assert f"column {column + 1}:" in heading
    assert (shown, caret) == (f"    {text}", f"    {' ' * column}^")


def test_a_mistake_in_a_long_text_is_shown_by_line_and_in_short():
    with pytest.raises(FormulaError, match="line 2, column 1401") as caught:
        Formula("# cars\n" + "x.a < y.a and " * 100 + "?" + " or true" * 100 + "\n")
    _, shown, caret = str(caught.value).splitlines()
    assert len(shown) < 140
    assert shown[caret.index("^")] == "?"


@pytest.mark.parametrize("text", ["", " \n", "# only a comment"])
def test_no_text_is_not_mistaken_for_no_pairs(text):
    with pytest.raises(FormulaError, match="empty"):
        Formula(text)


@pytest.mark.parametrize(
    "text", ["1" * 200_000 + "k", "'" * 200_001, "1" + " " * 200_000 + "?"], ids=len
)
def test_a_long_bad_word_does_not_make_the_lexer_backtrack_for_ever(text):
    with pytest.raises(FormulaError, match="column"):
        Formula(f"x.a = {text}")


PIECES = "x.a y.a o'.m a ( ) , < = != 1 0.5 'p' ' ` # and or not true low first ranked pareto \n"


@given(st.lists(st.sampled_from(PIECES.split(" ")) | st.text(max_size=2), max_size=9))
def test_any_text_is_read_or_refused(pieces):
    try:
        formula = Formula(" ".join(pieces))
    except LogicPrefError as error:
        assert "formula" in str(error)
    else:
        assert formula.equivalent(str(formula.simplified()))


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        ("low(a) & low(b)", "prior"),
        ("low(a) && (low(b) * high(c))", "prior"),
        ("low(a) * low(b)", "pareto"),
        ("x.a < y.a & x.b < y.b", "`and`"),
        ("x.a < y.a & not (x.b < y.b)", "`and`"),
    ],
)
def test_a_sign_between_preferences_is_told_from_one_between_conditions(text, hint):
    with pytest.raises(FormulaError, match=f"Write {hint}"):
        Formula(text)
