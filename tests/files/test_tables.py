"""Tables: their layout, their numbers, and their way back into a file."""

import csv
import datetime
import io
import json
import subprocess
import sys
from decimal import Decimal

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given
from hypothesis import strategies as st

import logicpref as lp
from logicpref.files.api import stream_table, write_table

CLEAN = "make,price,litres\nVW,15000,1.5\nKia,,2\n"
CARS = [{"make": "VW", "price": 15000, "litres": 1.5}, {"make": "Kia", "price": None, "litres": 2}]


def read(text, **options):
    return lp.read_table(io.StringIO(text, newline=""), **options)


def written(table, format, **options):
    stream = io.StringIO(newline="")
    stream_table(table, stream, format, **options)
    return stream.getvalue()


def exactly(numbers):
    return [Decimal(str(value)) for value in numbers.values.tolist()]


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        "Cars\n\n" + CLEAN,
        "Cars,,\n,,\n" + CLEAN,
        "# saved today, by me\n" + CLEAN,
        CLEAN.replace("\n", ",\r\n"),
        CLEAN.replace(",", " , ").replace(" ,  ,", " , N/A ,"),
        "make;price;litres\nVW;15.000;1,5\nKia;-;2\n",
        "make\tprice\tlitres\nVW\t15 000 €\t1,50\nKia\tnull\t2\n",
        'make,price,litres\nVW,"$15,000",1.5\nKia,NaN,2e0\n',
        ",make,price,litres\n,VW,15000,1.5\n,make,price,litres\n,Kia,,2\n",
        json.dumps(CARS),
    ],
)
def test_untidy_files_read_as_the_clean_one(text):
    assert list(read(text)) == CARS


def test_a_table_is_a_sequence_of_rows():
    table = read(CLEAN)
    assert (len(table), table.columns, table[-1]) == (2, ("make", "price", "litres"), CARS[1])
    assert list(table[::-1]) == CARS[::-1]
    assert list(table.take([1, 1, 0]).take([2, 0])) == CARS
    assert (list(table.take([])), table.take([]).columns) == ([], table.columns)
    assert table == read(CLEAN) != table[:1]
    with pytest.raises(IndexError):
        table[2]


def test_a_column_is_found_in_any_case_or_the_nearest_is_named():
    assert read(CLEAN).texts("MAKE") == ["VW", "Kia"]
    with pytest.raises(lp.FileError, match="Did you mean 'price'"):
        read(CLEAN).numbers("prize")


def test_columns_without_a_header_are_numbered_or_named():
    assert list(read("VW,1,\nKia,2,\n")) == [{"c1": "VW", "c2": 1}, {"c1": "Kia", "c2": 2}]
    assert read("# two numbers in each row\n5,1\n", names=["a", "b"])[0] == {"a": 5, "b": 1}
    assert read(",price\n0,5\n").columns == ("c1", "price")
    with pytest.raises(lp.FileError, match="2 columns, but 1 names"):
        read("5,1\n", names=["a"])


@pytest.mark.parametrize(
    ("text", "hint", "options", "rows"),
    [
        ("make,2019,2020\nVW,1,2\n", "header=True", {"header": True}, [["VW", 1, 2]]),
        ("0,1\n5,6\n", "header=False", {"header": False}, [[0, 1], [5, 6]]),
        ("VW,red\nKia,red\n", "header=False", {"header": False}, [["VW", "red"], ["Kia", "red"]]),
        ("Cars\n5,6\n7,8\n", "skip=1", {"skip": 1}, [[5, 6], [7, 8]]),
        ("make,n\nVW,1\nTotal,1\n", "footer=1", {"footer": 1}, [["VW", 1]]),
        ("make,n\nBP,1\nTotal,2\n", "footer=0", {"footer": 0}, [["BP", 1], ["Total", 2]]),
        ("a,b,c\nx,1,2\nSource: me\n", "footer=1", {"footer": 1}, [["x", 1, 2]]),
    ],
)
def test_an_ambiguous_layout_names_the_option_that_settles_it(text, hint, options, rows):
    with pytest.raises(lp.FileError, match=hint):
        read(text)
    assert [list(row.values()) for row in read(text, **options)] == rows


@pytest.mark.parametrize(
    ("text", "point", "comma"),
    [("a;b\n1,234;x\n", "1234", "1.234"), ("a;b\n1.234;x\n", "1.234", "1234")],
)
def test_a_doubtful_decimal_mark_is_never_guessed(text, point, comma):
    with pytest.raises(lp.FileError, match=r"line 2.*decimal='\.'.*decimal=','"):
        read(text).numbers("a")
    assert exactly(read(text, decimal=".").numbers("a")) == [Decimal(point)]
    assert exactly(read(text, decimal=",").numbers("a")) == [Decimal(comma)]


def test_taken_rows_keep_the_meaning_of_their_columns():
    table = read("code;size\n7;1,234\nA1;2,5\n")
    assert list(table.take([0])) == [{"code": "7", "size": 1.234}]


@pytest.mark.parametrize("stray", ["about 5", "1_000", "5%", "0x10", "#DIV/0!", '"1,5"', "€5"])
def test_a_stray_cell_is_named_with_its_line(stray):
    table = read(f"id,price\na,$1.5\n\nb,{stray}\nc,2\n")
    with pytest.raises(lp.FileError, match=r"line 4: .* in column 'price' is not a number") as info:
        table.numbers("price")
    assert info.value.witness == (stray.strip('"'),)
    assert table.take([0, 2]).numbers("price").values.tolist() == [1.5, 2]


@pytest.mark.parametrize(
    ("cells", "dtype"),
    [
        (["9007199254740993", "-9223372036854775808"], "int64"),
        (["0.1", "0.30000000000000004", "1e300", "-Inf", "2.50000000000000000000"], "float64"),
        (["9007199254740993", "0.5"], "object"),
        (["18446744073709551615", "1"], "object"),
        (["0.1", "0.10000000000000001"], "object"),
        (["1e400", "1"], "object"),
        (["1e-400", "0"], "object"),
    ],
)
def test_numbers_take_the_first_type_that_rounds_none(cells, dtype):
    numbers = read("\n".join(["n", *cells])).numbers("n")
    assert numbers.values.dtype == dtype
    assert exactly(numbers) == list(map(Decimal, cells))


NUMBERS = st.integers() | st.floats(allow_nan=False) | st.decimals(allow_nan=False)


@given(st.lists(NUMBERS.map(str) | st.just("NA"), min_size=1), st.sampled_from(".,"))
def test_every_number_is_read_exactly(cells, mark):
    text = "".join(f"x;{cell.replace('.', mark)}\n" for cell in cells)
    numbers = read(text, header=False, delimiter=";", decimal=mark, totals="keep").numbers("c2")
    assert numbers.missing.tolist() == [cell == "NA" for cell in cells]
    assert exactly(numbers) == [Decimal(cell.replace("NA", "0")) for cell in cells]


def test_cells_come_back_as_they_were_written():
    table = read("code;price;note\n007;1,50;NA\n8;n/a;=A1\n")
    assert written(table, "csv") == 'code,price,note\n007,"1,50",NA\n8,n/a,=A1\n'
    assert written(table, "csv", guard_cells=True).endswith("8,n/a,'=A1\n")
    assert written(table, "text") == "code  price  note\n007    1,50  NA\n8       n/a  =A1\n"
    assert json.loads(written(table, "json")) == [
        {"code": "007", "price": 1.5, "note": "NA"},
        {"code": "8", "price": None, "note": "=A1"},
    ]


@pytest.mark.parametrize("ending", ["csv", "tsv", "json", "xlsx", "parquet"])
def test_taken_rows_are_written_with_added_columns(tmp_path, ending):
    path = tmp_path / f"best [1]*.{ending}"
    write_table(read(CLEAN).take([1, 0]), path, added={"level": [1, 2]})
    assert list(lp.read_table(path)) == [CARS[1] | {"level": 1}, CARS[0] | {"level": 2}]
    write_table(read(CLEAN).take([]), path)
    assert list(lp.read_table(path)) == []


def test_an_added_column_replaces_none():
    with pytest.raises(lp.FileError, match="'price' already"):
        write_table(read(CLEAN), "-", added={"price": [1, 2]})


def test_parquet_keeps_its_types_and_values(tmp_path):
    stored = pa.table(
        {
            "code": ["007", "", None],
            'a "b".c': pa.array([1, None, -3], pa.int16()),
            "big": pa.array([2**64 - 1, 0, None], pa.uint64()),
            "single": pa.array([0.1, None, 1.125], pa.float32()),
            "double": [0.1 + 0.2, None, float("inf")],
            "money": pa.array([Decimal("1.234"), None, Decimal("12345678901234567.891")]),
            "day": [datetime.date(2024, 1, 31), None, None],
            "moment": pa.array([1_700_000_000_000_001, None, 0], pa.timestamp("us", "UTC")),
            "sold": [True, False, None],
            "tags": [["a, b", "it's", "NULL"], [], None],
            "absent": pa.array([None] * 3, pa.string()),
        }
    )
    pq.write_table(stored, tmp_path / "in.parquet")
    table = lp.read_table(tmp_path / "in.parquet")
    assert [row["code"] for row in table] == ["007", "", None]
    assert exactly(table.numbers("big")) == [2**64 - 1, 0, 0]
    assert exactly(table.numbers("single")) == [Decimal("0.1"), 0, Decimal("1.125")]
    assert exactly(table.numbers("money"))[::2] == stored["money"].to_pylist()[::2]
    assert table.numbers("double").missing.tolist() == [False, True, False]
    write_table(table, tmp_path / "out.parquet")
    again = pq.read_table(tmp_path / "out.parquet")
    assert (again.to_pylist(), again.schema.types) == (stored.to_pylist(), stored.schema.types)


def test_parquet_keeps_names_that_differ_in_case(tmp_path):
    pq.write_table(pa.table({"s": [{"x": 1}], "G": [1], "g": [2]}), tmp_path / "in.parquet")
    table = lp.read_table(tmp_path / "in.parquet")
    assert (table.columns, table.texts("g")) == (("s", "G", "g"), ["2"])
    with pytest.raises(lp.FileError, match="more than case"):
        write_table(table, tmp_path / "out.parquet")


def test_parquet_rounds_no_number_and_keeps_the_order_of_many_rows(tmp_path):
    cells = [f"{n}.00000000000000000001" for n in range(20_000, 0, -1)]
    write_table(read("\n".join(["n", *cells])), tmp_path / "out.parquet")
    assert pq.read_table(tmp_path / "out.parquet")["n"].to_pylist() == list(map(Decimal, cells))


def test_parquet_needs_no_frame_library(tmp_path):
    program = (
        "import sys; sys.modules.update(pandas=None, pyarrow=None, polars=None)\n"
        "import logicpref as lp\n"
        "lp.write_relation([('a', 'b')], sys.argv[1]); print(list(lp.read_relation(sys.argv[1])))"
    )
    command = [sys.executable, "-c", program, tmp_path / "out.parquet"]
    assert subprocess.check_output(command, text=True) == "[('a', 'b')]\n"


def test_damaged_parquet_is_reported():
    with pytest.raises(lp.FileError, match="damaged"):
        lp.read_table(io.BytesIO(b"PAR1\0\0\0"))


def test_nba_loads_as_it_is(shared):
    path = shared / "data" / "nba.csv"
    table = lp.read_table(path)
    assert (len(table), table.columns) == (17_264, tuple(f"c{n}" for n in range(1, 9)))
    with path.open(newline="") as stream:
        assert table.numbers("c8").values.tolist() == [float(row[7]) for row in csv.reader(stream)]


def test_used_fords_has_its_published_gaps(shared):
    table = lp.read_table(shared / "data" / "used_fords.csv")
    assert [table.numbers(name).missing.sum() for name in ("Price", "Mileage")] == [6, 19]
    assert written(table, "csv") == (shared / "data" / "used_fords.csv").read_text()


@pytest.mark.parametrize(
    "cells",
    [
        ["950"] * 1500 + ["1.250", "400"],
        ["950"] * 1500 + ["1.250 €"],
        [f"{n // 1000}.{n % 1000:03}" for n in range(1001, 4000, 2)] + ["950"],
    ],
    ids=["late mark", "late amount", "late whole number"],
)
def test_a_doubtful_mark_is_questioned_however_late_it_shows(cells):
    with pytest.raises(lp.FileError, match="reads as two different numbers"):
        read("n,p\n" + "".join(f"r{at},{cell}\n" for at, cell in enumerate(cells))).numbers("p")


def test_what_is_no_table_is_named_with_the_way_in(tmp_path):
    frame = pd.DataFrame({"a": [1, 2]})
    frame.to_stata(tmp_path / "old.dta")
    frame.to_stata(tmp_path / "new.dta", version=118)
    frame.to_json(tmp_path / "t.json")
    for name, hint in {
        "old.dta": "Stata",
        "new.dta": "Stata",
        "t.json": "orient",
        "": "folder",
    }.items():
        with pytest.raises(lp.FileError, match=hint):
            lp.read_table(tmp_path / name)
