"""Time prefix contraction of formulas against the paper's Algorithm 1 on z3.

Run `python -m benchmarks.formulas`. Both sides run in a fresh, warmed-up process for each case.
logicpref is timed from text to text: parsing, validation, contraction and printing. z3 is timed on
the algorithm alone, from ready-made terms.
"""

import multiprocessing
import statistics
from collections.abc import Iterator
from dataclasses import dataclass
from multiprocessing.connection import Connection
from random import Random

import logicpref as lp
from benchmarks.harness import alone, duration, print_table, ratio, require_same, timed

Row = dict[str, int]

PEER_SECONDS = 15  # after which z3 is stopped, and its time is a lower bound
REPEAT_SECONDS = 0.5  # quick runs are repeated for this long


@dataclass(frozen=True)
class Case:
    name: str
    prefs: str
    drop: str
    pairs: tuple[tuple[Row, Row], ...] = ()


WARM_UP = Case("warm-up", "low(p)", "x.p = 0 and y.p = 3")
EXAMPLE_10 = Case(
    "Example 10",
    "x.m = 'BMW' and y.m = 'VW' or x.m = y.m and x.price < y.price",
    "x.m = y.m and (11000 <= x.price <= 13000 and y.price = 15000 "
    "or 10000 <= x.price <= 12000 and y.price = 14000)",
)


def pareto_case(width: int, count: int) -> Case:
    """Dropped pairs that lie along the diagonal, so that their detours overlap."""
    random = Random(100 * width + count)
    names = [f"a{index}" for index in range(width)]
    pairs = []
    for _ in range(count):
        base = random.randrange(30)
        better = {name: base + random.randrange(10) for name in names}
        pairs.append((better, {name: better[name] + random.randint(5, 20) for name in names}))
    drop = " or ".join(
        " and ".join(f"x.{name} = {x[name]} and y.{name} = {y[name]}" for name in names)
        for x, y in pairs
    )
    prefs = f"pareto({', '.join(f'low({name})' for name in names)})"
    return Case(f"Pareto, {width} attributes, {count} dropped", prefs, drop, tuple(pairs))


def cases() -> Iterator[Case]:
    yield EXAMPLE_10
    for width in range(3, 9):
        for count in (1, 4, 10):
            yield pareto_case(width, count)


def run_ours(case: Case) -> tuple[str, float]:
    str(lp.contract(WARM_UP.prefs, WARM_UP.drop).removed)
    return timed(lambda: str(lp.contract(case.prefs, case.drop).removed), REPEAT_SECONDS)


def run_peer(pipe: Connection, case: Case, answer: str) -> None:
    """Send three messages: whether our answer meets the definition, z3's time, and its verdict."""
    import z3

    from benchmarks.formulas_z3 import Space, algorithm_1, same, satisfiable

    space = Space(("p",))
    algorithm_1(space, space.relation(WARM_UP.prefs), space.relation(WARM_UP.drop))
    space = Space(lp.Formula(case.prefs).attributes)
    prefs, drop, ours = map(space.relation, (case.prefs, case.drop, answer))
    # For single pairs the prefix equation has no quantifier, so it is quick to check in any case.
    kept = z3.And(prefs, z3.Not(ours))
    first_steps = [
        z3.And(same(space.x, space.point(x)), prefs, space.at(kept, space.y, space.point(y)))
        for x, y in case.pairs
    ]
    pipe.send(not case.pairs or not satisfiable(ours != z3.Or(drop, *first_steps)))
    theirs, seconds = timed(lambda: algorithm_1(space, prefs, drop), REPEAT_SECONDS)
    pipe.send(seconds)
    pipe.send(not satisfiable(ours != theirs))


def time_peer(case: Case, answer: str) -> float | None:
    """z3's seconds, or None if it had to be stopped. Either way it confirms our answer."""
    context = multiprocessing.get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    child = context.Process(target=run_peer, args=(sender, case, answer))
    child.start()
    sender.close()
    try:
        require_same(f"{case.name}, by the prefix equation", receiver.recv(), True)
        if not receiver.poll(PEER_SECONDS if case.pairs else None):
            return None
        seconds: float = receiver.recv()
        require_same(f"{case.name}, by Algorithm 1", receiver.recv(), True)
        return seconds
    finally:
        child.kill()
        child.join()


def main() -> None:
    ratios: list[float] = []
    peaks: list[float] = []

    def measure(case: Case) -> list[str]:
        (answer, seconds), peak = alone(run_ours, case)
        peer_seconds = time_peer(case, answer)
        over = "" if peer_seconds else "> "
        peer_seconds = peer_seconds or PEER_SECONDS
        ratios.append(peer_seconds / seconds)
        peaks.append(peak)
        times = duration(seconds), over + duration(peer_seconds), over + ratio(ratios[-1])
        return [case.name, *times, f"{len(answer):,}", f"{peak:.0f}"]

    header = ["Case", "logicpref", "z3", "z3 / logicpref", "Characters", "Peak MB"]
    print_table("Formulas: prefix, against Algorithm 1 on z3", header, map(measure, cases()))
    least, mean, peak = min(ratios), statistics.geometric_mean(ratios), max(peaks)
    print(f"\nz3 / logicpref: at least {ratio(least)}, and {ratio(mean)} in the geometric mean.")
    print(f"Peak memory: {peak:.0f} MB.")


if __name__ == "__main__":
    main()
