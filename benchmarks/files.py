"""Whole commands on files of a million rows, beside the short scripts that they replace."""

import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl

from benchmarks.harness import ROOT, duration, print_table, ratio, require_same, timed

ROWS = 1_000_000
PANDAS = """
import sys, moocore, pandas
table = pandas.read_csv(sys.argv[1])
print(table[moocore.is_nondominated(table[["a", "b", "c"]], keep_weakly=True)].to_csv(index=False))
"""
POLARS = "import sys, polars; print(polars.read_csv(sys.argv[1]).height)"
READ = "import sys, logicpref; print(len(logicpref.read_relation(sys.argv[1])))"


def run(*words: object) -> tuple[list[str], float]:
    """The first cell of each line that Python prints, and the median seconds of the process."""
    command = [sys.executable, *map(str, words)]
    out, seconds = timed(lambda: subprocess.check_output(command, cwd=ROOT, text=True), 6, 5)
    return [line.partition(",")[0] for line in out.splitlines() if line], seconds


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
        ours, seconds = run("-m", "logicpref", "winnow", path, "--prefer", prefer, "--format=csv")
        theirs, peer = run("-c", PANDAS, path)
        require_same(label, ours, theirs)
        yield [label, duration(seconds), duration(peer), ratio(seconds / peer)]


def edge_lists(path: Path) -> Iterator[list[str]]:
    random = np.random.default_rng(2)
    for items, prefix in ((10_000, "item"), (300_000, ""), (300_000, "item"), (ROWS, "item")):
        better, worse = np.divmod(random.choice(items * items, ROWS, replace=False), items)
        table = pl.DataFrame({"better": better, "worse": worse})
        table.select(pl.format(prefix + "{}", c).alias(c) for c in table.columns).write_csv(path)
        (ours, seconds), (theirs, peer) = run("-c", READ, path), run("-c", POLARS, path)
        label = f"up to {items:,} {'names' if prefix else 'numbers'}"
        require_same(label, ours, theirs)
        yield [label, duration(seconds), duration(peer), ratio(seconds / peer)]


if __name__ == "__main__":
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
