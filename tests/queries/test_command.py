"""`logicpref winnow`."""

import json
import shlex
import shutil
from pathlib import Path

import pytest

import logicpref as lp
from logicpref.cli.main import main
from tests.conftest import ROOT

CHANGE = "cars.csv --prefer cars.pref --drop cars_drop.pref"


@pytest.fixture
def winnow(tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "examples", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    Path("pairs.csv").write_text("better,worse\nt1,t2\nt2,t3\n")
    Path("drop.csv").write_text("better,worse\nt1,t3\n")

    def run(words, status=0):
        assert main(["winnow", *shlex.split(words)]) == status
        return capsys.readouterr()

    return run


def test_example_1_has_one_best_car_before_and_two_after(winnow):
    assert winnow(CHANGE).out.splitlines() == [
        "Best before the change: 1 row",
        "id  make  year  price",
        "t4  Kia   2007  12000",
        "",
        "Best after the change: 2 rows",
        "id  make  year  price",
        "t1  VW    2007  15000",
        "t4  Kia   2007  12000",
        "",
        "New: t1, no longer beaten by t4.",
    ]


def test_other_formats_hold_only_the_rows_after_the_change(winnow):
    output = winnow(f"{CHANGE} --format csv")
    assert output.out == "id,make,year,price\nt1,VW,2007,15000\nt4,Kia,2007,12000\n"
    assert "1 before the change, 2 after.\nNew: t1, no longer beaten by t4." in output.err
    assert [car["id"] for car in json.loads(winnow(f"{CHANGE} --format json").out)] == ["t1", "t4"]
    assert winnow(f"{CHANGE} -o best.parquet").out == ""
    assert lp.read_table("best.parquet").texts("id") == ["t1", "t4"]


def test_groups_levels_and_top(winnow):
    words = "cars.csv --prefer 'low(price)'"
    assert winnow(f"{words} --by make --levels 2").out.split()[4::5] == ["level", *"1221"]
    assert winnow(f"{words} --top 2").out.split()[5::5] == ["t1", "t3", "t4"]
    output = winnow(f"{words} --top 2 --no-ties --level-column rank --format csv").out
    assert output == "id,make,year,price,rank\nt1,VW,2007,15000,2\nt4,Kia,2007,12000,1\n"


def test_a_row_can_rise_without_losing_a_dominator(winnow):
    assert "New: t2, as other rows moved." in winnow(f"{CHANGE} --levels 2").out


def test_a_file_of_pairs(winnow):
    output = winnow("cars.csv --prefer pairs.csv --id id --close --drop drop.csv")
    assert output.out.endswith("New: t2, no longer beaten by t1.\n")
    assert output.err == "In no preference, and so unbeaten: 1 row.\n"


def test_preferences_that_are_no_order_count_as_given_with_a_warning(winnow):
    output = winnow("cars.csv --prefer 'x.price <= y.price' --format csv")
    assert output.out == "id,make,year,price\n"
    assert "no strict partial order" in output.err
    assert "pass --close" in winnow("cars.csv --prefer pairs.csv --id id").err
    assert winnow("cars.csv --prefer cars.pref").err == ""


def test_rows_without_names_go_by_their_line(winnow):
    Path("p.csv").write_text("p,q\n1,0\n2,0\n3,0\n,0\n")
    words = "p.csv --prefer 'low(p)' --drop 'x.p = 0 and y.p = 3' --missing drop"
    output = winnow(f"{words} --method suffix")
    assert output.out.endswith("New: line 4, no longer beaten by line 2, line 3.\n")
    assert output.err == "Left out: 1 row with a missing value.\n"
    assert winnow(words).out.endswith("No row is new.\n")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--prefer 'low(prize)'", "Did you mean 'price'?"),
        ("--prefer 'low(make)'", "line 2: 'VW' in column 'make' is not a number"),
        ("--prefer pairs.csv", "--id COLUMN"),
        ("--prefer 'low(price)' --id id", "takes no id column"),
        ("--prefer cars.pref --id id", "takes no id column"),
        ("--prefer cars.pref --method meet", "--method would go unused without --drop"),
        ("--prefer pairs.csv --id id --drop drop.csv", "--close"),
        ("--prefer cars.pref --top 0", "whole number"),
        ("--prefer cars.pref --level-column year", "already"),
        ("--prefer cars.pref --time-limit 1e-9", "time limit"),
    ],
)
def test_bad_input_gets_status_2_and_no_rows(winnow, words, message):
    output = winnow(f"cars.csv {words}", status=2)
    assert message in output.err
    assert output.out == ""
