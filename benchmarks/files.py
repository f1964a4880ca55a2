"""Whole commands on files of a million rows, beside the short scripts that they replace."""

import compileall
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from uuid import UUID

import numpy as np
import polars as pl

from benchmarks.harness import ROOT, duration, print_table, ratio, require_same

ROWS = 1_000_000
ROUNDS = 7
PANDAS = """
import sys, moocore, pandas
table = pandas.read_csv(sys.argv[1])
print(table[moocore.is_nondominated(table[["a", "b", "c"]], keep_weakly=True)].to_csv(index=False))
"""
POLARS = "import sys, polars; print(polars.read_csv(sys.argv[1]).height)"
READ = "import sys, logicpref; print(len(logicpref.read_relation(sys.argv[1])))"


def race(label: str, ours: list[object], theirs: list[object]) -> list[str]:
    """The median times of two Python processes, run in turns, which print the same first cells."""
    seconds: tuple[list[float], list[float]] = [], []
    for _ in range(ROUNDS):
        answers = []
        for words, times in zip((ours, theirs), seconds, strict=True):
            start = time.perf_counter()
            out = subprocess.check_output([sys.executable, *map(str, words)], cwd=ROOT, text=True)
            times.append(time.perf_counter() - start)
            answers.append([line.partition(",")[0] for line in out.splitlines() if line])
        require_same(label, *answers)
    own, peer = map(statistics.median, seconds)
    return [label, duration(own), duration(peer), ratio(own / peer)]


def winnows(path: Path) -> Iterator[list[str]]:
    random = np.random.default_rng(1)
    floats = pl.DataFrame({"id": np.arange(ROWS), **{c: random.random(ROWS) for c in "abc"}})
    prices = floats.with_columns((pl.col("a", "b", "c") * 10_000).round(2))
    for label, table in {
        "whole numbers": prices.with_columns(pl.col("a", "b", "c").cast(pl.Int64)),
        "two decimals": prices,
        "floats of 17 digits": floats,
        "two decimals, and names with quoted commas": prices.with_columns(
            name=pl.format("Car {}, used", "id")
        ),
    }.items():
        table.write_csv(path)
        prefer = "pareto(low(a), low(b), low(c))"
        command = ["-m", "logicpref", "winnow", path, "--prefer", prefer, "--format=csv"]
        yield race(label, command, ["-c", PANDAS, path])


def edge_lists(path: Path) -> Iterator[list[str]]:
    random = np.random.default_rng(2)
    numbers = pl.Series(np.arange(ROWS)).cast(pl.String)
    letters = random.integers(ord("a"), ord("z") + 1, (300_000, 12), np.uint8)
    words = pl.Series(letters.view("S12").ravel().astype(str))
    for label, names in {
        "10,000 names like item7": "item" + numbers[:10_000],
        "300,000 numbers": numbers[:300_000],
        "300,000 names like item7": "item" + numbers[:300_000],
        "1,000,000 names like item7": "item" + numbers,
        "300,000 random words": words,
        "300,000 UUIDs": pl.Series([str(UUID(bytes=random.bytes(16))) for _ in range(300_000)]),
    }.items():
        better, worse = np.divmod(random.choice(len(names) ** 2, ROWS, replace=False), len(names))
        pl.DataFrame({"better": names[better], "worse": names[worse]}).write_csv(path)
        yield race(f"up to {label}", ["-c", READ, path], ["-c", POLARS, path])


if __name__ == "__main__":
    compileall.compile_dir(ROOT / "logicpref", quiet=1)  # as installing does, and did for the peers
    with TemporaryDirectory() as folder:
        file = Path(folder, "rows.csv")
        print_table(
            "`logicpref winnow` on a CSV file of a million rows",
            ["Cells", "logicpref", "pandas and moocore", "Ratio"],
            winnows(file),
        )
        print_table(
            "A process that reads an edge list of a million lines",
            ["Items", "logicpref", "Polars", "Ratio"],
            edge_lists(file),
        )
