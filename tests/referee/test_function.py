"""A Python callable as the candidate, and the arguments of `crosscheck`."""

import dataclasses
import itertools
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import logicpref as lp
from tests.referee import implementations as plain
from tests.referee.programs import FEW, posix_only


def test_a_failing_assert_in_pytest_shows_the_whole_report():
    Path("test_mine.py").write_text(
        "import logicpref as lp\n"
        "def lazy(prefs, drop, protect): return drop\n"
        "def test_mine(): assert lp.crosscheck(lazy)\n"
    )
    command = [sys.executable, "-m", "pytest", "-q", "test_mine.py"]
    environment = os.environ | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    output = subprocess.run(command, capture_output=True, text=True, env=environment).stdout

    def lazy(prefs, drop, protect):
        return drop

    assert "1 failed" in output and str(lp.crosscheck(lazy)) in output


def test_the_report_is_frozen_and_a_pass_is_silent(caplog):
    report = lp.crosscheck(lambda *request: lp.contract(*request).removed, items=2, random=0)
    assert report and not caplog.text
    with pytest.raises(dataclasses.FrozenInstanceError):
        report.cases = 0


def test_a_function_may_change_its_arguments_and_may_be_a_generator():
    def destructive(prefs, drop, protect):
        yield from map(list, plain.prefix(prefs, drop, protect))
        prefs.clear()

    assert lp.crosscheck(destructive, items=3, random=0)


@pytest.mark.parametrize("error", [KeyError("lost"), SystemExit(3), RecursionError()])
def test_an_exception_is_a_crash_with_its_place(error):
    def fragile(prefs, drop, protect):
        if len(drop) > 1:
            raise error
        return plain.prefix(prefs, drop, protect)

    report = lp.crosscheck(fragile)
    assert report.fault == "crash" and len(report.case["prefs"]) == len(report.case["drop"]) == 2
    assert type(error).__name__ in str(report) and "in fragile" in str(report)


@pytest.mark.parametrize(
    "value", [None, "", "ab", 7, ["ab"], [(1, 2)], [("a", "b", "c")], {"removed": []}, [{"a", "b"}]]
)
def test_a_value_that_is_no_set_of_pairs_is_garbage(value):
    report = lp.crosscheck(lambda *_: value)
    assert report.fault == "garbage" and "It returned" in str(report)


def test_an_endless_answer_is_garbage(monkeypatch):
    monkeypatch.setattr("logicpref.workbench.referee.function._MAX_PAIRS", 100)
    assert lp.crosscheck(lambda *_: itertools.repeat(("a", "b"))).fault == "garbage"


@posix_only
@pytest.mark.parametrize("wait", [lambda: None, lambda: time.sleep(600)], ids=["busy", "asleep"])
def test_a_hang_is_stopped_and_the_callers_own_timer_survives(wait):
    def stuck(*_):
        while True:
            try:
                wait()
            except Exception:
                continue

    handler = signal.signal(signal.SIGALRM, print)
    timer = signal.setitimer(signal.ITIMER_REAL, 900)
    try:
        report = lp.crosscheck(stuck, timeout=0.05)
        assert signal.getsignal(signal.SIGALRM) is print
        assert signal.getitimer(signal.ITIMER_REAL)[0] > 0
    finally:
        signal.setitimer(signal.ITIMER_REAL, *timer)
        signal.signal(signal.SIGALRM, handler)
    assert report.fault == "hang" and "in stuck" in str(report)


def test_it_runs_in_other_threads_where_a_late_answer_is_a_hang():
    with ThreadPoolExecutor() as pool:
        right = pool.submit(lp.crosscheck, plain.meet, "meet", **FEW)
        late = pool.submit(lp.crosscheck, lambda *_: time.sleep(0.05), timeout=0.01)
    assert right.result() and late.result().fault == "hang"


def test_ctrl_c_is_no_crash():
    def interrupted(*_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        lp.crosscheck(interrupted)


def test_the_time_limit_ends_a_run_that_is_going_well():
    with pytest.raises(lp.TimeLimitError):
        lp.crosscheck(plain.prefix, random=10**9, time_limit=0.05)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"candidate": None}, "Name one thing"),
        ({"rules": "."}, "Name one thing"),
        ({"candidate": "node contract.js"}, "list of words"),
        ({"candidate": Path("prefix.lp")}, "rules=PATH"),
        ({"candidate": []}, "list of words"),
        ({"candidate": ["node", 7]}, "list of words"),
        ({"candidate": ["./no-such-program"]}, "Cannot start './no-such-program'"),
        ({"candidate": ["a\0b"]}, "Cannot start"),
        ({"candidate": lambda case: []}, r"\(prefs, drop, protect\)"),
        ({"method": "mete"}, "Did you mean 'meet'"),
        ({"items": 7}, "too many orders"),
        ({"random": -1}, "whole number"),
        ({"seed": "x"}, "whole number"),
        ({"timeout": 0}, "positive number"),
        ({"timeout": float("nan")}, "positive number"),
        ({"time_limit": -1}, "positive number"),
        ({"save": True}, "path of a folder"),
        ({"suite": "any.jsonl", "seed": 1}, "brings its own cases"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(lp.LogicPrefError, match=message):
        lp.crosscheck(**{"candidate": plain.prefix} | arguments)
