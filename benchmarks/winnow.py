"""Winnow against moocore, paretoset and DuckDB; its memory; and what Proposition 4 saves.

`python -m benchmarks.winnow levels` runs only the tables on levels and on repeated rows.
"""

import sys
from collections.abc import Callable, Iterator
from functools import partial
from tempfile import TemporaryDirectory
from threading import TIMEOUT_MAX, Timer
from typing import Any

import duckdb
import numpy as np
import pandas as pd

import logicpref as lp
from benchmarks.harness import (
    SHARED,
    alone,
    duration,
    print_table,
    ratio,
    require_same,
    timed,
)
from logicpref.backends.formula.formula import tree_of
from logicpref.backends.formula.language.syntax import And, Bound, Comparison, Node, Not, Or
from logicpref.errors import import_optional

# NOT EXISTS can take minutes and fill gigabytes of disk, so its time is often a lower bound.
DUCKDB_SECONDS = 15
SPAN = 10**6

Row = list[object]


def generated(spread: str, count: int, width: int) -> pd.DataFrame:
    """Independent columns, or anti-correlated ones: points near a plane, as is usual."""
    random = np.random.default_rng(width)
    if spread == "independent":
        return _frame(random.random((count, width)))
    return _frame(random.dirichlet(np.ones(width), count) * random.normal(1, 0.05, (count, 1)))


def _frame(points: Any) -> pd.DataFrame:
    return pd.DataFrame({f"c{number}": axis.copy() for number, axis in enumerate(points.T, 1)})


def _whole(spread: str, count: int, width: int) -> pd.DataFrame:
    """Whole numbers, so that a constant means the same in SQL."""
    return (generated(spread, count, width) * SPAN).astype(np.int64)


def pareto_of(table: pd.DataFrame) -> str:
    return f"pareto({', '.join(f'low({name})' for name in table)})"


def contracted(table: pd.DataFrame, shift: int = 0) -> Any:
    """The Pareto order, less that a central best row (shifted) beats a point somewhat worse."""
    best = lp.winnow(table, pareto_of(table))
    row = best.loc[best.max(axis=1).idxmin()] + shift
    pins = (
        f"x.{name} = {value} and y.{name} = {value + SPAN // 10}" for name, value in row.items()
    )
    return lp.contract(pareto_of(table), " and ".join(pins))


def pareto_tables() -> Iterator[tuple[str, pd.DataFrame]]:
    for spread, count in (("independent", 10**6), ("anti-correlated", 10**5)):
        for width in range(2, 6):
            yield spread, generated(spread, count, width)
    if (nba := SHARED / "data" / "nba.csv").exists():
        yield nba.name, _frame(np.loadtxt(nba, delimiter=",", usecols=range(8)))


def against_skyline_packages() -> Iterator[Row]:
    """Ours starts from text and a DataFrame, and ends with one. The peers map array to mask."""
    moocore, paretoset = (
        import_optional(name, "The benchmark") for name in ("moocore", "paretoset")
    )
    by_moocore = partial(moocore.is_nondominated, keep_weakly=True)
    by_paretoset = partial(paretoset.paretoset, distinct=False)
    for name, table in pareto_tables():
        points = np.ascontiguousarray(table.to_numpy())
        best, ours = timed(partial(lp.winnow, table, pareto_of(table)))
        mask, fastest = timed(partial(by_moocore, points))
        require_same(name, best.index.tolist(), np.flatnonzero(mask).tolist())
        times = [duration(ours), duration(fastest)]
        by_paretoset(points[:100])  # it compiles on first use
        _, seconds = timed(partial(by_paretoset, points[: len(points) // 4]), most=1)
        if seconds > 2 * fastest:  # all the rows could take a minute
            times.append(f"over {duration(seconds)}")
        else:
            mask, seconds = timed(partial(by_paretoset, points))
            require_same(name, best.index.tolist(), np.flatnonzero(mask).tolist())
            times.append(duration(seconds))
        share = ours / min(fastest, seconds)
        yield [*_sizes(name, table, best), *times, ratio(share)]


def against_duckdb() -> Iterator[Row]:
    for spread, width in (("independent", 3), ("anti-correlated", 3), ("anti-correlated", 4)):
        table = _whole(spread, 10**5, width)
        kept = contracted(table).kept
        best, ours = timed(partial(lp.winnow, table, kept))
        # In a strict partial order, only the best rows are just those that they leave unbeaten.
        require_same(spread, best.index.tolist(), _not_exists(table, best, kept, None))
        found, theirs = timed(partial(_not_exists, table, table, kept, DUCKDB_SECONDS))
        if found is not None:
            require_same(spread, best.index.tolist(), found)
        over, gain = "over " * (found is None), theirs / ours
        times = duration(ours), over + duration(theirs), over + ratio(gain)
        yield [*_sizes(spread, table, best), *times]


def _not_exists(
    table: pd.DataFrame, rivals: pd.DataFrame, formula: Any, seconds: float | None
) -> list[int] | None:
    """The positions of the rows that no rival beats, or None if DuckDB had to be stopped."""
    with TemporaryDirectory() as spill, duckdb.connect(config={"temp_directory": spill}) as db:
        db.execute("SET enable_progress_bar = false")
        db.from_df(table).create("y")
        db.from_df(rivals).create("x")
        stop = Timer(seconds or TIMEOUT_MAX, db.interrupt)
        stop.start()
        try:
            db.execute(
                f"SELECT y.rowid FROM y WHERE NOT EXISTS (FROM x WHERE {_sql(tree_of(formula))})"
            )
            return sorted(row for (row,) in db.fetchall())
        except duckdb.InterruptException:
            return None
        finally:
            stop.cancel()


def _sql(tree: Node) -> str:
    match tree:
        case And(parts) | Or(parts):
            return f"({f' {type(tree).__name__} '.join(map(_sql, parts))})"
        case Not(part):
            return f"(NOT {_sql(part)})"
        case Comparison(attribute, test):
            return f"x.{attribute} {test} y.{attribute}"
        case Bound(side, attribute, test, constant):
            return f"{side}.{attribute} {test} {constant}"
    return str(tree.value)


def level_tables() -> Iterator[tuple[str, pd.DataFrame]]:
    for width in range(2, 6):
        yield "independent", (table := generated("independent", 10**5, width))
        yield "anti-correlated", generated("anti-correlated", 10**5, width)
        yield "10 values each", (table * 10).astype(np.int64)


def against_pareto_rank() -> Iterator[Row]:
    """Ours returns the rows with a column of levels. The peer maps array to ranks."""
    moocore = import_optional("moocore", "The benchmark")
    for name, table in level_tables():
        points = np.ascontiguousarray(table.to_numpy(), np.float64)
        ranks, theirs = timed(partial(moocore.pareto_rank, points))
        count, shares = int(ranks.max()) + 1, []
        levelled = partial(lp.winnow, table, pareto_of(table), level_column="level")
        for levels, depth in (("all", count), (count // 2, count // 2), (2, 2)):
            found, ours = timed(partial(levelled, levels=levels))
            require_same(name, found.index.tolist(), np.flatnonzero(ranks < depth).tolist())
            require_same(name, found["level"].tolist(), (ranks[ranks < depth] + 1).tolist())
            shares.append(ratio(ours / theirs))
        yield [name, table.shape[1], count, duration(theirs), *shares]


def repeated_rows() -> Iterator[Row]:
    """Thirteen points that trade one column against the other, so nearly every row is best."""
    prefs = "pareto(low(c1), low(c2))"
    result = lp.contract(prefs, "x.c1 = 10 and x.c2 = 12 and y.c1 = 11 and y.c2 = 13")
    no_order = lp.Formula(prefs) - result.drop
    points = np.array([*((value, 22 - value) for value in range(0, 24, 2)), (11, 13)])
    tables = [
        _frame(np.resize(points, (count, 2))).assign(group=np.arange(count) % 2)
        for count in (80_000, 320_000)
    ]
    queries: dict[str, Callable[[pd.DataFrame], object]] = {
        "contracted": lambda table: lp.winnow(table, result),
        "contracted, in 2 groups": lambda table: lp.winnow(table, result, by="group"),
        "contracted, all levels": lambda table: lp.winnow(table, result, levels="all"),
        "no order": lambda table: lp.winnow(table, no_order),
        "winnow and rewinnow": lambda table: lp.rewinnow(table, lp.winnow(table, prefs), result),
    }
    for name, query in queries.items():
        small, large = (timed(partial(query, table))[1] for table in tables)
        yield [name, duration(small), duration(large), ratio(large / small)]


def memory() -> Iterator[Row]:
    for name, width, count in (("Pareto", 4, 250_000), ("contracted", 3, 250_000)):
        counts = [count, 2 * count, 4 * count]
        peaks = [alone(_winnow_once, name, each, width)[1] for each in counts]
        growth = (peaks[2] - peaks[1]) / (peaks[1] - peaks[0])
        shown = (f"{peak:.0f} MB" for peak in peaks)
        yield [name, width, *shown, ratio(growth)]


def _winnow_once(name: str, count: int, width: int) -> None:
    table = _whole("anti-correlated", count, width)
    lp.winnow(table, pareto_of(table) if name == "Pareto" else contracted(table))


def proposition_4() -> Iterator[Row]:
    for spread, count, width in (("independent", 10**6, 3), ("anti-correlated", 10**5, 4)):
        table = _whole(spread, count, width)
        earlier = lp.winnow(table, pareto_of(table))
        for shift in (1, 0):
            result = contracted(table, shift)
            best, anew = timed(partial(lp.winnow, table, result))
            change, ours = timed(partial(lp.rewinnow, table, earlier, result))
            require_same(spread, change.best.index.tolist(), best.index.tolist())
            ran_on = "skipped" if change.skipped else f"{change.candidates:,}"
            times = map(duration, [anew, ours])
            yield [
                *_sizes(spread, table, best),
                len(change.new),
                ran_on,
                *times,
                ratio(anew / ours),
            ]


def _sizes(name: str, table: pd.DataFrame, best: pd.DataFrame) -> Row:
    return [name, f"{len(table):,}", table.shape[1], f"{len(best):,}"]


def main() -> None:
    sizes = ["table", "rows", "columns", "best rows"]
    print_table(
        "Pareto preferences",
        [*sizes, "logicpref", "moocore", "paretoset", "of the faster"],
        against_skyline_packages(),
    )
    print_table(
        "Contracted Pareto preferences",
        [*sizes, "logicpref", "DuckDB, NOT EXISTS", "faster by"],
        against_duckdb(),
    )
    print_table(
        "Peak memory of the process, on anti-correlated rows (a growth of 2x is linear)",
        ["preference", "columns", "250,000 rows", "500,000", "1,000,000", "growth"],
        memory(),
    )
    print_table(
        "Proposition 4, with the check of the earlier best rows",
        [*sizes, "new rows", "candidates", "winnow", "rewinnow", "faster by"],
        proposition_4(),
    )
    main_levels()


def main_levels() -> None:
    print_table(
        "Levels of 100,000 rows, as a share of moocore's time for all",
        ["table", "columns", "levels", "pareto_rank", "all levels", "half", "two"],
        against_pareto_rank(),
    )
    print_table(
        "Thirteen distinct rows, repeated (a growth of 4x is linear)",
        ["query", "80,000 rows", "320,000", "growth"],
        repeated_rows(),
    )


if __name__ == "__main__":
    main_levels() if sys.argv[1:] == ["levels"] else main()
