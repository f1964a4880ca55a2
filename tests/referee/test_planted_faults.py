"""Right implementations pass, and each planted fault is caught, shrunk and explained."""

import pytest

import logicpref as lp
from logicpref.workbench.referee.cases import Extent, generate
from logicpref.workbench.referee.function import Function
from logicpref.workbench.referee.trial import Trial
from tests.referee import implementations as plain
from tests.referee.programs import FEW

PLANTED = [
    (plain.lemma_3, "prefix"),
    (plain.meet_minus_protected, "meet"),
    (plain.protection_unclosed, "prefix"),
    (plain.strata_reversed, "prefix"),
    (plain.meet_of_every_detour, "meet"),
]


def request_of(report):
    return [list(map(tuple, report.case[role])) for role in ("prefs", "drop", "protect")]


def assert_caught(report, faulty, method):
    request = request_of(report)
    right, wrong = getattr(plain, method)(*request), faulty(*request)
    assert not report and report.fault == "difference"
    assert len({item for pair in request[0] for item in pair}) <= 5
    assert right != wrong
    assert (report.missing, report.extra) == (right - wrong, wrong - right)
    for verb, pairs in (("goes", report.missing), ("stays", report.extra)):
        assert all(f"\n  {x} > {y} {verb}: " in str(report) for x, y in pairs)


@pytest.mark.slow
def test_a_default_run_passes_a_right_implementation_and_says_what_it_covered():
    asked = []

    def counted(*request):
        asked.append(request)
        return plain.prefix(*request)

    report = lp.crosscheck(counted)
    assert report and (report.fault, report.case, report.cases) == (None, None, len(asked))
    protecting = [(drop, protect) for _, drop, protect in asked if protect]
    impossible = sum(bool(plain.closure(protect) & set(drop)) for drop, protect in protecting)
    for covered in (
        "9  the paper's examples",
        "all 63 orders on up to 5 items",
        "300  random orders on 6 to 12 items, from seed 0",
        f"protect: {len(protecting):,}, of which {impossible:,} cannot be met",
    ):
        assert covered in str(report)


@pytest.mark.parametrize(("faulty", "method"), PLANTED)
def test_a_planted_fault_is_caught_and_shrunk(faulty, method):
    assert_caught(lp.crosscheck(faulty, method), faulty, method)


@pytest.mark.parametrize(("faulty", "method"), PLANTED)
def test_the_random_cases_alone_catch_and_shrink_it(faulty, method):
    larger = (case for case in generate(method, Extent(items=0)) if "random" in case.group)
    report = Trial(Function(faulty), 60, None).run(method, larger, None, bool)
    assert_caught(report, faulty, method)


def test_random_cases_catch_reliance_on_the_order_of_the_pairs():
    def trusts_order(prefs, drop, protect):
        return plain.prefix(prefs, drop, protect) if prefs == sorted(prefs) else []

    report = lp.crosscheck(trusts_order, items=0)
    assert len(report.case["prefs"]) == 2 and report.case["prefs"] != sorted(report.case["prefs"])


def test_minimal_accepts_any_minimal_contractor_where_prefix_does_not():
    assert lp.crosscheck(plain.suffix, "minimal", items=3, random=20)
    report = lp.crosscheck(plain.suffix, "prefix", **FEW)
    assert "It is a minimal contractor, but not the prefix contractor." in str(report)


def test_minimal_refuses_a_contractor_that_is_not_minimal():
    report = lp.crosscheck(plain.lemma_3, "minimal", **FEW)
    prefs, drop, protect = request_of(report)
    rest = set(prefs) - plain.lemma_3(prefs, drop, protect) | {min(report.extra)}
    assert plain.closure(rest) == rest and not rest & set(drop)
    assert not report.missing and "need not go" in str(report)


def test_minimal_refuses_a_contractor_that_does_not_protect():
    def careless(prefs, drop, protect):
        plain.protected(drop, protect)
        return plain.prefix(prefs, drop, [])

    report = lp.crosscheck(careless, "minimal", **FEW)
    assert report.extra == set(request_of(report)[2]) and "it is protected" in str(report)


def test_smallest_refuses_a_minimal_contractor_that_is_larger():
    report = lp.crosscheck(plain.prefix, "smallest", items=0)
    assert report.fault == "difference" and "are enough" in str(report)
    request = request_of(report)
    least = lp.contract(*request, method="smallest").removed
    rest = set(request[0]) - least
    assert plain.closure(rest) == rest and len(least) < len(plain.prefix(*request))


def test_smallest_refuses_a_set_of_the_right_size_that_is_no_contractor():
    def mirrored(*request):
        return [(y, x) for x, y in lp.contract(*request, method="smallest").removed]

    report = lp.crosscheck(mirrored, "smallest", **FEW)
    [(x, y)] = report.case["drop"]
    assert (report.missing, report.extra) == ({(x, y)}, {(y, x)})
    assert f"{y} > {x} is no preference." in str(report)


def test_an_answer_where_protection_is_impossible_is_wrong():
    def never_refuses(prefs, drop, protect):
        return drop if plain.closure(protect) & set(drop) else plain.prefix(prefs, drop, protect)

    report = lp.crosscheck(never_refuses, items=2)
    assert report.case["drop"] == report.case["protect"] != []
    assert "The answer must be an error. Cannot drop a > b" in str(report)


def test_an_error_where_protection_is_possible_is_wrong_unless_protection_is_left_out():
    def no_protection(prefs, drop, protect):
        if protect:
            raise lp.ProtectionError("not supported")
        return plain.prefix(prefs, drop, [])

    report = lp.crosscheck(no_protection, **FEW)
    assert report.fault == "difference" and "error: ProtectionError: not supported" in str(report)
    report = lp.crosscheck(no_protection, protect=False, **FEW)
    assert report and report.cases == 6 and "Protection was not checked" in str(report)


def test_a_broken_error_path_is_a_crash_and_no_refusal():
    def broken(prefs, drop, protect):
        try:
            return plain.prefix(prefs, drop, protect)
        except lp.ProtectionError:
            return int("oops")

    assert lp.crosscheck(broken, items=3, random=0).fault == "crash"
