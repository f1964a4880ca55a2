"""The paper's experiments (section 9), against its own method on PostgreSQL and against clingo."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from statistics import mean
from typing import Any

import logicpref as lp
from benchmarks import workloads
from benchmarks.harness import OUT, print_table, ratio, require_same, timed
from benchmarks.postgres_baseline import Postgres, postgres
from benchmarks.workloads import OPERATORS

SIZES = (2000, 3000, 5000)
DROPPED = (1, 3, 5, 10, 15, 20, 25, 30, 35)
SHARES = (0.1, 0.2, 0.3, 0.4, 0.5)
SAMPLES = 10
SAMPLES_OF_SHARES = 3


@dataclass(frozen=True)
class Point:
    """Means over the samples of one operator at one size of drop."""

    dropped: float
    matrix: float
    postgres: float
    clingo: float
    removed: float


Curves = dict[str, list[Point]]


def _curves(
    database: Postgres, prefs: lp.Relation, drops: dict[float, list[lp.Relation]]
) -> Curves:
    database.load("r", prefs)
    curves: Curves = {name: [] for name in OPERATORS}
    for dropped, samples in drops.items():
        runs = [dict(_measure(database, prefs, drop, seed)) for seed, drop in enumerate(samples)]
        for name, curve in curves.items():
            curve.append(Point(dropped, *map(mean, zip(*(run[name] for run in runs), strict=True))))
    return curves


def _measure(
    database: Postgres, prefs: lp.Relation, drop: lp.Relation, seed: int
) -> Iterator[tuple[str, tuple[float, ...]]]:
    protect = workloads.quarter_to_protect(prefs, drop, seed)
    database.load("c", drop)
    database.load("given_p", protect)
    for name, (method, is_protecting) in OPERATORS.items():
        contract = partial(lp.contract, prefs, drop, protect if is_protecting else (), method)
        ours, matrix = timed(partial(contract, "matrix"), most=5)
        reference, clingo = timed(partial(contract, "clingo"), most=1)
        theirs, in_database = database.contract(method, is_protecting, runs=3)
        require_same(f"{name} on PostgreSQL", ours.removed, theirs)
        require_same(f"{name} on clingo", ours.removed, reference.removed)
        yield name, (matrix, in_database, clingo, len(theirs))


def _plot(panels: dict[str, Curves], name: str, label: str, draw: Callable[..., None]) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(12, 3.8), layout="constrained")
    for axes, (title, curves) in zip(figure.subplots(1, len(panels)), panels.items(), strict=True):
        for number, (operator, points) in enumerate(curves.items()):
            look = {"color": f"C{number}", "marker": "os^D"[number], "markersize": 3}
            draw(axes, operator, [point.dropped for point in points], points, look)
        is_share = points[0].dropped < 1
        axes.set(title=title, xlabel="share dropped" if is_share else "pairs dropped")
    figure.axes[0].set_ylabel(label)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=4)
    OUT.mkdir(exist_ok=True)
    figure.savefig(OUT / name, dpi=90, metadata={"Software": None})


def _times(axes: Any, operator: str, xs: list[float], points: list[Point], look: Any) -> None:
    axes.semilogy(xs, [1000 * p.matrix for p in points], label=f"{operator}, matrix", **look)
    axes.semilogy(xs, [1000 * p.postgres for p in points], ":", label="on PostgreSQL", **look)


def _sizes(axes: Any, operator: str, xs: list[float], points: list[Point], look: Any) -> None:
    axes.plot(xs, [point.removed for point in points], label=operator, **look)


def _rows(curves: Curves) -> Iterator[list[str]]:
    for points in zip(*curves.values(), strict=True):
        dropped = points[0].dropped
        yield [
            f"{dropped:.0%}" if dropped < 1 else f"{dropped:g}",
            *(
                f"{1000 * p.matrix:.2f} ms; {ratio(p.postgres / p.matrix)}; "
                f"{ratio(p.clingo / p.matrix)}"
                for p in points
            ),
        ]


def main() -> None:
    rows = workloads.skaters()
    panels: dict[str, Curves] = {}
    with postgres() as database:
        for size in SIZES:
            prefs = workloads.pareto(rows, size)
            drops: dict[float, list[lp.Relation]] = {
                count: [workloads.sample(prefs, count, seed) for seed in range(SAMPLES)]
                for count in DROPPED
            }
            panels[f"{len(prefs):,} pairs"] = small = _curves(database, prefs, drops)
        drops = {
            share: [
                workloads.similar(prefs, rows, round(share * len(prefs)), seed)
                for seed in range(SAMPLES_OF_SHARES)
            ]
            for share in SHARES
        }
        panels[f"{len(prefs):,} pairs, similar drops"] = large = _curves(database, prefs, drops)
    print_table(
        f"{len(prefs):,} pairs{workloads.DATA_NOTE}: our time; PostgreSQL's and clingo's over it",
        ["Dropped", *OPERATORS],
        [*_rows(small), *_rows(large)],
    )
    _plot(panels, "paper_time.png", "milliseconds", _times)
    _plot(panels, "paper_size.png", "pairs removed", _sizes)
    print("\nThe plots are in benchmarks/out.")


if __name__ == "__main__":
    main()
