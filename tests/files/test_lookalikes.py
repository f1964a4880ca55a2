"""Input that looks like something else is read rightly, or refused with the option to pass."""

import io

import pytest

import logicpref as lp

VERSIONS = "v,p\n3.1,1\n3.10,2\n3.9,3\n"


def read(text, **options):
    return lp.read_relation(io.StringIO(text), **options)


@pytest.mark.parametrize("line", ["a --> b", "a-->b", "b <- a", "b<--a", "b ← a", "a ⟶ b"])
def test_an_arrow_is_never_part_of_a_name(line):
    assert read(line) == {("a", "b")}


def test_a_minus_sign_is_no_arrow_and_a_weak_preference_is_no_name():
    assert read("-7 <-5") == {("-5", "-7")}
    with pytest.raises(lp.FileError, match="is no ranking"):
        read("tea > coffee ≥ cola")


def test_a_typed_header_is_not_taken_for_a_preference_nor_the_reverse(tmp_path):
    text = "# drinks\nBetter > Worse\ntea > coffee\n"
    with pytest.raises(lp.FileError, match=r"line 2.*header=True"):
        read(text)
    assert read(text, header=True) == {("tea", "coffee")}
    assert len(read(text, header=False)) == 2
    lp.write_relation([("parent", "child")], tmp_path / "family.txt")
    assert lp.read_relation(tmp_path / "family.txt") == {("parent", "child")}


@pytest.mark.parametrize("text", ["team,beaten by\n1,2\n", "team,lost to\n1,2\n"])
def test_a_header_that_hints_at_the_other_direction_asks_for_the_columns(text):
    with pytest.raises(lp.FileError, match="columns="):
        read(text)
    assert read(text, columns=(2, 1)) == {("2", "1")}


def test_keys_that_are_equal_only_as_numbers_are_not_merged():
    table = lp.read_table(io.StringIO(VERSIONS))
    for query in (
        lambda: lp.winnow(table, "low(p)", by="v"),
        lambda: lp.winnow(table, "x.v = y.v and low(p)"),
        lambda: lp.materialise(table, "low(p)", id="v"),
    ):
        with pytest.raises(lp.FileError, match=r"line 3: '3.10' and '3.1'.*text="):
            query()
    assert len(lp.winnow(table, "low(v)")) == 2
    as_text = lp.read_table(io.StringIO(VERSIONS), text=["v"])
    assert [row["v"] for row in lp.winnow(as_text, "low(p)", by="v")] == ["3.1", "3.10", "3.9"]
    with pytest.raises(lp.FileError, match="no column 'w'"):
        lp.read_table(io.StringIO(VERSIONS), text=["w"])


def test_truth_values_as_spreadsheets_write_them_count_as_1_and_0():
    table = lp.read_table(io.StringIO("n,p\na,TRUE\nb,False\n"))
    assert list(lp.winnow(table, "high(p)")) == [{"n": "a", "p": "TRUE"}]
