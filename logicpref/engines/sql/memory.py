"""The sql engine for relations in memory: their numbered pairs visit an embedded DuckDB."""

from collections.abc import Mapping, Sequence
from contextlib import closing

import numpy as np

from logicpref.compiler.evaluate import evaluate
from logicpref.compiler.program import Program
from logicpref.engines.sql.algebra import NOTHING, Pairs, TableAlgebra
from logicpref.engines.sql.duckdb import DuckDBSession
from logicpref.items import Items
from logicpref.matrix.matrix import Matrix

# As one text, which DuckDB takes in far sooner than a list, and without loading pandas.
_UNPACKED = """
    SELECT packed >> 32 AS better, packed & 4294967295 AS worse
    FROM (SELECT CAST(UNNEST(STRING_SPLIT($keys, ',')) AS BIGINT) AS packed)
"""


def run(
    program: Program, items: Items, facts: Mapping[str, Matrix], wanted: Sequence[str]
) -> dict[str, Matrix]:
    with closing(DuckDBSession.for_scratch()) as session:
        tables = {name: _table(session, matrix) for name, matrix in facts.items()}
        algebra = TableAlgebra(session, len(items), items.describe)
        found = evaluate(program, algebra, tables, wanted)
        return {name: _matrix(session, pairs, len(items)) for name, pairs in found.items()}


def _table(session: DuckDBSession, matrix: Matrix) -> Pairs:
    if not matrix:
        return NOTHING
    return Pairs(session.scratch(_UNPACKED, keys=f"'{','.join(map(str, matrix.keys.tolist()))}'"))


def _matrix(session: DuckDBSession, pairs: Pairs, size: int) -> Matrix:
    if not pairs:
        return Matrix.empty(size)
    keys = session.fetch_integers(f"SELECT (better << 32) + worse FROM {pairs}")
    return Matrix(size, keys=np.sort(keys))
