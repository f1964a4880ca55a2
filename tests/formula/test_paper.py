"""The formula examples of Mindolin and Chomicki, through the public interface."""

import json

import pytest

import logicpref as lp

EXAMPLE_5 = {"prefs": "o.d < o'.d", "drop": "1 <= o.d <= 2 and o'.d = 4 or o.d = 0 and o'.d = 3"}
EXAMPLE_10 = {
    "prefs": "o.m = 'BMW' and o'.m = 'VW' or o.m = o'.m and o.price < o'.price",
    "drop": """o.m = o'.m and (11000 <= o.price <= 13000 and o'.price = 15000
                            or 10000 <= o.price <= 12000 and o'.price = 14000)""",
}


def assert_answers(case):
    """Every answer that a case states holds, and prints at most a quarter longer."""
    prefs, drop = case["prefs"], case["drop"]
    for method in sorted({"prefix", "suffix", "meet"} & set(case)):
        if case[method] is None:
            with pytest.raises(lp.UndecidedError, match="meet"):
                lp.contract(prefs, drop, method=method)
            continue
        result = lp.contract(prefs, drop, method=method)
        assert result.engine == "formula"
        assert result.removed.equivalent(case[method])
        assert lp.Formula(str(result.removed)).equivalent(case[method])
        assert len(str(result.removed)) <= 1.25 * len(case[method])
        assert str(result.kept) in [
            f"{text} and not ({result.removed})" for text in (prefs, f"({prefs})")
        ]
        assert result.kept.is_order()
        assert result.finitely_stratifiable == case["finitely_stratifiable"]
        if "stratum_ends" in case:
            assert result.strata == tuple(lp.Formula(drop) & ends for ends in case["stratum_ends"])
    if "valid_but_not_minimal" in case:
        verdict = lp.check(prefs, drop, case["valid_but_not_minimal"])
        assert (verdict.valid, verdict.minimal) == (True, False)


def test_every_shared_case(shared):
    cases = json.loads((shared / "cases" / "paper_formulas.json").read_text())
    assert len(cases) >= 7
    for case in cases:
        assert_answers(case)


def test_example_1_gives_up_one_price_step():
    both = "x.year = y.year = 2007"
    assert_answers(
        {
            "prefs": "prior(high(year), low(price))",
            "drop": f"{both} and x.price = 12000 and y.price = 15000",
            "prefix": f"{both} and x.price = 12000 and 12000 < y.price <= 15000",
            "meet": f"{both} and 12000 <= x.price < y.price <= 15000",
            "finitely_stratifiable": True,
        }
    )


def test_example_5_finds_the_pairs_that_need_not_go():
    larger = "1 <= o.d <= 2 and 2 < o'.d <= 4 or o.d = 0 and 0 < o'.d <= 3"
    verdict = lp.check(**EXAMPLE_5, removed=larger)
    assert (verdict.valid, verdict.minimal) == (True, False)
    assert verdict.needless.equivalent("o.d = 0 and 1 <= o'.d <= 2")
    assert verdict.needless(*verdict.witness)
    assert lp.check(**EXAMPLE_5, removed=lp.Formula(larger) - verdict.needless)
    assert lp.contract(**EXAMPLE_5).removed == lp.Formula(larger) - verdict.needless


@pytest.mark.parametrize(
    ("ends", "prefix", "stratifiable"),
    [
        ("(y.price = 2 or y.price = 3)", "1 <= y.price <= 3", True),
        ("y.price >= 2", "y.price >= 1", False),
    ],
)
def test_example_9_is_answered_with_or_without_finite_strata(ends, prefix, stratifiable):
    assert_answers(
        {
            "prefs": "x.price < y.price",
            "drop": f"x.price < 1 and {ends}",
            "prefix": f"x.price < 1 and {prefix}",
            "finitely_stratifiable": stratifiable,
        }
    )


def test_example_10_has_four_strata():
    answers = {
        "prefix": "o.m = o'.m and (11000 <= o.price <= 13000 and 13000 < o'.price <= 15000 "
        "or 10000 <= o.price < 11000 and 13000 < o'.price <= 14000)",
        # The paper merges the middle two, but BMW at 15000 is better than VW at 14000.
        "stratum_ends": [
            f"o'.m {sign} 'BMW' and o'.price = {price}"
            for sign in ("!=", "=")
            for price in (15000, 14000)
        ],
        "finitely_stratifiable": True,
    }
    assert_answers(EXAMPLE_10 | answers)


def test_example_15_cuts_at_either_end():
    assert_answers(
        {
            "prefs": "low(p)",
            "drop": "x.p = 0 and y.p = 3",
            "prefix": "x.p = 0 and 0 < y.p <= 3",
            "suffix": "0 <= x.p < 3 and y.p = 3",
            "finitely_stratifiable": True,
        }
    )
