"""How the files of one command are read together, and `logicpref convert`."""

import argparse
import io
import json
from pathlib import Path

import pytest

import logicpref as lp
from logicpref.cli import convert, files
from logicpref.files.tables.table import with_column


def parsed(*words, formats=("text", "csv", "json")):
    parser = argparse.ArgumentParser()
    files.add_reading_options(parser)
    files.add_output_options(parser, formats)
    return parser.parse_args(words)


def read(arguments, **paths):
    return [set(files.relation_from(path, arguments, role)) for role, path in paths.items()]


def run_convert(*words):
    parser = argparse.ArgumentParser()
    convert.add_command(parser.add_subparsers())
    arguments = parser.parse_args(["convert", *words])
    assert arguments.run(arguments) == 0


@pytest.fixture
def piped(monkeypatch):
    return lambda text: monkeypatch.setattr(
        "sys.stdin", io.TextIOWrapper(io.BytesIO(text.encode()))
    )


def test_items_spelled_alike_are_one_item_of_the_first_files_type(saved):
    cells = saved("better,worse\n7,007\n1.10,1.1\n")
    numbers = saved('[[7, "007"], [1.10, 1.1]]', "prefs.json")
    facts = saved('drop(7, "007").', "drop.lp")
    texts, mixed = {("7", "007"), ("1.10", "1.1")}, {(7, "007"), ("1.10", "1.1")}
    assert read(parsed(), prefs=cells, protect=numbers, drop=facts) == [
        texts,
        texts,
        {("7", "007")},
    ]
    arguments = parsed()
    assert read(arguments, prefs=numbers, drop=cells) == [mixed, mixed]
    assert [files.item_from(name, arguments) for name in ("7", "007", "8")] == [7, "007", "8"]


def test_two_items_spelled_alike_in_one_file_are_not_merged(saved):
    with pytest.raises(lp.FileError, match='both 7 and "7"'):
        read(parsed(), prefs=saved('[[7, "7"]]', "prefs.json"))


def test_an_option_is_for_the_first_file_unless_aimed_at_another(saved):
    prefs = saved("yes,no\ntea,cola\nbeer,wine\n")
    drop = saved("tea,cola\nbeer,wine\n", "drop.csv")
    pairs = {("tea", "cola"), ("beer", "wine")}
    assert read(parsed("--header", "yes"), prefs=prefs, drop=drop) == [pairs, pairs]
    with pytest.raises(lp.FileError, match="--header yes or --header no"):
        read(parsed("--header", "drop=yes"), prefs=prefs)
    with pytest.raises(lp.FileError, match="--header drop=yes or --header drop=no"):
        read(parsed(), prefs=saved("a > b", "other.txt"), drop=prefs)
    assert read(parsed("--header", "drop=yes"), prefs="other.txt", drop=prefs)[1] == pairs


def test_named_columns_hold_for_other_files_that_have_them(saved):
    prefs, drop = saved("parent,child\na,b\n"), saved("better,worse\nb,a\n", "drop.csv")
    arguments = parsed("--columns", "child,parent")
    assert read(arguments, prefs=prefs, protect=prefs, drop=drop) == [{("b", "a")}] * 3


def test_the_encoding_holds_for_every_file(saved):
    name = saved("thé > café".encode("cp1252"), "prefs.txt")
    arguments = parsed("--encoding", "cp1252")
    assert read(arguments, prefs=name, drop=name) == [{("thé", "café")}] * 2
    assert files.text_from(name, arguments) == "thé > café"


def test_each_role_may_have_its_own_voter(saved):
    name = saved("1: 1,2\n1: 2,1\n", "votes.soc")
    arguments = parsed("--voter", "1", "--voter", "drop=2")
    assert read(arguments, prefs=name, drop=name) == [{("1", "2")}, {("2", "1")}]


def test_standard_input_serves_twice_only_if_it_has_roles(piped):
    piped("pref(a,b). pref(b,c). drop(a,b).")
    arguments = parsed()
    assert read(arguments, prefs="-", drop="-") == [{("a", "b"), ("b", "c")}, {("a", "b")}]
    assert [files.holds_role("-", arguments, role) for role in ("drop", "protect")] == [True, False]
    piped("a,b\n")
    with pytest.raises(lp.FileError, match="named twice"):
        read(parsed(), prefs="-", drop="-")


def test_a_table_is_read_and_written_as_the_options_say(piped, capsys):
    piped("=x;1.234\n")
    arguments = parsed("--names", "id, size", "--decimal", ",", "--format", "csv", "--guard-cells")
    table = files.table_from("-", arguments)
    assert table[0] == {"id": "=x", "size": 1234}
    files.emit_table(with_column(table, "level", [1]), arguments)
    assert capsys.readouterr().out == "id,size,level\n'=x,1.234,1\n"


@pytest.mark.parametrize(
    ("words", "format"),
    [
        ("", "text"),
        ("-o out.JSON", "json"),
        ("-o out.log", "text"),
        ("-o out.json --format csv", "csv"),
        ("--format csv -o out.json", "csv"),
    ],
)
def test_the_format_is_the_one_named_or_that_of_the_ending(words, format):
    assert parsed(*words.split()).format == format


@pytest.mark.parametrize("words", ["-o out.xlsx", "--header maybe", "--voter drop=first"])
def test_a_bad_option_is_a_usage_error(words):
    with pytest.raises(SystemExit, match="2"):
        parsed(*words.split())


def test_convert_closes_and_writes_by_the_ending(saved):
    run_convert(saved("b,c\na,b\n"), "--close", "-o", "out.json")
    assert json.loads(Path("out.json").read_text()) == [["a", "b"], ["a", "c"], ["b", "c"]]


def test_convert_keeps_or_gives_a_role(saved, capsys):
    run_convert(saved("a,b\n"), "--role", "drop", "--format", "lp")
    run_convert(saved('{"protect": [[1, 2]]}', "in.json"), "--format", "lp")
    assert capsys.readouterr().out == "drop(a,b).\nprotect(1,2).\n"
