"""Time limits, Ctrl-C, threads, memory and the caller's own state."""

import gc
import os
import signal
import subprocess
import sys
import time
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest

import logicpref as lp
from logicpref.backends.finite.engines import pydatalog_solver
from logicpref.backends.sql import duckdb
from tests import oracle

ENDLESS = "removed(A, B) :- drop(A, B). n(0). n(N + 1) :- n(N), N >= 0, n(M), M < 0. n(-1)."
needs_proc = pytest.mark.skipif(not Path("/proc/self/task").is_dir(), reason="reads Linux's /proc")


def solvers_of(parent):
    """The live solver processes that a process started."""
    found = []
    for folder in Path("/proc").glob("[0-9]*"):
        try:
            state, started_by = (folder / "stat").read_text().rpartition(")")[2].split()[:2]
            is_solver = b"logicpref.child" in (folder / "cmdline").read_bytes()
        except OSError:
            continue
        if is_solver and state != "Z" and parent in (None, int(started_by)):
            found.append(int(folder.name))
    return found


def wait_for(condition):
    give_up = time.monotonic() + 60
    while not (value := condition()):
        assert time.monotonic() < give_up
        time.sleep(0.05)
    return value


@pytest.fixture
def endless(tmp_path):
    (tmp_path / "endless.lp").write_text(ENDLESS)
    return tmp_path / "endless.lp"


@needs_proc
def test_a_time_limit_holds_while_clingo_grounds(endless):
    with pytest.raises(lp.TimeLimitError, match=r"0\.5 s"):
        lp.contract([(1, 2)], [(1, 2)], rules=endless, time_limit=0.5)
    assert solvers_of(os.getpid()) == []


@pytest.mark.parametrize("engine", ["clingo", "matrix", "pydatalog", "sql"])
def test_a_time_limit_holds_on_every_engine(engine):
    request = lp.Relation.chain(range(600)), [(item, item + 2) for item in range(598)]
    with pytest.raises(lp.TimeLimitError):
        lp.contract(*request, engine=engine, time_limit=0.01)
    assert lp.contract([(1, 2)], [(1, 2)], engine=engine, time_limit=60).kept == set()


@needs_proc
@pytest.mark.parametrize(("sign", "status"), [(signal.SIGINT, 130), (signal.SIGKILL, -9)])
def test_no_child_outlives_an_interrupted_or_killed_command(endless, tmp_path, sign, status):
    (tmp_path / "case.lp").write_text("pref(a,b). drop(a,b).")
    command = [sys.executable, "-m", "logicpref", "contract", tmp_path / "case.lp"]
    with subprocess.Popen(
        [*command, "--rules", endless],
        stderr=subprocess.PIPE,
        text=True,
        # A shell ignores Ctrl-C in background jobs, and their children inherit that.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        [solver] = wait_for(lambda: solvers_of(process.pid))
        time.sleep(0.5)
        process.send_signal(sign)
        assert process.wait(60) == status
        wait_for(lambda: solver not in solvers_of(None))
        assert "Traceback" not in process.stderr.read()


@needs_proc
def test_an_abandoned_enumeration_ends_its_solver():
    found = lp.minimal_contractors(lp.Relation.chain(range(70)), [(0, 19)])
    next(found)
    assert len(solvers_of(os.getpid())) == 1
    del found
    assert solvers_of(os.getpid()) == []


@needs_proc
def test_a_search_in_this_process_lets_a_signal_through_and_never_delays_the_exit():
    code = """if True:
        import signal, logicpref as lp
        from logicpref.datalog.solver import Job, spelled_models
        unfinished = lp.minimal_contractors(lp.Relation.chain(range(30)), [(0, 29)])
        next(unfinished)
        pigeons = "1 { in(P, 1..19) } 1 :- P = 1..20. :- in(P, H), in(Q, H), P < Q."
        signal.signal(signal.SIGALRM, signal.default_int_handler)
        try:
            signal.setitimer(signal.ITIMER_REAL, 0.3)
            next(spelled_models(Job("pigeons", (pigeons,), (), is_watched=True), False))
        except KeyboardInterrupt:
            print("stopped")"""
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=60)
    assert (run.returncode, run.stdout, run.stderr) == (0, "stopped\n", "")


def test_threads_get_their_own_answers():
    def removed(size, engine):
        return lp.contract(lp.Relation.chain(range(size)), [(0, size - 1)], engine=engine).removed

    jobs = [(size, e) for size in range(2, 12) for e in ("clingo", "matrix", "pydatalog", "sql")]
    with ThreadPoolExecutor(8) as threads:
        answers = list(threads.map(lambda job: removed(*job), jobs))
    assert answers == [{(0, worse) for worse in range(1, size)} for size, _ in jobs]


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["clingo", "matrix"])
def test_calls_leave_nothing_behind(engine):
    def held_after(calls):
        for call in calls:
            items = [f"{call}-{item}" for item in range(5)]
            lp.contract(oracle.chain(items), [(items[0], items[4])], engine=engine)
        gc.collect()
        return tracemalloc.get_traced_memory()[0]

    tracemalloc.start()
    try:
        warm = held_after(range(50))
        assert held_after(range(50, 350)) - warm < 30_000
    finally:
        tracemalloc.stop()


def run_python(code):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)


def test_the_callers_own_pydatalog_is_left_alone():
    code = """if True:
        from pyDatalog import pyDatalog
        import logicpref
        pyDatalog.assert_fact("pref", "mine", "yours")
        print(*logicpref.contract([(1, 2)], [(1, 2)], engine="pydatalog").removed)
        print(*pyDatalog.ask("pref(X, Y)").answers)"""
    assert run_python(code).stdout == "(1, 2)\n('mine', 'yours')\n"


def test_importing_the_package_loads_no_library():
    code = (
        "import sys; before = set(sys.modules); import logicpref; print(*{*sys.modules} - before)"
    )
    loaded = {name.partition(".")[0] for name in run_python(code).stdout.split()}
    assert loaded - sys.stdlib_module_names == {"logicpref"}


def test_the_embedded_database_is_replaced_without_harm_to_a_session_on_it(monkeypatch):
    monkeypatch.setattr(duckdb, "_SESSIONS_PER_DATABASE", 1)
    with closing(duckdb.DuckDBSession.for_scratch()) as earlier:
        table = earlier.scratch("SELECT 7 AS n")
        with closing(duckdb.DuckDBSession.for_scratch()) as later:
            assert later._database is not earlier._database
        gc.collect()
        assert earlier.fetch(f"SELECT n FROM {table}") == [(7,)]


def test_no_two_threads_are_in_pydatalogs_parser_at_once(monkeypatch):
    load, inside, crowds = pydatalog_solver.pyDatalog.load, [], []

    def slow_load(code):
        inside.append(code)
        time.sleep(0.02)
        crowds.append(len(inside))
        load(inside.pop())

    monkeypatch.setattr(pydatalog_solver.pyDatalog, "load", slow_load)
    with ThreadPoolExecutor(4) as threads:
        list(threads.map(lambda _: lp.contract([(1, 2)], [(1, 2)], engine="pydatalog"), range(4)))
    assert set(crowds) == {1}
