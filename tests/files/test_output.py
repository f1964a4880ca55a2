"""Files are written whole or not at all, and lose nothing."""

import os
import stat

import pytest

import logicpref as lp
from logicpref.files.raw.output import whole_file, whole_text_file

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX files")


@pytest.mark.parametrize(("opener", "content"), [(whole_file, b"new"), (whole_text_file, "new")])
def test_an_interrupted_write_leaves_the_old_file_and_nothing_else(tmp_path, opener, content):
    path = tmp_path / "out.csv"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), opener(path) as stream:
        stream.write(content)
        stream.flush()
        raise KeyboardInterrupt
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "old")


@posix_only
def test_a_replaced_file_keeps_its_mode_and_its_links(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link"
    target.touch(0o600)
    link.symlink_to(target)
    with whole_text_file(link) as stream:
        stream.write("é\r\n")
    assert link.is_symlink()
    assert (target.read_bytes(), stat.S_IMODE(target.stat().st_mode)) == (b"\xc3\xa9\r\n", 0o600)


@posix_only
def test_a_pipe_is_written_and_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with os.fdopen(os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        lp.write_relation([("a", "b")], tmp_path / "pipe", format="text")
        assert reader.read() == b"a > b\n"


def test_a_bad_destination_is_explained(tmp_path):
    with pytest.raises(lp.FileError, match="there is no folder"):
        lp.write_relation([], tmp_path / "absent" / "out.csv")
    with pytest.raises(lp.FileError, match="Cannot write"):
        lp.write_relation([], tmp_path, format="csv")
    with pytest.raises(lp.FileError, match="names no format"):
        lp.write_relation([], tmp_path / "out.yaml")


@pytest.mark.parametrize(
    ("pair", "endings", "message"),
    [
        ((7, "7"), "csv txt xlsx parquet", "both be written as 7"),
        ((1.5, "1.5"), "json lp", "both be written"),
        (("", "a"), "csv xlsx parquet", "empty name"),
        (("a\0", "b"), "csv lp", "NUL"),
        (("\ud800", "b"), "csv txt json lp xlsx parquet", "half of a Unicode character"),
    ],
)
def test_a_name_that_would_not_survive_is_refused(tmp_path, pair, endings, message):
    for ending in endings.split():
        with pytest.raises(lp.FileError, match=message):
            lp.write_relation([pair], tmp_path / f"out.{ending}")
    assert not list(tmp_path.iterdir())


def test_only_the_items_of_written_pairs_matter(capsys):
    lp.write_relation(
        lp.Relation([("a", "b"), ("", "better")]) - {("", "better")}, "-", format="csv"
    )
    assert capsys.readouterr().out == "better,worse\na,b\n"


def test_the_guard_disarms_formulas_and_keeps_names_apart(capsys):
    pairs = [("'=A1", "=A1"), ("+x", "-5"), ("@x", "-2+3")]
    lp.write_relation(pairs, "-", format="csv", guard_cells=True)
    assert capsys.readouterr().out == "better,worse\n''=A1,'=A1\n'+x,-5\n'@x,'-2+3\n"
