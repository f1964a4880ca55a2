"""The matrix engine on large relations, from a built and validated Relation to the result."""

from collections.abc import Iterator
from functools import partial

import logicpref as lp
from benchmarks import workloads
from benchmarks.harness import alone, duration, print_table, ratio, require_same, timed
from benchmarks.postgres_baseline import postgres
from benchmarks.workloads import DATA_NOTE, OPERATORS

Row = list[str]


def _against_clingo(name: str, prefs: lp.Relation, drop: lp.Relation) -> Row:
    prefs.is_order()
    ours, seconds = timed(partial(lp.contract, prefs, drop, engine="matrix"))
    theirs, peer = timed(partial(lp.contract, prefs, drop, engine="clingo"), budget=5, most=3)
    require_same(name, ours.removed, theirs.removed)
    return _row(name, seconds, "clingo", peer)


def _row(name: str, seconds: float, peer_name: str, peer: float) -> Row:
    return [name, duration(seconds), f"{peer_name}, {duration(peer)}", ratio(peer / seconds)]


def _races() -> Iterator[Row]:
    prefs = workloads.pareto(workloads.skaters())
    prefs.is_order()
    with postgres() as database:
        database.load("r", prefs)
        for count in (35, len(prefs) // 10):
            name, drop = (
                f"NHL, {len(prefs):,} pairs, {count:,} dropped",
                workloads.sample(prefs, count),
            )
            database.load("c", drop)
            theirs, peer = database.contract("prefix", False, runs=5)
            ours, seconds = timed(partial(lp.contract, prefs, drop, engine="matrix"))
            require_same(name, ours.removed, theirs)
            yield _row(name, seconds, "PostgreSQL", peer)
    yield _against_clingo(name, prefs, drop)
    steps = lp.Relation((item, item + 2) for item in range(1998))
    yield _against_clingo("Chain of 2,000, every (i, i+2)", lp.Relation.chain(range(2000)), steps)
    prefs = workloads.nouns().closure()
    name = f"WordNet, {len(prefs):,} pairs, 1,000 dropped"
    yield _against_clingo(name, prefs, workloads.sample(prefs, 1000))


def _wordnet() -> None:
    prefs = workloads.nouns().closure()
    for method in ("prefix", "suffix", "meet"):
        lp.contract(prefs, workloads.sample(prefs, 1000), method=method)


def _every_operator(pairs: int) -> tuple[int, dict[str, float]]:
    prefs = workloads.pareto(workloads.players(), pairs)
    seconds = {"validation": timed(prefs.is_order, most=1)[1]}
    drop = workloads.sample(prefs, len(prefs) // 100)
    # What one contractor keeps can all be protected. The suffix one leaves the Q-set non-empty.
    protect = workloads.sample(lp.contract(prefs, drop, method="suffix").kept, len(prefs) // 4)
    for name, (method, is_protecting) in OPERATORS.items():
        request = prefs, drop, protect if is_protecting else ()
        result, seconds[name] = timed(partial(lp.contract, *request, method), most=3)
        # No peer gets this far, so the answer is judged by the contractor and minimality tests.
        verdict = lp.check(prefs, drop, result.removed, request[2])
        require_same(name, True, verdict.valid and (verdict.minimal or method == "meet"))
    return len(prefs), seconds


def main() -> None:
    print_table(f"Prefix{DATA_NOTE}", ["Workload", "Ours", "Peer", "Ratio"], _races())
    _, peak = alone(_wordnet)
    print(f"\nWordNet's peak memory: {peak:,.0f} MB.")
    ((few, short), low), ((many, long), high) = (alone(_every_operator, 10**n) for n in (6, 7))
    print_table(
        f"Rows of nba.csv{DATA_NOTE}, 1% dropped, 25% protected",
        ["", f"{few:,} pairs", f"{many:,} pairs", "Growth"],
        [
            *([n, duration(short[n]), duration(long[n]), ratio(long[n] / short[n])] for n in short),
            ["peak memory", f"{low:,.0f} MB", f"{high:,.0f} MB", ratio(high / low)],
        ],
    )


if __name__ == "__main__":
    main()
