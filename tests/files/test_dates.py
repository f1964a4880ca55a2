"""Dates, times, durations and declared orders in table files."""

import datetime as dt
import io
import json
import pickle
import re
import sys
import zipfile
from fractions import Fraction
from random import Random

import duckdb
import openpyxl
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904, CALENDAR_WINDOWS_1900

import logicpref as lp
from logicpref.cli.main import main
from logicpref.files.tables.table import order_of, times_of

DAY = 86_400


def table_with(*cells, **options):
    text = "id,t\n" + "".join(f'r{at},"{cell}"\n' for at, cell in enumerate(cells))
    return lp.read_table(io.StringIO(text), header=True, **options)


def seconds_in(table, name="t", kind="ordered"):
    times = times_of(table, name, kind)
    values = [Fraction(tick, times.per_second) for tick in times.ticks.tolist()]
    return times.kind, [None if gap else x for x, gap in zip(values, times.missing, strict=True)]


def seconds(value):
    """By Python's own calendar."""
    if isinstance(value, str):
        value = dt.datetime.fromisoformat(value)
    if isinstance(value, dt.datetime):
        value -= dt.datetime(1970, 1, 1, tzinfo=value.tzinfo and dt.UTC)
    return Fraction(value // dt.timedelta(microseconds=1), 10**6)


@pytest.mark.parametrize(
    "spelling",
    [
        *("%Y-%m-%d", "%Y-%m-%dT%H:%M", "%Y-%m-%d %H:%M:%S.%f", "%Y/%m/%d", "%Y%m%dT%H%M%S%z"),
        *("%Y-%m-%dT%H:%M:%S%z", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y %H:%M", "%d-%m-%Y", "%m/%d/%y"),
        *("%d %b %Y", "%B %d, %Y", "%d-%b-%y", "%m/%d/%Y %I:%M:%S %p", "%b %d, %Y, %I:%M%p"),
        *("%a, %d %b %Y %H:%M:%S %z", "%A, %B %d, %Y", "%Y-%m", "%b %Y", "%Y年%m月%d日 %H:%M"),
    ],
)
def test_every_spelling_is_read_as_strptime_reads_it(spelling):
    random, cells = Random(1), []
    for _ in range(80):
        zone = dt.timezone(dt.timedelta(minutes=random.randrange(-48, 48) * 15))
        cell = dt.datetime.fromtimestamp(random.uniform(DAY, 2.1e9), zone).strftime(spelling)
        cells.append(re.sub(r"^0|(?<=/)0(?=./)", "", cell) if random.random() < 0.5 else cell)
    expected = [seconds(dt.datetime.strptime(cell, spelling)) for cell in cells]
    kind = "zoned" if "%z" in spelling else "timestamp"
    assert seconds_in(table_with("", *cells, "NA")) == (kind, [None, *expected, None])


@pytest.mark.parametrize(
    ("cells", "kind", "expected"),
    [
        (["09:30", "23:59:59.5"], "time", [34_200, DAY - 0.5]),
        (["12:05 am", "12 PM", "1:00:01\u202fp.m."], "time", [300, 43_200, 46_801]),
        (["1:30:00", "36:00:00"], "duration", [5400, 129_600]),
        (["-1 day, 23:00:00", "2:00:00", "-0:00:01.25"], "duration", [-3600, 7200, -1.25]),
        (["-1 days +23:00:00", "-1 day -01:00:00", "NaT"], "duration", [-3600, -90_000, None]),
        (["PT90M", "P1W", "-P1DT0.5S"], "duration", [5400, 7 * DAY, -DAY - 0.5]),
        (["1h 30m", "45 min", "1 day", "1:23.5"], "duration", [5400, 2700, DAY, 83.5]),
        (["1970-01-01T01:00+01", "1970-01-01 00:00:01Z"], "zoned", [0, 1]),
        (["01/01/1970", "02/02/1970"], "timestamp", [0, 32 * DAY]),
        (
            ["9999-12-31", "1970-01-01 00:00:00.000000001"],
            "timestamp",
            [seconds("9999-12-31"), Fraction(1, 10**9)],
        ),
    ],
)
def test_times_and_durations_are_exact(cells, kind, expected):
    assert seconds_in(table_with(*cells)) == (kind, expected)


def test_the_formula_says_whether_a_clock_is_a_duration():
    assert seconds_in(table_with("01:30:00")) == ("time", [5400])
    assert seconds_in(table_with("01:30:00"), kind="duration") == ("duration", [5400])
    assert seconds_in(table_with("3:45"), kind="duration")[0] == "time"  # or is it minutes?


@pytest.mark.parametrize(
    "cells", [["20240131"], ["2024"], ["1.5"], ["2 days", "3 days"], ["10 am"], ["tea"], [""]]
)
def test_numbers_and_words_are_no_times(cells):
    assert times_of(table_with(*cells), "t") is None


@pytest.mark.parametrize(
    ("cell", "count"), [("01/02/2024", 2), ("01/02/03", 3), ("31/12/24", 2), ("1.13.10", 1)]
)
def test_each_hint_gives_the_date_that_it_promises(cell, count):
    with pytest.raises(lp.FileError, match="line 2") as error:
        times_of(table_with(cell), "t")
    hints = re.findall(r"dates='(\w+)' for ([0-9-]+)", str(error.value))
    assert len({date for _, date in hints}) == count
    for order, date in hints:
        assert seconds_in(table_with(cell, dates=order))[1] == [seconds(date)]
        spelling = "/".join(f"%{letter}" for letter in order)
        spelling = spelling.replace("y", "Y") if len(cell) == 10 else spelling
        assert seconds(dt.datetime.strptime(cell.replace(".", "/"), spelling)) == seconds(date)


def test_a_century_is_stated_or_asked_for(caplog):
    assert seconds_in(table_with("12/31/99"))[1] == [seconds("1999-12-31")]
    assert "1970 to 2039" in caplog.text
    with pytest.raises(lp.FileError, match=r"line 3.*century.*first_year=1930"):
        times_of(table_with("12/31/29", "12/31/55"), "t")
    table = table_with("12/31/29", "12/31/55", first_year=1930)
    assert seconds_in(table)[1] == [seconds("2029-12-31"), seconds("1955-12-31")]


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["2024-01-01 10:00", "", "2024-01-01 10:00Z"], "line 2.*without a zone.*line 4.*a zone"),
        (["2024-01-01", "10:00"], "line 2.*line 3 is a time of day"),
        (["31/12/2024", "12/31/2024"], "line 2.*line 3.*different orders"),
        (["22:30", "1:02:03"], "line 2.*hours or minutes.*line 3"),
        *(
            (["2024-01-01", "2024-01-02", cell], "line 4.*no date or time")
            for cell in ("2023-02-29", "2024-13-01", "2024-01-01 25:00", "soon", "é" * 99)
        ),
        (["P1D", "P2D", "P1M"], "line 4.*no date or time"),
    ],
)
def test_what_is_in_doubt_is_refused_with_its_lines(cells, message):
    with pytest.raises(lp.FileError, match=message):
        times_of(table_with(*cells), "t")


def test_the_whole_column_settles_the_rows_taken_from_it():
    assert seconds_in(table_with("31/12/2024", "01/02/2024")[1:])[1] == [seconds("2024-02-01")]
    with pytest.raises(lp.FileError, match="no date or time by dates='mdy'"):
        times_of(table_with("31/12/2024", dates="mdy"), "t")
    with pytest.raises(lp.FileError, match="no date or time by dates='ymd'"):
        times_of(table_with("01/02/2024", dates="ymd"), "t")
    table = table_with("24-Mar-03", "Mar 3, 24", dates="ymd")
    assert seconds_in(table)[1] == [seconds("2024-03-03")] * 2


def test_json_strings():
    table = lp.read_table(io.StringIO(json.dumps([{"t": "1970-01-02T00:00:00.000Z"}, {"t": None}])))
    assert seconds_in(table) == ("zoned", [DAY, None])


STAMPS = [dt.datetime(2024, 1, 31), dt.datetime(2023, 5, 6, 7, 8, 9)]
CLOCKS = [dt.time(9, 30), dt.time(0, 0, 1)]
SPANS = [dt.timedelta(hours=36), dt.timedelta(minutes=90)]


def require_all_kinds(table):
    assert seconds_in(table, "stamp") == ("timestamp", list(map(seconds, STAMPS)))
    assert seconds_in(table, "clock") == ("time", [34_200, 1])
    assert seconds_in(table, "span") == ("duration", list(map(seconds, SPANS)))


@pytest.mark.parametrize("epoch", [CALENDAR_WINDOWS_1900, CALENDAR_MAC_1904])
def test_xlsx_cells_with_either_epoch(epoch, tmp_path):
    book = openpyxl.Workbook()
    book.epoch = epoch
    for row in [("stamp", "clock", "span"), *zip(STAMPS, CLOCKS, SPANS, strict=True)]:
        book.active.append(row)
    book.save(tmp_path / "t.xlsx")
    require_all_kinds(lp.read_table(tmp_path / "t.xlsx"))


def test_ods_cells(tmp_path):
    def cell(kind, value):
        return f'<table:table-cell office:value-type="{kind}" office:{kind}-value="{value}"/>'

    rows = [
        [cell("string", title) for title in ("stamp", "clock", "span")],
        [cell("date", "2024-01-31"), cell("time", "PT09H30M00S"), cell("time", "PT36H00M00S")],
        [
            cell("date", STAMPS[1].isoformat()),
            *(cell("time", t) for t in ("PT00H00M01S", "PT01H30M00S")),
        ],
    ]
    body = "".join(f"<table:table-row>{''.join(row)}</table:table-row>" for row in rows)
    with zipfile.ZipFile(tmp_path / "t.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", f'<table:table table:name="s">{body}</table:table>')
    require_all_kinds(lp.read_table(tmp_path / "t.ods"))


@pytest.mark.parametrize("write", [pq.write_table, lambda t, p: pl.from_arrow(t).write_parquet(p)])
def test_parquet_types(write, tmp_path):
    columns = {"stamp": STAMPS, "clock": CLOCKS, "span": SPANS, "day": [dt.date(1970, 1, 3), None]}
    columns["zoned"] = pa.array([1, None], pa.timestamp("ms", "Asia/Tokyo"))
    columns["fine"] = pa.array([1, None], pa.timestamp("ns"))
    columns |= {unit: pa.array([None, 2], pa.duration(unit)) for unit in ("s", "ms", "ns")}
    write(pa.table(columns), tmp_path / "t.parquet")
    require_all_kinds(table := lp.read_table(tmp_path / "t.parquet"))
    assert seconds_in(table, "day") == ("timestamp", [2 * DAY, None])
    assert seconds_in(table, "zoned") == ("zoned", [Fraction(1, 1000), None])
    assert seconds_in(table, "fine") == ("timestamp", [Fraction(1, 10**9), None])
    for unit, size in {"s": 1, "ms": 1000, "ns": 10**9}.items():
        assert seconds_in(table, unit) == ("duration", [None, Fraction(2, size)])
    assert times_of(table, "ns", "number") is None and table[1]["ns"] == 2


def test_a_time_of_day_that_parquet_marks_as_utc(tmp_path):
    duckdb.sql("SELECT TIMETZ '09:30:00+00' AS t").write_parquet(str(tmp_path / "t.parquet"))
    assert seconds_in(lp.read_table(tmp_path / "t.parquet")) == ("time", [34_200])


SIZES = ["small", "é;2", "large", "huge"]


def test_parquet_declares_orders(tmp_path):
    path, cells = tmp_path / "t.parquet", ["large", None, "small"]
    frame = pd.DataFrame({"nested": [{"a": 1, "b": 2}] * 3, "plain": pd.Categorical(cells)})
    frame.assign(size=pd.Categorical(cells, SIZES, ordered=True)).to_parquet(path, row_group_size=2)
    assert list(order_of(lp.read_table(path), "size")) == SIZES
    assert order_of(lp.read_table(path), "plain") is None
    pl.DataFrame({"size": pl.Series(cells, dtype=pl.Enum(SIZES))}).write_parquet(path)
    assert list(order_of(lp.read_table(path), "size")) == SIZES


def test_texts_are_ranked_by_name_without_the_library_that_reads_their_order(tmp_path, monkeypatch):
    frame = pd.DataFrame({"size": pd.Categorical(["large", "small"], SIZES, ordered=True)})
    frame.to_parquet(tmp_path / "t.parquet")
    table = lp.read_table(tmp_path / "t.parquet")
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    assert lp.winnow(table, "ranked(size, 'small', 'large')").texts("size") == ["small"]


@pytest.mark.parametrize(("order", "use_dictionary"), [([3, 1], True), (["b", "a"], False)])
def test_an_order_that_parquet_lost_is_not_made_up(order, use_dictionary, tmp_path, caplog):
    frame = pd.DataFrame({"a": pd.Categorical(order[::-1], order, ordered=True)})
    frame.to_parquet(tmp_path / "t.parquet", use_dictionary=use_dictionary)
    assert order_of(lp.read_table(tmp_path / "t.parquet"), "a") is None
    assert "does not keep its order" in caplog.text


def test_a_row_keeps_the_meaning_that_its_column_gave_it():
    later, earlier, _ = table = table_with("01/02/2024", "02/01/2024", "13/01/2024")
    newest = lp.Formula("high(t)")
    assert newest(later, earlier) and not newest(table[1], table[0])
    assert newest(later, {"t": dt.date(2024, 1, 31)})
    assert lp.Formula("first(t = '01/02/2024')")(later, earlier)
    kept = lp.contract(newest, [(later, earlier)]).kept
    assert not kept({"t": "2024-02-01"}, {"t": "2024-01-02"})
    assert kept({"t": "2024-02-02"}, {"t": "2024-01-02"})
    with pytest.raises(lp.FileError, match="dates='dmy'"):
        newest(*table_with("01/02/2024", "02/01/2024"))
    assert lp.Formula("low(t)")(*table_with("10:00:00", "36:00:00"))


def test_such_a_row_is_still_text():
    row, plain = table_with("13/01/2024")[0], {"id": "r0", "t": "13/01/2024"}
    assert row == plain and (repr(row), json.dumps(row)) == (repr(plain), json.dumps(plain))
    assert type(pickle.loads(pickle.dumps(row))["t"]) is str
    assert pl.DataFrame([row]).to_dicts() == pa.Table.from_pylist([row]).to_pylist() == [plain]


def test_a_row_keeps_its_declared_position(tmp_path):
    sizes = pl.Series(["small", "huge"], dtype=pl.Enum(SIZES))
    pl.DataFrame({"size": sizes}).write_parquet(tmp_path / "t.parquet")
    assert lp.Formula("low(size)")(*lp.read_table(tmp_path / "t.parquet"))


def best(capsys, path, prefer, *options):
    status = main(["winnow", str(path), "--prefer", prefer, "--format=csv", *options])
    out, err = capsys.readouterr()
    return out.splitlines()[1:] if status == 0 else (status, err)


def test_the_command_asks_and_its_hints_settle_it(saved, capsys):
    path = saved("car,listed\na,01/02/2024\nb,02/01/2024\n", "cars.csv")
    status, message = best(capsys, path, "high(listed)")
    assert status == 2
    assert "--dates dmy for 2024-02-01 or --dates mdy for 2024-01-02" in message
    assert best(capsys, path, "high(listed)", "--dates", "dmy") == ["a,01/02/2024"]
    assert best(capsys, path, "high(listed)", "--dates", "mdy") == ["b,02/01/2024"]
    path = saved("car,built\na,12/31/55\nb,12/31/05\n", "old.csv")
    assert "--first-year 1930" in best(capsys, path, "low(built)")[1]
    assert best(capsys, path, "low(built)", "--first-year", "1930") == ["a,12/31/55"]


def test_dates_that_no_formula_orders_are_no_obstacle(saved, capsys):
    path = saved("listed,price\n01/02/2024,5\n02/01/2024,3\n", "cars.csv")
    assert best(capsys, path, "low(price)") == ["02/01/2024,3"]
    assert best(capsys, path, "first(listed = '01/02/2024')") == ["01/02/2024,5"]


def test_the_newest_listing_of_a_workbook(shared):
    [row] = lp.winnow(shared / "cases" / "saved" / "dates.xlsx", "high(listed)")
    assert next(iter(row.values())) == "a"


def test_parquet_numbers_are_still_numbers_beside_a_number(tmp_path):
    doors = pl.Series(["2", "5", "3"], dtype=pl.Enum(["5", "3", "2"]))
    waits = pl.Series([9000, 1, 2]).cast(pl.Duration("ms"))
    pl.DataFrame({"doors": doors, "wait": waits}).write_parquet(path := tmp_path / "t.parquet")
    cases = {"low(doors)": "5", "first(doors = 2)": "2", "first(wait > 5000)": "2"}
    for prefer, expected in (cases | {"first(wait > PT5S)": "2"}).items():
        assert lp.winnow(path, prefer).texts("doors") == [expected]
    assert lp.Formula("first(doors = 2)")(*lp.read_table(path)[:2])
