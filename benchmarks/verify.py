"""`verify_meet` on the paper's workloads beside clingo's brave reasoning, and on the NHL case."""

import resource
from collections.abc import Iterator
from functools import partial
from statistics import mean

import clingo

import logicpref as lp
from benchmarks import workloads
from benchmarks.harness import ROOT, alone, duration, print_table, ratio, require_same, timed

# As in benchmarks/paper.py, which needs PostgreSQL.
SIZES = (2000, 3000, 5000)
DROPPED = (1, 3, 5, 10, 15, 20, 25, 30, 35)
SAMPLES = 10


def _brave(facts: str) -> list[clingo.Symbol]:
    control = clingo.Control(["--models=0", "--enum-mode=brave", "--warn=none"])
    control.load(str(ROOT / "rules" / "enumerate.lp"))
    control.add(facts)
    control.ground()
    with control.solve(yield_=True) as models:
        for model in models:
            union = model.symbols(shown=True)
    return list(union)


def _measure(
    prefs: lp.Relation, drop: lp.Relation, protect: lp.Relation
) -> tuple[float, float, bool]:
    """Our seconds, clingo's when it is given only the pairs on detours, and whether we listed."""
    outcome, ours = timed(partial(lp.verify_meet, prefs, drop, protect), budget=0.03)
    require_same("the verdict", outcome.status, "equal")
    near = lp.contract(prefs, drop).detours
    given = {"pref": near, "drop": drop, "protect": protect & near}
    facts = "".join(f"{name}({a},{b})." for name, pairs in given.items() for a, b in pairs)
    atoms, theirs = timed(partial(_brave, facts), budget=0.03)
    union = lp.Relation(tuple(each.number for each in atom.arguments) for atom in atoms)
    require_same("the union", outcome.meet, union)
    return ours, theirs, outcome.way == "listed"


def _paper_rows() -> Iterator[list[str]]:
    lp.verify_meet(lp.Relation.chain(range(50)), [(0, 9)], [(0, 1)])  # parses the rule files
    for size in SIZES:
        prefs = workloads.pareto(workloads.skaters(), size)
        for count in DROPPED:
            row = [f"{len(prefs):,}", str(count)]
            drops = [workloads.sample(prefs, count, seed) for seed in range(SAMPLES)]
            quarters = [workloads.quarter_to_protect(prefs, x, at) for at, x in enumerate(drops)]
            for protects in ([lp.Relation()] * SAMPLES, quarters):
                runs = list(map(partial(_measure, prefs), drops, protects))
                ours, theirs, listed = map(mean, zip(*runs, strict=True))
                worst = max(run[0] / run[1] for run in runs)
                row.append(
                    f"{duration(ours)}; {ratio(ours / theirs)}; {ratio(worst)}; {listed:.0%}"
                )
            yield row


def _nhl(is_protecting: bool) -> tuple[list[str], float]:
    prefs, drop, protect = workloads.nhl_case()
    counts: list[int] = []
    verify = partial(lp.verify_meet, prefs, drop, protect if is_protecting else ())
    outcome, seconds = timed(partial(verify, progress=counts.append), most=1)
    require_same("the verdict", outcome.status, "equal")
    require_same("the progress", counts[-1], outcome.count)
    solver = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * 1024 / 1e6
    sizes = (len(prefs), len(protect) * is_protecting, len(outcome.meet), outcome.count)
    return [*(f"{each:,}" for each in sizes), duration(seconds)], solver


def main() -> None:
    runs = (alone(_nhl, is_protecting) for is_protecting in (False, True))
    print_table(
        f"The NHL case{workloads.DATA_NOTE}, with 35 dropped: all equal",
        ["Pairs", "Protected", "Meet", "Contractors in the cover", "Time", "Peak MB"],
        ([*row, f"{own + solver:.0f}"] for (row, solver), own in runs),
    )
    print_table(
        "All equal: our time; over clingo's, in the mean and at worst; the share listed in full",
        ["Pairs", "Dropped", "Unprotected", "A quarter protected"],
        _paper_rows(),
    )


if __name__ == "__main__":
    main()
