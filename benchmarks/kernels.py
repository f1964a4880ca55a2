"""Why the matrix engine is on NumPy alone: its one costly operation, on each candidate library."""

from collections.abc import Iterator

import graphblas
import numpy as np
import scipy.sparse

import logicpref as lp
from benchmarks import workloads
from benchmarks.harness import duration, print_table, ratio, require_same, timed
from logicpref.backends.finite.matrix.products import compose
from logicpref.backends.finite.relation import matrix_of, to_ids


def _squares(name: str, relation: lp.Relation) -> list[str]:
    items, rows, columns = to_ids(relation)
    size, ours = len(items), matrix_of(relation)
    count, seconds = timed(lambda: len(compose(ours, ours)))
    sparse = scipy.sparse.csr_array((np.ones(len(rows), bool), (rows, columns)), (size, size))
    graph = graphblas.Matrix.from_coo(rows, columns, True, nrows=size, ncols=size)
    peers = [
        lambda: graph.mxm(graph, graphblas.semiring.any_pair[bool]).new().nvals,
        lambda: (sparse @ sparse).nnz,
    ]
    if size < 10_000:
        dense = sparse.toarray().astype(np.float32)
        peers.append(lambda: np.count_nonzero(dense @ dense))
    cells = []
    for peer in peers:
        theirs, time = timed(peer)
        require_same(name, count, theirs)
        cells.append(ratio(time / seconds))
    return [f"{name}, {len(relation):,} pairs", duration(seconds), *cells, "too large"][:5]


def _rows() -> Iterator[list[str]]:
    yield _squares("NHL", workloads.pareto(workloads.skaters(), 5000))
    yield _squares("NHL", workloads.pareto(workloads.skaters()))
    yield _squares("NBA", workloads.pareto(workloads.players(), 10**6))
    yield _squares("WordNet", workloads.nouns().closure())


def main() -> None:
    print_table(
        f"A relation composed with itself{workloads.DATA_NOTE}: each library's time over ours",
        ["Relation", "Ours", "GraphBLAS", "SciPy sparse", "float32 BLAS"],
        _rows(),
    )


if __name__ == "__main__":
    main()
