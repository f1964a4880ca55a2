"""Full disks, terminals that obey escapes, and Pythons that are set up in unusual ways."""

import os
import subprocess
import sys

import pytest

import logicpref as lp
from logicpref import child
from tests.conftest import ROOT

DRINKS = ROOT / "examples" / "drinks.csv"
needs_full_disk = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")


def command(*words, **settings):
    words = [sys.executable, "-m", "logicpref", *map(str, words)]
    return subprocess.run(words, stderr=subprocess.PIPE, text=True, cwd=ROOT, **settings)


@needs_full_disk
@pytest.mark.parametrize(
    "words",
    [["plan", "meet"], ["convert", DRINKS], ["convert", DRINKS, "--format", "xlsx"]],
    ids=["printed", "text", "xlsx"],
)
def test_a_full_disk_is_one_line(words):
    with open("/dev/full", "w") as full:  # noqa: PTH123
        done = command(*words, stdout=full)
    assert done.returncode == 2
    [line] = done.stderr.splitlines()
    assert line.endswith("No space left on device.")


@pytest.mark.parametrize(
    "ending", ["xlsx", *(pytest.param(e, marks=pytest.mark.slow) for e in ("csv", "parquet"))]
)
def test_a_disk_that_fills_up_midway_leaves_the_old_file(tmp_path, ending):
    resource = pytest.importorskip("resource")
    (source := tmp_path / "in.txt").write_text(" > ".join(map(str, range(60))))
    (target := tmp_path / f"out.{ending}").write_text("old")

    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))

    environment = {**os.environ, "PYTHONDONTWRITEBYTECODE": "1"}
    done = command("convert", source, "-o", target, preexec_fn=small_disk, env=environment)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1), done.stderr
    assert (target.read_text(), len(list(tmp_path.iterdir()))) == ("old", 2)


def test_an_escape_in_a_file_never_reaches_the_terminal(logicpref, monkeypatch):
    given = {"t.csv": "name,\x1b[31mprice\n\x1b[2Ja,1\n"}
    status, _, err = logicpref("winnow t.csv --prefer low(cost)", given)
    assert (status, "\x1b" in err, "\\x1b[31mprice" in err) == (2, False, True)
    with pytest.raises(lp.FileError, match=r"\\x1b\[31mprice"):
        lp.winnow("t.csv", "low(cost)")
    line = "winnow t.csv --prefer true --format csv"
    assert "\x1b[31m" in logicpref(line).out
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert logicpref(line).out.startswith("name,\\x1b[31mprice\n")


def test_what_a_sitecustomize_prints_is_no_answer(logicpref, tmp_path, monkeypatch):
    chatty = "import atexit; print('hi', flush=True); print('hm'); atexit.register(print, 'bye')"
    (tmp_path / "sitecustomize.py").write_text(chatty)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    assert list(child.stream(range, (3,), None)) == [0, 1, 2]
    line = f"crosscheck --rules {ROOT / 'rules' / 'prefix.lp'} --items 2 --random 0"
    assert logicpref(line).status == 0


@pytest.mark.parametrize("executable", ["", None])
def test_python_is_found_without_sys_executable(monkeypatch, tmp_path, executable):
    monkeypatch.setattr(sys, "executable", executable)
    assert list(child.stream(range, (2,), None)) == [0, 1]
    monkeypatch.setattr(sys, "exec_prefix", str(tmp_path))
    with pytest.raises(lp.LogicPrefError, match=r"sys\.executable"):
        list(child.stream(range, (2,), None))
