"""Oversized input is refused before it fills the memory, and readers heed the time limit."""

import gzip
import io
import zipfile

import pytest

import logicpref as lp
from logicpref.deadline import time_limited
from logicpref.files import limits

ROWS = "better,worse\n" + "".join(f"a{n},b{n}\n" for n in range(20))


@pytest.mark.parametrize(
    ("limit", "text", "what"),
    [
        ("MAX_FILE_BYTES", ROWS, "bytes"),
        ("MAX_PAIRS", ROWS, "pairs"),
        ("MAX_ITEMS", ROWS, "items"),
        ("MAX_CELLS", ROWS, "cells"),
        ("MAX_COLUMNS", "a," * 20, "columns"),
        ("MAX_COLUMNS", '"a,",' * 20, "columns"),
        ("MAX_LINE_CHARACTERS", "green tea > cola", "characters on one line"),
        ("MAX_LINE_CHARACTERS", "green tea,cola", "characters on one line"),
        ("MAX_JSON_VALUES", "[" + "[1,2]," * 9 + "[1,2]]", "JSON values"),
    ],
)
def test_each_limit_is_named(monkeypatch, limit, text, what):
    monkeypatch.setattr(limits, limit, 10)
    with pytest.raises(lp.LimitError, match=f"more than 10 {what}"):
        lp.read_relation(io.StringIO(text))


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as stream:
        stream.truncate(limits.MAX_FILE_BYTES + 1)
    with pytest.raises(lp.LimitError):
        lp.read_table(tmp_path / "huge.csv")


def test_a_line_just_over_the_limit_is_refused():
    with pytest.raises(lp.LimitError, match="characters on one line"):
        lp.read_table(io.StringIO("a,b\nc," + "d" * limits.MAX_LINE_CHARACTERS))


def test_gzip_is_judged_by_its_unpacked_size(monkeypatch):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 10**4)
    with pytest.raises(lp.LimitError, match="10,000 bytes"):
        lp.read_relation(io.BytesIO(gzip.compress(b"a,b\n" * 10**4)))


def test_deep_json_is_refused_but_brackets_in_names_are_not_depth():
    with pytest.raises(lp.LimitError, match="nesting"):
        lp.read_relation(io.StringIO("[" * 100_000))
    assert set(lp.read_relation(io.StringIO(f'[["{"[" * 200}", "a"]]'))) == {("[" * 200, "a")}


def test_a_short_line_cannot_imply_too_many_pairs():
    with pytest.raises(lp.LimitError, match="pairs"):
        lp.read_relation(io.StringIO(">".join(map(str, range(11_000)))))


@pytest.mark.parametrize(
    ("limit", "part"),
    [
        ("MAX_SHEET_BYTES", "xl/worksheets/sheet1.xml"),
        ("MAX_WORKBOOK_PART_BYTES", "xl/sharedStrings.xml"),
    ],
)
def test_a_zip_bomb_is_refused_unpacked(monkeypatch, limit, part):
    monkeypatch.setattr(limits, limit, 10**5)
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(part, " " * 10**6)
    with pytest.raises(lp.LimitError, match="when unpacked"):
        lp.read_table(io.BytesIO(stream.getvalue()))


def test_parquet_is_judged_by_its_unpacked_size(monkeypatch, tmp_path):
    lp.write_relation([("a" * 10_000, n) for n in range(100)], tmp_path / "out.parquet")
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 500_000)
    with pytest.raises(lp.LimitError, match="bytes of text"):
        lp.read_table(tmp_path / "out.parquet")


@pytest.mark.parametrize("text", [ROWS, "a > b", "pref(a,b).", "[[1,2]]", "# TITLE:\n1: 1,2"])
def test_a_passed_time_limit_stops_a_reader(text):
    with pytest.raises(lp.TimeLimitError), time_limited(1e-12):
        lp.read_relation(io.StringIO(text))
