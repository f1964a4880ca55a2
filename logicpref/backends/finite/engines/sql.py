"""The sql engine for relations in memory: their numbered pairs visit an embedded DuckDB."""

from collections.abc import Mapping, Sequence
from contextlib import closing

import numpy as np

from logicpref.backends.finite.items import Items
from logicpref.backends.finite.matrix.matrix import Matrix
from logicpref.backends.sql.algebra import PairTable, TableAlgebra
from logicpref.backends.sql.duckdb import DuckDBSession
from logicpref.datalog.evaluate import evaluate
from logicpref.datalog.program import Program


def run(
    program: Program, items: Items, facts: Mapping[str, Matrix], wanted: Sequence[str]
) -> dict[str, Matrix]:
    with closing(DuckDBSession.for_scratch()) as session:
        tables = {
            name: PairTable.of(session, matrix.keys.tolist()) for name, matrix in facts.items()
        }
        algebra = TableAlgebra(session, len(items), items.describe)
        found = evaluate(program, algebra, tables, wanted)
        return {name: _matrix(session, pairs, len(items)) for name, pairs in found.items()}


def _matrix(session: DuckDBSession, pairs: PairTable, size: int) -> Matrix:
    if not pairs:
        return Matrix.empty(size)
    keys = session.fetch_arrays(f"SELECT (better << 32) + worse AS pair FROM {pairs}")["pair"]
    return Matrix(size, keys=np.sort(keys))
