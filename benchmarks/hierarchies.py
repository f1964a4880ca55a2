"""Stated edges with a large closure: the patch without the closure, and the two graph kernels."""

import multiprocessing
import resource
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

import logicpref as lp
from benchmarks import workloads
from benchmarks.harness import (
    alone,
    duration,
    peak_megabytes,
    print_table,
    ratio,
    require_same,
    timed,
)
from logicpref.backends.finite.relation import from_ids, to_ids

T = TypeVar("T")
Ids = NDArray[np.int64]
Row = list[str]

DROPS, MOST_BETWEEN = 100, 1000
PEER_SECONDS, PEER_BYTES = 30, 8 * 10**9


def _layers(depth: int, width: int) -> tuple[Ids, Ids]:
    """Each item has three edges to items near it, in one of the next two layers."""
    rng = np.random.default_rng(depth)
    better = np.arange((depth - 1) * width).repeat(3)
    layer = np.minimum(better // width + 1 + (rng.random(len(better)) < 0.1), depth - 1)
    shifts = rng.permuted(np.tile(np.arange(-3, 4), (len(better) // 3, 1)), axis=1)[:, :3]
    return better, layer * width + (better + shifts.ravel()) % width


def _graph(size: int, better: Ids, worse: Ids) -> Any:
    import igraph

    return igraph.Graph(size, np.column_stack([better, worse]), directed=True)


def _write_workload(folder: Path, side: int) -> tuple[int, int, float]:
    """By igraph: the edges, the most items between the ends of a drop, and the closure's size."""
    rng, size = np.random.default_rng(0), side * side
    better, worse = _layers(side, side)
    graph, drops, most = _graph(size, better, worse), set(), 0
    while len(drops) < DROPS:
        start = int(rng.integers((side - 60) * side))
        below = graph.neighborhood(start, order=50, mode="out")
        end = start + int(rng.integers(20, 36)) * side
        between = len({*below} & {*graph.neighborhood(end, order=50, mode="in")}) - 2
        if 0 < between <= MOST_BETWEEN:
            drops.add((start, end))
            most = max(most, between)
    # Neither the names nor the order of the lines give the structure away.
    names, order = rng.permutation(size), rng.permutation(len(better))
    for file, sides in (("edges", (better[order], worse[order])), ("drop", np.array([*drops]).T)):
        lines = map("n{},n{}\n".format, *(names[each].tolist() for each in sides))
        (folder / f"{file}.csv").write_text("parent,child\n" + "".join(lines))
    sampled = graph.neighborhood_size(rng.choice(size, 60).tolist(), size, "out", mindist=1)
    return len(better), most, size * float(np.mean(sampled))


def _from_file(folder: Path) -> tuple[float, float, int, float]:
    start = time.perf_counter()
    edges = lp.read_relation(folder / "edges.csv")
    read = time.perf_counter()
    drop = lp.read_relation(folder / "drop.csv")
    result = lp.contract(edges, drop, close=True)
    patch = result.patch
    done, peak = time.perf_counter(), peak_megabytes()
    # No peer holds this closure, so the answer is judged by the contractor and minimality tests.
    require_same("the contraction", True, bool(lp.check(edges, drop, result.removed, close=True)))
    return read - start, done - read, len(patch.remove) + len(patch.add), peak


def _large() -> Iterator[Row]:
    measured = []
    for side in (316, 1000):
        with tempfile.TemporaryDirectory() as name:
            edges, most, pairs = _write_workload(Path(name), side)
            (read, rest, patch, peak), _ = alone(_from_file, Path(name))
        measured.append((read, rest, peak))
        sizes = [f"{side * side:,}", f"{edges:,}", f"{pairs:.0e}", f"{most:,}", f"{patch:,}"]
        yield [*sizes, duration(read), duration(rest), ratio(1 + rest / read), f"{peak:,.0f} MB"]
    read, rest, peak = (ratio(high / low) for low, high in zip(*measured, strict=True))
    yield ["Growth", "", "", "", "", read, rest, "", peak]


def _on_fresh_copies(work: Callable[[lp.Relation], T], edges: lp.Relation) -> tuple[T, float]:
    """A relation remembers its levels, so each run gets one that has not been used."""
    copies = [from_ids(*to_ids(edges)) for _ in range(5)]
    return timed(lambda: work(copies.pop()), budget=3, most=len(copies))


def _routes() -> Iterator[Row]:
    edges = workloads.nouns()
    drop = list(workloads.sample(edges.closure(), 10))

    def local(edges: lp.Relation) -> tuple[lp.Relation, lp.Relation]:
        patch = lp.contract(edges, drop, close=True).patch
        return patch.remove, patch.add

    def closed(edges: lp.Relation) -> tuple[lp.Relation, lp.Relation]:
        result = lp.contract(edges.closure(), drop)
        return edges & result.removed, result.kept.reduction() - edges

    (ours, seconds), (theirs, peer) = (_on_fresh_copies(x, edges) for x in (local, closed))
    require_same("the patch", ours, theirs)
    yield _row("To the patch", seconds, peer)
    ours, seconds = _on_fresh_copies(lambda x: lp.contract(x, drop, close=True).removed, edges)
    theirs, peer = _on_fresh_copies(lambda x: lp.contract(x.closure(), drop).removed, edges)
    require_same("the removed pairs", ours, theirs)
    yield _row("To the removed pairs", seconds, peer)


def _row(name: str, seconds: float, peer: float) -> Row:
    return [name, duration(seconds), duration(peer), ratio(peer / seconds)]


def _shuffled(size: int, better: Ids, worse: Ids) -> lp.Relation:
    return from_ids(np.random.default_rng(0).permutation(size).tolist(), better, worse)


def _closure(name: str, edges: lp.Relation) -> Row:
    items, better, worse = to_ids(edges)
    graph = _graph(len(items), better, worse)
    ours, seconds = _on_fresh_copies(lp.Relation.closure, edges)
    theirs, peer = timed(partial(graph.neighborhood, order=len(items), mode="out", mindist=1))
    rows = np.arange(len(items)).repeat(list(map(len, theirs)))
    columns = np.concatenate([np.array(each, np.int64) for each in theirs])
    require_same(name, ours, from_ids(items, rows, columns))
    return _row(f"{name}, to {len(ours):,} pairs", seconds, peer)


def _by_rustworkx(size: int, better: Ids, worse: Ids, answers: Connection) -> None:
    import rustworkx

    # It keeps a set of descendants for each item, which on a long path would fill any machine.
    resource.setrlimit(resource.RLIMIT_AS, (PEER_BYTES, PEER_BYTES))
    graph = rustworkx.PyDiGraph()
    graph.add_nodes_from(range(size))
    graph.add_edges_from_no_data(list(zip(better.tolist(), worse.tolist(), strict=True)))
    (reduced, _), seconds = timed(partial(rustworkx.transitive_reduction, graph), most=5)
    answers.send(([(reduced[a], reduced[b]) for a, b in reduced.edge_list()], seconds))


def _reduction(name: str, edges: lp.Relation) -> Row:
    items, better, worse = to_ids(edges)
    ours, seconds = _on_fresh_copies(lp.Relation.reduction, edges)
    name = f"{name}, {len(edges):,} edges to {len(ours):,}"
    context = multiprocessing.get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    peer = context.Process(target=_by_rustworkx, args=(len(items), better, worse, sender))
    peer.start()
    sender.close()
    try:
        if not receiver.poll(PEER_SECONDS):
            return [name, duration(seconds), f"nothing in {PEER_SECONDS} s", ""]
        theirs, peer_seconds = receiver.recv()
    except EOFError:
        return [name, duration(seconds), f"fails within {PEER_BYTES / 1e9:.0f} GB", ""]
    finally:
        peer.kill()
        peer.join()
    require_same(name, set(ours), {(items[a], items[b]) for a, b in theirs})
    return _row(name, seconds, peer_seconds)


def main() -> None:
    columns = ["Items", "Edges", "Closure", "Most between", "Patch", "Reading", "Then to the patch"]
    columns += ["All, over reading", "Peak memory"]
    print_table(f"Square layers from a CSV file, {DROPS} drops", columns, _large())
    columns = ["From loaded edges", "`close=True`", "Closed route", "Ratio"]
    print_table(f"WordNet{workloads.DATA_NOTE}, 10 drops", columns, _routes())
    graphs = {"WordNet": workloads.nouns(), "Deep": _shuffled(5580, *_layers(279, 20))}
    rows = (_closure(*each) for each in graphs.items())
    print_table("Closure", ["Graph", "Ours", "igraph", "Ratio"], rows)
    for name, steps in (("Short path", np.arange(5000)), ("Path", np.arange(100_000))):
        graphs[name] = _shuffled(len(steps) + 1, steps, steps + 1)
    rows = (_reduction(*each) for each in graphs.items())
    print_table("Reduction", ["Graph", "Ours", "rustworkx", "Ratio"], rows)


if __name__ == "__main__":
    main()
