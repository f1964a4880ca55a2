"""Plans have the shapes that make them quick, and are made once."""

from itertools import permutations

import logicpref as lp
from logicpref.datalog.loader import shipped
from logicpref.datalog.planner import plan_for


def plan_of(tmp_path, text):
    (tmp_path / "rule.lp").write_text(text)
    return lp.plan(tmp_path / "rule.lp")


def test_an_intersection_is_a_mask_whatever_the_order_of_literals(tmp_path):
    for body in permutations(["drop(A, C)", "pref(A, B)", "pref(B, C)", "not protect(B, C)"]):
        plan = plan_of(tmp_path, f"removed(A, B) :- {', '.join(body)}.")
        assert plan == "removed = drop ; (pref^ - protect^) within pref"


def test_a_closure_doubles_and_other_recursion_sees_only_what_is_new(tmp_path):
    rules = "p(A, B) :- {}(A, B). p(A, C) :- p(A, B), pref(B, C)."
    assert plan_of(tmp_path, rules.format("pref")).endswith("p = p ; p")
    assert plan_of(tmp_path, rules.format("drop")).endswith("p = new(p) ; pref")


def test_a_plan_is_cached_and_holds_only_what_is_wanted():
    request = shipped("protecting_meet"), ["pref", "drop", "protect"], ["protected"]
    assert plan_for(*request) is plan_for(*request)
    assert "between" not in str(plan_for(*request))
