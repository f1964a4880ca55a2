"""The stored suite. Never change suite_version_1.jsonl: every release must read it as it is."""

import io
import json
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import logicpref as lp
from logicpref.cli.main import main
from logicpref.workbench.referee.cases import Extent, generate
from logicpref.workbench.referee.suite import read_suite
from tests.referee import implementations as plain
from tests.referee.programs import HERE

VERSION_1 = HERE / "suite_version_1.jsonl"
TEXT = VERSION_1.read_text()


def read(content):
    return read_suite(io.BytesIO(content if isinstance(content, bytes) else content.encode()), bool)


def test_version_1_is_read_and_brings_its_method():
    report = lp.crosscheck(plain.meet, suite=VERSION_1)
    assert report and (report.method, report.cases) == ("meet", 3)
    assert "2  the paper's examples" in str(report) and "1  a protected detour" in str(report)
    assert not lp.crosscheck(plain.meet_minus_protected, suite=VERSION_1)
    with pytest.raises(lp.LogicPrefError, match="for the method meet, not prefix"):
        lp.crosscheck(plain.prefix, "prefix", suite=VERSION_1)


@pytest.mark.parametrize("method", ["prefix", "suffix", "meet"])
def test_an_export_has_the_right_answers_and_reads_back(method):
    extent = ["--items", "3", "--random", "10", "--seed", "4"]
    assert main(["crosscheck", "--method", method, *extent, "--export", "suite.jsonl"]) == 0
    header, *lines = Path("suite.jsonl").read_text().splitlines()
    assert json.loads(header) == {
        "format": "logicpref-suite",
        "version": 1,
        "method": method,
        "cases": len(lines),
    }
    for line in lines:
        stored, right = json.loads(line), json.loads(plain.reply(line, getattr(plain, method)))
        labels = ["group", "example"] if "paper" in stored["group"] else ["group"]
        assert stored.keys() == {"method", "prefs", "drop", "protect", *labels, *right}
        assert stored.get("removed") == right.get("removed")
    assert read_suite("suite.jsonl", bool) == list(generate(method, Extent(3, 10, 4)))


def test_an_export_that_runs_out_of_time_leaves_the_old_file():
    Path("suite.jsonl").write_text("old")
    options = ["--method", "smallest", "--time-limit", "0.3", "--export", "suite.jsonl"]
    assert main(["crosscheck", *options]) == 2
    assert [path.read_text() for path in Path().iterdir()] == ["old"]


@pytest.mark.parametrize(
    "content",
    [
        TEXT.replace("\n", "\r\n\r\n").encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        TEXT.rstrip(),
        TEXT.replace('"method"', '"new": [1], "method"'),
    ],
    ids=["Windows", "UTF-16", "no last line feed", "unknown keys"],
)
def test_a_suite_saved_another_way_is_the_same(content):
    assert read(content) == read(TEXT)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (b"\xff\x00\x01", "not text"),
        (TEXT.replace('"version": 1', '"version": 2'), "version 2.*Upgrade"),
        (TEXT.replace('"version": 1', '"version": true'), "line 1.*no header"),
        (TEXT.split("\n", 1)[1], "line 1.*no header"),
        (TEXT.rsplit("\n", 2)[0], '"cases": 3, but 2 follow'),
        (TEXT.split("\n")[0].replace("3", "0"), "no number from 1"),
        (TEXT[:-20], "line 4.*no JSON object"),
        (TEXT.replace('"protect": []', '"protected": []'), 'line 2.*"protect"'),
        (TEXT.replace('"meet"', '"prefix"', 1), "line 2.*that of the header"),
        (TEXT.replace('"removed": [["u", "y"], ', '"removed": ['), "line 3.*not right"),
        (TEXT.replace('["a", "c"], ', ""), "line 4.*not transitive"),
        (TEXT.replace('"drop": [["a", "c"]]', '"drop": [["c", "a"]]'), "line 4.*Cannot drop"),
        (
            TEXT.replace(
                '"prefs": [', '"prefs": [' + "".join(f'["0", "{n}"], ' for n in range(20))
            ),
            "line 2.*over 16 items",
        ),
    ],
    ids=lambda value: value if len(value) < 30 else "",
)
def test_a_damaged_suite_is_refused(content, message):
    with pytest.raises(lp.FileError, match=message):
        read(content)


def test_a_run_with_no_case_left_is_no_pass():
    header, *_, last = TEXT.splitlines()
    suite = io.StringIO(f"{header.replace('3', '1')}\n{last}")
    with pytest.raises(lp.LogicPrefError, match="none is left"):
        lp.crosscheck(plain.meet, suite=suite, protect=False)


@given(st.integers(0, len(TEXT)), st.integers(0, 9), st.text('[]{}",:\\01 \nuxé', max_size=4))
def test_any_damage_is_read_or_refused(start, length, inserted):
    try:
        assert len(read(TEXT[:start] + inserted + TEXT[start + length :])) == 3
    except lp.FileError as error:
        assert "the input" in str(error)
