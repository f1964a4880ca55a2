"""Pairs in JSON."""

import io
import json

import pytest

import logicpref as lp


def read(text, **options):
    return lp.read_relation(io.StringIO(text), **options)


def test_integers_stay_integers_and_other_numbers_keep_their_spelling():
    pairs = read('[[7, "007"], [1.10, 1.1], [1e5, -0], [12345678901234567890123, "x"]]')
    assert set(pairs) == {
        (7, "007"),
        ("1.10", "1.1"),
        ("1e5", "-0"),
        (12345678901234567890123, "x"),
    }


def test_a_role_picks_its_key():
    case = '{"method": "prefix", "prefs": [["a", "b"]], "Drop": [["c", "d"]]}'
    assert set(read(case)) == {("a", "b")}
    assert set(read(case, role="drop")) == {("c", "d")}
    assert set(read(case, role="protect")) == set()
    assert set(read('{"engine": "clingo", "removed": [["a", "b"]]}')) == {("a", "b")}


def test_pairs_of_one_role_are_not_taken_for_another():
    with pytest.raises(lp.FileError, match=r"no pairs for 'drop'.*role='prefs'"):
        read('{"prefs": [["a", "b"]]}', role="drop")


def test_objects_are_read_by_their_keys_and_never_by_their_order():
    assert set(read('[{"loser": "b", "winner": "a"}]')) == {("a", "b")}
    with pytest.raises(lp.FileError, match="columns="):
        read('[{"p": "b", "q": "a"}]')
    assert set(read('[{"p": "b", "q": "a"}]', columns=("q", "p"))) == {("a", "b")}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[["a", "b"],\n ["a", "b", "c"]]', "line 2: entry 2"),
        ('[["a", null]]', "entry 1"),
        ('[["a", true]]', "entry 1"),
        ('[["a", NaN]]', "entry 1"),
        ('["ab", "cd"]', "entry 1"),
        ('[["a", "b"],\n oops]', "line 2, column 2"),
        ('{"prefs": [], "prefs": []}', "'prefs' twice"),
        ('{"prefs": 3}', "no list"),
        ('{"tea": ["cola"]}', "none of the keys"),
        ('[["\\ud800", "b"]]', "half of a Unicode character"),
        ("7", "no list"),
    ],
)
def test_what_is_no_list_of_pairs_is_refused(text, message):
    with pytest.raises(lp.FileError, match=message):
        read(text, format="json")


def test_the_origin_finds_lines_past_brackets_in_strings():
    text = '{"note": {"a": "[:"},\n"drop": [\n["]", ","],\n\n[\n"c", "d"]], "prefs": [["e", "f"]]}'
    origin = read(text, role="drop")._origin
    assert [origin.line(("]", ",")), origin.line(("c", "d"))] == [3, 5]
    assert read(text)._origin.line(("e", "f")) == 6


@pytest.mark.parametrize("pairs", [[], [[1, "1"], [2, "é"]]])
def test_written_json_is_a_list_or_has_the_key_of_its_role(pairs, capsys):
    lp.write_relation(pairs, "-", format="json")
    assert json.loads(capsys.readouterr().out) == pairs
    lp.write_relation(pairs, "-", format="json", role="removed")
    assert json.loads(capsys.readouterr().out) == {"removed": pairs}
