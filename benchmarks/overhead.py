"""What the harness adds to bare clingo, where `auto` should switch, and memory over many calls."""

import contextlib
import io
import resource
import shutil
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import clingo

import logicpref as lp
from benchmarks import workloads
from benchmarks.harness import (
    ROOT,
    SHARED,
    alone,
    duration,
    print_table,
    ratio,
    require_same,
    timed,
)
from logicpref.backends.finite.relation import from_ids, to_ids
from logicpref.cli.main import main as command_line
from logicpref.datalog.loader import SHIPPED

CALLS = 10_000


def _bare_clingo(facts: Path) -> tuple[float, set[str]]:
    start = time.perf_counter()
    control = clingo.Control(["--warn=none"])
    for path in (SHIPPED / "prefix.lp", facts):
        control.load(str(path))
    control.ground([("base", [])])
    with control.solve(yield_=True) as models:
        symbols = next(iter(models)).symbols(shown=True)
    return time.perf_counter() - start, set(map(str, symbols))


def _command(*words: str) -> tuple[float, float]:
    """The seconds of a command, and the peak megabytes of any solver process that it started."""
    with contextlib.redirect_stdout(io.StringIO()):
        status, seconds = timed(partial(command_line, words), most=1)
    require_same("the exit status", status, 0)
    return seconds, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * 1024 / 1e6


def _harness(folder: Path) -> Iterator[list[str]]:
    prefs = workloads.pareto(workloads.skaters())
    drop = workloads.sample(prefs, 35)
    facts = folder / "facts.lp"
    named = [("pref", prefs), ("drop", drop)]
    facts.write_text("".join(f"{name}({a},{b}).\n" for name, pairs in named for a, b in pairs))
    bare, atoms = sorted(alone(_bare_clingo, facts)[0] for _ in range(5))[2]
    copies = [from_ids(*to_ids(prefs)) for _ in range(5)]
    _, validation = timed(lambda: copies.pop().is_order(), most=5)
    prefs.is_order()
    ours, seconds = timed(partial(lp.contract, prefs, drop, engine="clingo"), budget=10, most=5)
    require_same("bare clingo", {f"removed({a},{b})" for a, b in ours.removed}, atoms)
    _, on_matrices = timed(partial(lp.contract, prefs, drop, engine="matrix"))
    for name, mine, peer in (
        ("`contract` on clingo, over bare clingo", seconds, bare),
        ("Validation, over `contract` on clingo", validation, seconds),
        ("Validation, over `contract` on matrices", validation, on_matrices),
    ):
        yield [name, f"{duration(mine)} / {duration(peer)} = {ratio(mine / peer)}"]


def _whole_commands(folder: Path) -> Iterator[list[str]]:
    nhl = workloads.pareto(workloads.skaters())
    for name, direct, count, engine in (
        ("NHL", nhl.reduction(), 35, "auto"),
        ("NHL, on clingo", nhl.reduction(), 35, "clingo"),
        (
            "Ten times NHL, from nba.csv",
            workloads.pareto(workloads.players(), 10 * len(nhl)),
            350,
            "auto",
        ),
        ("WordNet", workloads.nouns(), 1000, "auto"),
        ("Ten copies of WordNet", workloads.nouns(10), 10_000, "auto"),
    ):
        files = [str(folder / "prefs.csv"), str(folder / "drop.csv")]
        closed = direct.closure()
        lp.write_relation(direct, files[0])
        lp.write_relation(workloads.sample(closed, count), files[1])
        if name.startswith("NHL") and workloads.HAS_DATA:
            files = [str(SHARED / f"cases/nhl/{role}.csv") for role in ("prefs", "drop")]
        words = "contract", files[0], "--close", "--drop", files[1], "--engine", engine
        (seconds, solver), peak = alone(_command, *words)
        sizes = (f"{size:,}" for size in (len(direct), len(closed), count))
        yield [name, *sizes, duration(seconds), f"{peak + solver:,.0f} MB"]


def _threshold() -> Iterator[list[str]]:
    for size in (10, 100, 500, 2000):
        prefs = workloads.pareto(workloads.skaters(), size)
        contract = partial(lp.contract, prefs, workloads.sample(prefs, 5), (), "prefix")
        runs = [
            timed(partial(contract, engine)) for engine in ("matrix", "clingo", "sql", "pydatalog")
        ]
        for result, _ in runs:
            require_same(result.engine, result.removed, runs[0][0].removed)
        yield [f"{len(prefs):,}", *(duration(seconds) for _, seconds in runs)]


def _resident_after_calls(engine: str) -> list[float]:
    """Megabytes after a tenth of the calls and after all, each call with names of its own."""
    resident = []
    for call in range(1, CALLS + 1):
        items = [f"{call}-{item}" for item in range(5)]
        if engine == "formula":
            lp.contract("x.a < y.a", f"x.a = 0 and y.a = {call}")
        else:
            lp.contract(lp.Relation.chain(items), [(items[0], items[4])], engine=engine)
        if call in (CALLS // 10, CALLS):
            pages = int(Path("/proc/self/statm").read_text().split()[1])
            resident.append(pages * resource.getpagesize() / 1e6)
    return resident


def _crosscheck() -> None:
    if shutil.which("node"):
        program = ["node", str(ROOT / "examples/crosscheck/contract.js")]
        report, seconds = timed(partial(lp.crosscheck, program), most=1)
        require_same("contract.js", bool(report), True)
        print(
            f"\nA default cross-check of contract.js: {report.cases:,} cases, {duration(seconds)}."
        )


def main() -> None:
    note = workloads.DATA_NOTE
    with tempfile.TemporaryDirectory() as folder:
        print_table(f"NHL{note}, 35 dropped", ["", "Measured"], _harness(Path(folder)))
        header = ["Input", "Lines", "Closed", "Dropped", "Time", "Peak memory"]
        print_table(f"`logicpref contract --close`{note}", header, _whole_commands(Path(folder)))
    print_table("Small relations", ["Pairs", "matrix", "clingo", "sql", "pydatalog"], _threshold())
    _crosscheck()
    print_table(
        "Memory over many calls",
        ["Engine", f"After {CALLS // 10:,}", f"After {CALLS:,}"],
        (
            [engine, *(f"{size:.1f} MB" for size in alone(_resident_after_calls, engine)[0])]
            for engine in ("clingo", "matrix", "formula", "pydatalog", "sql")
        ),
    )


if __name__ == "__main__":
    main()
