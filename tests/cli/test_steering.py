"""Preferences typed in place of a file, and `explore` with rows named by number or id."""

import io
import json
import sys

import duckdb
import pytest

import logicpref as lp

NEWER = "'prior(high(year), low(price))'"
# Row 2 beats 3 and 4, and row 3 beats 4. Row 1 is best too.
POINTS = {"t.csv": "a,b\n1,9\n2,2\n3,3\n4,4\n"}


@pytest.fixture
def explore(logicpref, monkeypatch):
    def run(line, steps, files=POINTS):
        monkeypatch.setattr(sys, "stdin", io.StringIO(steps.replace(" / ", "\n")))
        return logicpref(f"explore {line}", files)

    return run


def moves(out):
    return [line for line in out.splitlines() if line.startswith("Came:")]


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("contract 'a > b > c' --drop 'a > c'", "a > b\na > c\n"),
        ("contract 'a>b; b>c' --close --drop 'c < a' --protect 'a > b'", "a > c\nb > c\n"),
        ("contract drinks.csv --close --drop 'tea > coffee, cola > water'", "cola > water\ntea"),
        ("revise 'a > b' --add 'b > {c, \"d;e\"}' --show added", 'a > c\na > "d;e"\nb > c\n'),
        ("check 'a > b > c' --drop 'a > c' --removed 'a > {b, c}'", "minimal: yes"),
        ("enumerate 'a > b > c' --drop 'a > c' --count", "2"),
        ("repair 'a > b; b > a; a > b'", "Removed:\nb > a"),
        ("convert 'Alien (1979) > \"x.org\"'", "Alien (1979) > x.org"),
        ("contract 'x.p < y.p' --drop 'y.p = 3 and x.p < 3'", "x.p < 3 and y.p = 3"),
        ("contract 'low(p)' --drop '{\"p\": 1} > {\"p\": 3}'", "x.p = 1 and 1 < y.p <= 3"),
        (f"winnow cars.csv --prefer {NEWER} --drop 't4 > t1'", "New: t1, no longer beaten by t4"),
        ("winnow t.csv --prefer 'low(b)' --drop 'line 3 > line 4'", "New: line 4"),
        ("winnow cars.csv --id id --prefer 't3 > {t1, t2, t4}' --format csv", "price\nt3,Kia"),
        ("winnow t.csv --prefer 'low(b)' --levels all", "9  4"),
        ("sql cars --id id --prefer 't3 > t1'", "'t3'"),
    ],
)
def test_preferences_may_stand_in_place_of_their_file(logicpref, line, expected):
    status, out, err = logicpref(line, POINTS)
    assert (status, " ".join(expected.split()) in " ".join(out.split())) == (0, True), (out, err)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("contract drinks.cvs --drop 'a > b'", "no file drinks.cvs"),
        ("contract 'a > b' --drop 'a>b.csv'", "no file a>b.csv"),
        ("contract 'cars (1).pref' --drop 'low(a)'", "no file cars (1).pref"),
        ("contract 'low(a)' --drop x.prf", "no file x.prf"),
        ("contract 'low(a' --drop true", "low(a\n"),
        ("contract 'low(a)' --drop drops", "no file drops"),
        ("contract 'first(price < 3)' --drop 'a > b'", "x.price"),
        ("contract 'low(a)' --drop 'tea > cola'", "names no attribute"),
        ("revise 'a > b' --add 'x.a < y.a'", "reads as a formula"),
        ("contract 'tea > cola' --drop 'tea > colla'", "Did you mean 'cola'"),
        ("contract 'a > b' --drop 'a > b, c'", "is no ranking"),
        ("winnow t.csv --prefer 'low(b)' --drop '3 > 4'", "as in 'line 2'"),
    ],
)
def test_what_is_typed_is_not_misread(logicpref, line, message):
    status, _, err = logicpref(line, POINTS)
    assert (status, message in err) == (2, True), err


def test_a_file_that_exists_wins(logicpref):
    assert logicpref("convert 'a > b'", {"a > b": "c > d\n"}).out == "c > d\n"


def test_a_reading_option_for_typed_pairs_is_not_passed_over(logicpref):
    line = "contract drinks.csv --close --drop 'tea > cola' --header"
    assert "no file for --header" in logicpref(f"{line} drop=yes").err
    assert logicpref(f"{line} yes").err == ""


def test_typed_pairs_take_the_type_of_the_items(logicpref):
    case = {"p.json": "[[1, 2], [2, 3], [1, 3]]"}
    out = logicpref("contract p.json --drop '1 > 3' --format json", case).out
    assert json.loads(out)["removed"] == [[1, 2], [1, 3]]
    with duckdb.connect("p.duckdb") as connection:
        connection.sql("FROM (VALUES (1, 2), (2, 3), (1, 3)) t(better, worse)").create("p")
        connection.sql("FROM p WHERE better = 2").create('"1 > 2"')
    assert logicpref("db contract p.duckdb p --drop '1 > 3'").out.endswith(":\n1 > 2\n1 > 3\n")
    assert logicpref("db contract p.duckdb p --drop '1 > 2'").out.endswith(":\n2 > 3\n")
    line = "db winnow p.duckdb p --id better --prefer '2 > 1' --format csv"
    assert logicpref(line).out == "better,worse\n2,3\n"


def test_each_step_says_which_rows_came_and_went(explore):
    steps = "why 4 / promote 4 / why 4 / drop 2 > 3 / why 2 > 3 / undo / undo / protect 3 > 4"
    status, out, _ = explore("'pareto(low(a), low(b))' --table t.csv", steps)
    assert status == 0
    assert moves(out) == [
        "Came: 4. Went: none.",
        "Came: 3. Went: none.",
        "Came: none. Went: 3.",
        "Came: none. Went: 4.",
        "Came: none. Went: none.",
    ]
    assert "4 is beaten by 1 best row: row a b 2 2 2 4 4 4 beaten" in " ".join(out.split())
    assert "Row 4 is best" in out
    assert "2 (a=2, b=2) > 3 (a=3, b=3) goes: it was dropped" in out


def test_ids_that_are_numbers_are_never_taken_for_row_numbers(explore):
    table = {"t.csv": "n,a\n3,1\n1,2\n7,3\n"}
    status, out, err = explore("'low(a)' --table t.csv --id n", "promote 1 / promote 2", table)
    assert (status, moves(out), "row " in out) == (2, ["Came: 1. Went: none."], False)
    assert "There is no row '2'" in err


def test_items_go_by_id_or_by_their_rows_number(explore):
    steps = "why t2 / promote 2 / add t3 > t1 / undo"
    out = explore("'t1 > t2 > t3 > t4' --table cars.csv --id id", steps).out
    assert "Row t2 is beaten by 1 best row" in out
    assert moves(out) == ["Came: t2. Went: none.", "Came: none. Went: t1.", "Came: t1. Went: none."]
    assert "c is beaten by: a." in explore("'a > b > c'", "why c").out


def test_cells_mean_in_a_named_row_what_they_mean_in_the_table(explore):
    table = {"t.csv": "code,far,new\n7,5 km,TRUE\n7,9 km,FALSE\n"}
    prefs = "\"pareto(low(far), high(new), first(x.code = '7'))\""
    assert moves(explore(f"{prefs} --table t.csv", "promote 2", table).out) == [
        "Came: 2. Went: none."
    ]


def test_a_row_with_a_missing_value_is_beaten_but_not_promoted(explore):
    table = {"t.csv": "a,b\n1,1\n,1\n"}
    status, out, err = explore("'low(a)' --table t.csv --missing worst", "why 2 / promote 2", table)
    assert (status, "2 is beaten" in out, "no value in 'a'" in err) == (2, True, True)


def test_people_see_a_summary_of_a_long_formula_and_files_get_all(explore, tmp_path):
    table = {"t.csv": "a\n" + "".join(f"{at}000\n" for at in range(1, 41))}
    drop = "; ".join(f"{at} > {at + 1}" for at in range(1, 40, 2))
    out = explore("'low(a)' --table t.csv", f"drop {drop} / show / save k.pref", table).out
    _, short, whole = (line[9:] for line in out.splitlines() if line.startswith("Removed: "))
    assert len(short) < 300 < len(whole)
    assert lp.Formula("low(a)") - whole == lp.Formula((tmp_path / "k.pref").read_text())
    assert len(repr(lp.contract("low(a)", whole))) < 400
