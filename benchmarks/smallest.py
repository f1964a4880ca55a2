"""How much less the method `smallest` removes than prefix, and how long it takes."""

from collections.abc import Iterator
from functools import partial
from statistics import mean, median

import logicpref as lp
from benchmarks import workloads
from benchmarks.harness import duration, print_table, require_same, timed

SAMPLES = 5
TIME_LIMIT = 10


def _row(prefs: lp.Relation, count: int) -> list[str]:
    prefix, least, seconds, proved = [], [], [], 0
    for seed in range(SAMPLES):
        drop = workloads.sample(prefs, count, seed)
        search = partial(lp.contract, prefs, drop, method="smallest", time_limit=TIME_LIMIT)
        result, time = timed(search, most=1)
        require_same("minimality", True, bool(lp.check(prefs, drop, result.removed)))
        prefix.append(len(lp.contract(prefs, drop).removed))
        least.append(len(result.removed))
        seconds.append(time)
        proved += bool(result.optimal)
    return [
        f"{len(prefs):,}",
        str(count),
        f"{mean(prefix):.1f}",
        f"{mean(least):.1f}",
        f"{1 - sum(least) / sum(prefix):.1%}",
        f"{proved} of {SAMPLES}",
        duration(median(seconds)),
    ]


def _rows() -> Iterator[list[str]]:
    for size in (2000, 3000, 5000):
        prefs = workloads.pareto(workloads.skaters(), size)
        yield from (_row(prefs, count) for count in (5, 35, len(prefs) // 20))


def main() -> None:
    print_table(
        f"Smallest against prefix on NHL{workloads.DATA_NOTE}, with a limit of {TIME_LIMIT} s",
        ["Pairs", "Dropped", "Prefix", "Smallest", "Saved", "Proved optimal", "Median time"],
        _rows(),
    )


if __name__ == "__main__":
    main()
