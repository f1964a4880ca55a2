"""Repair of votes with cycles, against igraph's exact solver and its quick heuristic."""

import csv
import random
from collections import Counter
from collections.abc import Iterator
from functools import partial
from graphlib import TopologicalSorter

import igraph

import logicpref as lp
from benchmarks.harness import SHARED, duration, print_table, ratio, require_same, timed
from logicpref.operators.repair import Repair

Votes = Counter[tuple[str, str]]

TIME_LIMIT = 10
NO_TIME = 1e-6


def noisy_votes(items: int, votes: int, seed: int = 0) -> Votes:
    """Random matches, won by the stronger item as often as the Bradley-Terry model says."""
    draw = random.Random(seed)
    strengths = [draw.lognormvariate(0, 1) for _ in range(items)]
    counted: Votes = Counter()
    for _ in range(votes):
        a, b = draw.sample(range(items), 2)
        wins = draw.random() * (strengths[a] + strengths[b]) < strengths[a]
        counted[(f"i{a}", f"i{b}") if wins else (f"i{b}", f"i{a}")] += 1
    return counted


def _llm_votes() -> tuple[str, Votes]:
    path = SHARED / "data" / "llm_votes.csv"
    if not path.exists():
        return "59 items, 1,000 generated votes", noisy_votes(59, 1000)
    with path.open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["winner"] != "tie"]
    other = {"left": "right", "right": "left"}
    return "`llm_votes.csv`", Counter((x[x["winner"]], x[other[x["winner"]]]) for x in rows)


def _lost_by_igraph(votes: Votes, method: str, by_margins: bool = True) -> int:
    """Opposed votes are cancelled first, which is what igraph does best on."""
    given = votes - Counter({pair[::-1]: n for pair, n in votes.items()}) if by_margins else votes
    graph = igraph.Graph.TupleList(given, directed=True)
    weights = list(given.values())
    cut = graph.feedback_arc_set(weights, method=method) if given else []
    return (votes.total() - given.total()) // 2 + sum(weights[edge] for edge in cut)


def _quick(votes: Votes) -> int:
    return min(_lost_by_igraph(votes, "eades", by_margins) for by_margins in (True, False))


def _checked(votes: Votes, result: Repair) -> int:
    """The votes lost, counted afresh, if what stays has no cycle."""
    sorter: TopologicalSorter[str] = TopologicalSorter()
    for pair in votes.keys() - set(result.removed):
        sorter.add(*pair)
    sorter.prepare()
    return sum(votes[pair] for pair in result.removed)


def _exact_rows() -> Iterator[list[str]]:
    name, votes = _llm_votes()
    result, ours = timed(partial(lp.repair, votes), budget=3)
    lost, theirs = timed(partial(_lost_by_igraph, votes, "ip"), budget=3)
    require_same("votes lost", (_checked(votes, result), result.optimal), (lost, True))
    yield [name, f"{lost:,}", duration(ours), duration(theirs), ratio(theirs / ours)]


def _limited_rows() -> Iterator[list[str]]:
    for items, count in ((300, 50_000), (10_000, 50_000)):
        votes = noisy_votes(items, count)
        theirs, their_time = timed(partial(_quick, votes))
        for limit in (TIME_LIMIT, NO_TIME):
            result, ours = timed(partial(lp.repair, votes, time_limit=limit), most=1)
            yield [
                f"{items:,} items, {count:,} votes",
                f"{limit} s" if limit > NO_TIME else "no time",
                f"{_checked(votes, result):,} in {duration(ours)}",
                f"{result.lower_bound.numerator:,}",
                f"{theirs:,} in {duration(their_time)}",
                f"{1 - result.cost / float(theirs):.1%}",
            ]


def _sweep_rows() -> Iterator[list[str]]:
    draw, outcomes = random.Random(0), Counter[int]()
    for seed in range(100):
        items = draw.choice((10, 40, 100, 400, 1500))
        votes = noisy_votes(items, int(items * draw.choice((1.5, 3, 10))), seed)
        difference = _checked(votes, lp.repair(votes, time_limit=NO_TIME)) - _quick(votes)
        outcomes[(difference > 0) - (difference < 0)] += 1
    yield [str(outcomes[sign]) for sign in (-1, 0, 1)]


def main() -> None:
    print_table(
        "Optimal repair",
        ["Votes", "Lost, by both", "Ours", "igraph, exact", "We are faster by"],
        _exact_rows(),
    )
    print_table(
        "Repair where exact search is hopeless",
        ["Votes", "Limit", "We lose", "Our lower bound", "igraph's heuristic loses", "Saved"],
        _limited_rows(),
    )
    print_table(
        "Votes lost with no time to search, against igraph's heuristic on 100 random inputs",
        ["Fewer", "As many", "More"],
        _sweep_rows(),
    )


if __name__ == "__main__":
    main()
