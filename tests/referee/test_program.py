"""A command as the candidate: whatever it does, there is a clear report and nothing is left."""

import os
import shutil
import threading
from pathlib import Path

import pytest

import logicpref as lp
from tests.conftest import ROOT
from tests.referee.programs import FEW, LEAVE_GRANDCHILD, none_left, posix_only, python

EACH_LINE = "for line in sys.stdin: "
RIGHT = EACH_LINE + "print(reply(line), flush=True)"


@pytest.mark.skipif(not shutil.which("node"), reason="node is not installed")
@pytest.mark.parametrize("method", ["prefix", "suffix", "meet", "minimal", "smallest"])
def test_the_javascript_example_passes(method):
    script = ROOT / "examples" / "crosscheck" / "contract.js"
    assert lp.crosscheck(["node", script], method, items=3, random=40)


@pytest.mark.parametrize(
    "code",
    [
        EACH_LINE + r"os.write(1, b'\xef\xbb\xbf' + reply(line).encode() + b'\r\n\r\n')",
        EACH_LINE
        + "print(json.dumps({'error': None, 'ms': 1} | json.loads(reply(line))), flush=1)",
        EACH_LINE + "os.write(2, b'x' * 2**20); print(reply(line), flush=True)",
        RIGHT + "\nprint('done'); sys.exit(1)",
    ],
    ids=["byte-order mark and CRLF", "other members", "floods stderr", "ends untidily"],
)
def test_harmless_habits_pass(code):
    assert lp.crosscheck(python(code), **FEW)


def test_words_reach_the_program_untouched_and_it_may_finish_its_work():
    command = python(RIGHT + "\nopen('seen', 'w').write(sys.argv[1])")
    assert lp.crosscheck([*command, "$HOME; *"], **FEW)
    assert Path("seen").read_text() == "$HOME; *"


def crosscheck_one_case(command, **options):
    """An empty case, which leaves nothing to shrink."""
    Path("one.jsonl").write_text(
        '{"format": "logicpref-suite", "version": 1, "method": "prefix", "cases": 1}\n'
        '{"method": "prefix", "prefs": [], "drop": [], "protect": [], "removed": []}\n'
    )
    return lp.crosscheck(command, suite="one.jsonl", **options)


@posix_only
@pytest.mark.parametrize(
    ("code", "fault", "words"),
    [
        ("sys.exit('out of tea')", "crash", ["status 1", "standard error ends:\n  out of tea"]),
        ("os.kill(os.getpid(), 9)", "crash", ["killed by signal 9"]),
        ("pass", "crash", ["status 0", "Answer every line"]),
        ("while True: print('Ready')", "garbage", ["'Ready'", "no JSON object"]),
        ("while True: os.write(1, b'x' * 2**16)", "garbage", ["more than 1,048,576 bytes"]),
        ("print('[' * 10**5)", "garbage", ["no JSON object"]),
        (r"os.write(1, '{}\n'.encode('utf-16'))", "garbage", ["not text in UTF-8"]),
        (r"sys.exit('\x1b[2J')", "crash", [r"\x1b[2J"]),
    ],
)
def test_crashes_and_garbage_are_reported_as_that(code, fault, words):
    report = crosscheck_one_case(python(code))
    assert report.fault == fault
    assert all(each in str(report) for each in words) and len(str(report)) < 2000


@pytest.fixture
def little_patience(monkeypatch):
    """For programs that never answer, however long the wait."""
    monkeypatch.setattr("logicpref.workbench.referee.command._GRACE_SECONDS", 0.05)
    monkeypatch.setattr("logicpref.workbench.referee.process._DRAIN_SECONDS", 0.05)


@posix_only
@pytest.mark.parametrize(
    "code", ["time.sleep(600)", "while True: print()", "while True: os.write(2, b'x' * 999)"]
)
def test_a_program_that_never_reads_has_hung(code, little_patience):
    report = lp.crosscheck(python(code), timeout=0.1)
    assert report.fault == "hang" and "never read the case" in str(report)


@pytest.mark.parametrize(
    "code",
    [
        EACH_LINE + "print(reply(line))",
        EACH_LINE + "print(reply(line), end='', flush=True)",
        "for line in sys.stdin.readlines(): print(reply(line), flush=True)",
    ],
    ids=["no flush", "no line feed", "reads all first"],
)
def test_a_program_that_holds_its_answer_back_is_told_so(code, monkeypatch):
    monkeypatch.setattr("logicpref.workbench.referee.command._GRACE_SECONDS", 60)
    report = lp.crosscheck(python(code), timeout=0.05)
    assert report.fault == "hang" and "once its input was closed" in str(report)


def test_a_second_line_for_one_case_is_not_blamed_on_the_next_case():
    code = EACH_LINE + "print(reply(line), reply(line), sep='\\n', flush=True)"
    report = lp.crosscheck(python(code), **FEW)
    assert not report and "did not recur" in str(report) and "two lines" in str(report)


def test_a_crash_is_shrunk():
    code = EACH_LINE + "assert not json.loads(line)['protect']; print(reply(line), flush=True)"
    report = lp.crosscheck(python(code), **FEW)
    assert report.fault == "crash" and report.cases == 3
    assert len(report.case["prefs"]) == 1 and report.case["protect"] == report.case["prefs"]


@posix_only
@pytest.mark.parametrize(
    ("before", "after", "fault"),
    [
        ("", RIGHT, None),
        ("", RIGHT + "\ntime.sleep(600)", None),
        ("os.setpgid(0, 0)", RIGHT, None),
        ("", "sys.exit(1)", "crash"),
        ("", "print('?', flush=True); time.sleep(600)", "garbage"),
        ("", """print('{"error": ""}', flush=True); time.sleep(600)""", "difference"),
    ],
    ids=["pass", "lingers", "own group", "crash", "garbage", "difference"],
)
def test_no_grandchild_is_left(before, after, fault, little_patience):
    with none_left():
        assert crosscheck_one_case(python(before + LEAVE_GRANDCHILD + after)).fault == fault


@posix_only
def test_no_thread_or_descriptor_is_left():
    threads, descriptors = set(threading.enumerate()), len(os.listdir("/dev/fd"))  # noqa: PTH208
    assert crosscheck_one_case(python("while True: print('?')")).fault == "garbage"
    with pytest.raises(lp.LogicPrefError):
        lp.crosscheck(["./no-such-program"])
    for thread in set(threading.enumerate()) - threads:
        thread.join(60)
        assert not thread.is_alive()
    assert len(os.listdir("/dev/fd")) <= descriptors  # noqa: PTH208
