"""A Pareto winnow of a table stored in DuckDB, against fetching it and winnowing in memory."""

from collections.abc import Iterator
from functools import partial

import duckdb
import pandas as pd

import logicpref as lp
from benchmarks.harness import duration, print_table, ratio, require_same, timed
from benchmarks.winnow import pareto_of, pareto_tables


def inside_duckdb() -> Iterator[list[object]]:
    for name, table in pareto_tables():
        with duckdb.connect() as connection, lp.Database(connection) as db:
            connection.from_df(table).create("t")
            prefs = pareto_of(table)
            _winnow_fetched(connection, prefs)  # so that neither side pays for an import
            best, fetched = timed(partial(_winnow_fetched, connection, prefs))
            stored, inside = timed(partial(lp.winnow, db.table("t"), prefs))
            require_same(name, list(stored), best.to_dict("records"))
        sizes = f"{len(table):,}", table.shape[1], f"{len(best):,}"
        yield [name, *sizes, duration(inside), duration(fetched), ratio(inside / fetched)]


def _winnow_fetched(connection: duckdb.DuckDBPyConnection, prefs: str) -> pd.DataFrame:
    return lp.winnow(connection.table("t").df(), prefs)


if __name__ == "__main__":
    print_table(
        "Pareto preferences on a table in DuckDB",
        ["table", "rows", "columns", "best rows", "stored", "fetched", "of that"],
        inside_duckdb(),
    )
