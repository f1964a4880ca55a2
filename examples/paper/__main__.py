"""The numbered examples of Mindolin and Chomicki's paper, worked out by logicpref.

`python examples/paper 8` runs Example 8; with no number, all run. The numbers are those of
arXiv:0903.1878v1. Where the paper errs, the answer is that of the errata in docs/concepts.md.
"""

import signal
import sys
from collections.abc import Callable, Iterator
from tempfile import TemporaryDirectory

import clingo

import logicpref as lp

Answers = Iterator[tuple[str, object]]

FIVE = lp.Relation.chain(["x1", "x2", "x3", "x4", "x5"])
UXYV = lp.Relation.chain("uxyv")


def pairs(text: str) -> lp.Relation:
    """The paper's notation: "x1x4 uv" is x1 > x4 and u > v."""
    return lp.Relation((word[: len(word) // 2], word[len(word) // 2 :]) for word in text.split())


def derive(rule_file: str, predicate: str, **facts: lp.Relation) -> lp.Relation:
    """A predicate that no function returns, from its shipped rule file on plain clingo."""
    control = clingo.Control()
    with TemporaryDirectory() as folder:
        control.load(str(lp.copy_rules(folder) / rule_file))
    control.add("".join(f"{name}({a},{b})." for name, each in facts.items() for a, b in each))
    control.ground()
    atoms = control.symbolic_atoms.by_signature(predicate, 2)
    return lp.Relation(map(str, atom.symbol.arguments) for atom in atoms)


def example_1() -> Answers:
    """Newer cars, then cheaper ones; but in 2007, 12000 no longer beats 15000."""
    stock = [("t1", 2007, 15000), ("t2", 2007, 20000), ("t3", 2006, 15000), ("t4", 2007, 12000)]
    cars = [{"id": name, "year": year, "price": price} for name, year, price in stock]
    prefs = lp.Formula("prior(high(year), low(price))")
    drop = "x.year = y.year = 2007 and x.price = 12000 and y.price = 15000"
    result = lp.contract(prefs, drop)
    yield "best before", [car["id"] for car in lp.winnow(cars, prefs)]
    yield "an order without CON alone", bool((prefs - drop).is_order())
    yield "prefix contractor", result.removed
    yield "best after", [car["id"] for car in lp.winnow(cars, result.kept)]


def example_2() -> Answers:
    """Six cars by make and colour, with two preferences dropped."""
    vw, kia = ["VW red", "VW green", "VW blue"], ["Kia green", "Kia red", "Kia blue"]
    by_make = [(f"VW {colour}", f"Kia {colour}") for colour in ("red", "green", "blue")]
    prefs = (lp.Relation.chain(vw) | lp.Relation.chain(kia) | by_make).closure()
    drop = [("VW red", "Kia red"), ("VW green", "Kia blue")]
    yield "an order without CON alone", bool((prefs - drop).is_order())
    yield "prefix contractor", lp.contract(prefs, drop).removed


def example_3() -> Answers:
    """The chain x1 to x4, without x1 > x4."""
    found = lp.minimal_contractors(lp.Relation.chain(["x1", "x2", "x3", "x4"]), pairs("x1x4"))
    for number, removed in enumerate(sorted(found, key=sorted), 1):
        yield f"minimal contractor {number}", removed


def example_4() -> Answers:
    """The outer edge set of x > y in the chain u, x, y, v, z. Erratum: P- is no contractor."""
    prefs, removed = lp.Relation.chain("uxyvz"), pairs("xy xv xz uv uz vz")
    facts = {"pref": prefs, "removed": removed, "asked": pairs("xy")}
    yield "outer edge set", derive("outer_edges.lp", "outer", **facts)
    verdict = lp.check(prefs, [], removed)
    yield "P- is a contractor", verdict.contractor
    yield "a kept path whose ends are removed", list(verdict.broken)


def example_5() -> Answers:
    """The minimality test on formulas, where a lower d is better."""
    prefs, drop = "low(d)", "1 <= x.d <= 2 and y.d = 4 or x.d = 0 and y.d = 3"
    removed = lp.Formula("1 <= x.d <= 2 and 2 < y.d <= 4 or x.d = 0 and 0 < y.d <= 3")
    verdict = lp.check(prefs, drop, removed)
    yield "P- is a contractor", verdict.contractor
    yield "P- is minimal", verdict.minimal
    yield "needless", verdict.needless
    smaller = (removed - verdict.needless).simplified()
    yield "P*", smaller
    yield "P* is minimal", lp.check(prefs, drop, smaller).minimal


def example_6() -> Answers:
    """The minimality test on the chain u, x, y, v, without u > v."""
    drop, removed = pairs("uv"), pairs("ux yv xv uv")
    needless = lp.check(UXYV, drop, removed).needless
    yield "needless", needless
    for restored in (*(lp.Relation([pair]) for pair in needless), needless):
        verdict = lp.check(UXYV, drop, removed - restored)
        yield f"a minimal contractor without {shown(restored)}", bool(verdict)


def example_7() -> Answers:
    """Cutting the first step of every detour (Lemma 3) removes too much."""
    drop = pairs("x1x4 x2x5")
    removed = derive("detours.lp", "first_step", pref=FIVE, drop=drop)
    verdict = lp.check(FIVE, drop, removed)
    yield "first steps", removed
    yield "minimal", verdict.minimal
    yield "can stay", verdict.restorable
    yield "then minimal", lp.check(FIVE, drop, removed - verdict.restorable).minimal


def example_8() -> Answers:
    """The chain x1 to x5, without x1 > x4 and x2 > x5, stratum by stratum."""
    result = lp.contract(FIVE, pairs("x1x4 x2x5"))
    dropped = removed = lp.Relation()
    for index, stratum in enumerate(result.strata):
        dropped |= stratum
        earlier, removed = removed, lp.contract(FIVE, dropped).removed
        yield f"stratum {index}", stratum
        yield f"E{index}", removed - earlier
    yield "prefix contractor", result.removed


def example_9() -> Answers:
    """Finitely many strata, or not. The prefix rule answers either way."""
    for name, ends in (("CON1", "(y.price = 2 or y.price = 3)"), ("CON2", "y.price >= 2")):
        result = lp.contract("low(price)", f"x.price < 1 and {ends}")
        yield f"{name} is finitely stratifiable", result.finitely_stratifiable
        yield f"prefix contractor of {name}", result.removed


def example_10() -> Answers:
    """Strata of a formula on make and price. Erratum: there are four."""
    result = lp.contract(
        "x.m = 'BMW' and y.m = 'VW' or x.m = y.m and x.price < y.price",
        "x.m = y.m and (11000 <= x.price <= 13000 and y.price = 15000"
        " or 10000 <= x.price <= 12000 and y.price = 14000)",
    )
    yield from strata(result)
    yield "prefix contractor", result.removed


def example_11() -> Answers:
    """Example 8, with x1 > x3, x2 > x3 and x4 > x5 protected."""
    result = lp.contract(FIVE, pairs("x1x4 x2x5"), protect=pairs("x1x3 x2x3 x4x5"))
    yield "Q", result.q_set
    yield from strata(lp.contract(FIVE, result.drop | result.q_set))
    yield "protecting contractor", result.removed


def example_12() -> Answers:
    """In the chain u, x, y, v, a step of a detour need not be in any minimal contractor."""
    for name, drop in (("CON1", pairs("uv")), ("CON2", pairs("uv yv"))):
        found = [each for each in lp.minimal_contractors(UXYV, drop) if ("x", "y") in each]
        yield f"x > y is on a detour of {name}", ("x", "y") in lp.contract(UXYV, drop).detours
        yield f"minimal contractors of {name} with x > y", found


def example_13() -> Answers:
    """In the chain u, x, y, v, protecting u > x saves y > v from the meet too."""
    drop = pairs("uy xv")
    yield "meet", lp.contract(UXYV, drop, method="meet").removed
    yield "protecting meet", lp.contract(UXYV, drop, pairs("ux"), method="meet").removed


def example_14() -> Answers:
    """Meets of the chain x1 to x5; the second protects x2 > x4. Erratum: x3 > x4 stays."""
    drop = pairs("x1x3 x2x3 x2x5")
    protecting = lp.contract(FIVE, drop, pairs("x2x4"), method="meet")
    yield "meet", lp.contract(FIVE, drop, method="meet").removed
    yield "protecting meet", protecting.removed
    yield "C_P+", protecting.c_p_plus


def example_15() -> Answers:
    """The best of p = 1 to 4 after a contraction, from the best before it (Proposition 4)."""
    rows = [{"p": p} for p in (1, 2, 3, 4)]
    best = lp.winnow(rows, "low(p)")
    yield "best before", [row["p"] for row in best]
    for method in ("prefix", "suffix"):
        result = lp.contract("low(p)", "x.p = 0 and y.p = 3", method=method)
        yield f"{method} contractor", result.removed
        yield f"best after {method}", [row["p"] for row in lp.rewinnow(rows, best, result).best]


def example_16() -> Answers:
    """Major subsequences (Appendix A): the figure's edges are one disjunct, the rest another."""
    sequence = [f"x{number}" for number in range(1, 13)]
    edges = {1: (4, 6, 7, 9, 10, 12), 4: (7, 9, 10, 12), 7: (9, 12), 9: (12,)}
    drawn = lp.Relation((f"x{start}", f"x{end}") for start in edges for end in edges[start])
    disjuncts = drawn, lp.Relation.chain(sequence) - drawn
    for index in range(1, len(sequence)):
        first, *rest = sequence
        sequence = max(([end for end in rest if (first, end) in d] for d in disjuncts), key=len)
        if len(sequence) < 2:
            return
        yield f"S{index}", sequence


def strata(result: lp.Contraction) -> Answers:
    return ((f"stratum {index}", stratum) for index, stratum in enumerate(result.strata))


def shown(value: object) -> str:
    match value:
        case bool():
            return "yes" if value else "no"
        case lp.Relation():
            return "{" + ", ".join(f"{better} > {worse}" for better, worse in sorted(value)) + "}"
        case lp.Formula():
            return str(value.simplified())
        case list():
            return ", ".join(map(shown, value)) or "none"
    return str(value)


EXAMPLES: dict[str, Callable[[], Answers]] = {
    name.removeprefix("example_"): example
    for name, example in globals().items()
    if name.startswith("example_")
}

if __name__ == "__main__":
    if hasattr(signal, "SIGPIPE"):  # end quietly when the reader of a pipe leaves
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    if unknown := [word for word in sys.argv[1:] if word not in EXAMPLES]:
        print(f"There is no example {unknown[0]}. Choose 1 to {len(EXAMPLES)}.", file=sys.stderr)
        sys.exit(2)
    for number in sys.argv[1:] or EXAMPLES:
        print(f"Example {number}. {EXAMPLES[number].__doc__}")
        for label, value in EXAMPLES[number]():
            print(f"  {label}: {shown(value)}")
