"""`run` gives the answer sets of any rules, in the user's own values."""

import datetime
import itertools
import json

import clingo
import pytest

import logicpref as lp
from tests.oracle import chain, pairs


def test_values_come_back_as_they_went_in():
    values = ["tea", "Earl Grey", "not", "7", 7, 2**70, 2.5, None, ("a", 0.5), (), 'a\0\n\\"']
    values += [datetime.date(2020, 1, 1), clingo.parse_term("car(vw,2007)"), frozenset("a")]
    [answer] = lp.run("out(X) :- in(X).", facts={"in": [(each,) for each in values]})
    assert {(type(x), x) for (x,) in answer["out"]} == {(type(x), x) for x in values}


def test_values_that_the_rules_make_are_integers_tuples_and_text():
    [answer] = lp.run('p(2; a; "B"; (a,2); f(X)) :- in(X). -q.', facts={"in": [0.5]})
    assert answer["p"] == {(2,), ("a",), ("B",), (("a", 2),), ("f(0.5)",)}
    assert answer["-q"] == {()}
    [made] = lp.run("p(f(1)).")
    assert next(lp.run("q(X) :- p(f(X)).", facts={"p": made["p"]}))["q"] == {(1,)}
    assert len(next(lp.run('p(a; "a").'))["p"]) == 2


def test_show_is_honoured_and_any_predicate_can_be_asked_for():
    shows = "#show q/1. #show r/1. #show s(X) : p(X). #show 5."
    [answer] = lp.run("p(1..2). p(1,1). q(3). #defined r/1." + shows)
    assert dict(answer) == {"q": {(3,)}, "r": set(), "s": {(1,), (2,)}, "": {(5,)}}
    assert "p" not in answer and answer["p/1"] == {(1,), (2,)} and len(answer["p"]) == 3
    assert str(answer).split() == ["5.", "q(3).", "s(1).", "s(2)."]
    assert not next(lp.run("p(1). #show."))
    with pytest.raises(lp.LogicPrefError, match="no predicate pp"):
        answer["pp"]
    assert answer.get("pp") is None


def test_answer_sets_are_lazy_and_only_optimal_ones_count():
    assert len(list(itertools.islice(lp.run("{ p(1..60) }."), 3))) == 3
    answers = list(lp.run("smallest", facts={"pref": chain("abcd"), "drop": pairs("ad")}))
    expected = [pairs("ab ac ad"), pairs("ab ad cd"), pairs("ad bd cd")]
    assert sorted(sorted(each["removed"]) for each in answers) == list(map(sorted, expected))
    assert {each.cost for each in answers} == {(3,)}
    assert list(lp.run("a. :- a.")) == []


def test_a_time_limit_holds_and_a_missing_predicate_is_named(caplog):
    with pytest.raises(lp.TimeLimitError):
        next(lp.run("p(0). p(X+1) :- p(X).", time_limit=0.3))
    assert next(lp.run("p(X) :- qq(X).", facts={"q": [1]}))["p"] == set()
    assert "qq/1 is neither" in caplog.text and "No rule reads q/1" in caplog.text


def test_why_takes_values_or_text():
    rules = "risky(A, B) :- pref(A, B), not safe(B)."
    [answer] = lp.run(rules, facts={"pref": [("Earl Grey", 2.5), ("a", "b")], "safe": ["b"]})
    step = answer.why("risky", "Earl Grey", 2.5)
    assert (step.holds, step.line, step.arguments) == (True, 1, ("Earl Grey", 2.5))
    assert "not safe(2.5)" in str(step)
    assert answer.why("risky(a, b)") == answer.why("risky", "a", "b")
    assert "needs not safe(b)" in str(answer.why("risky(a, b)"))
    with pytest.raises(lp.LogicPrefError, match="Did you mean 'risky/2'"):
        answer.why("risky", "a")


def test_a_derivation_of_2000_steps():
    steps = [(at, at + 1) for at in range(2000)]
    [answer] = lp.run("at(0). at(B) :- at(A), step(A, B).", facts={"step": steps})
    derivation = answer.why("at", 2000)
    assert "step(0,1)" in str(derivation)
    assert len(json.loads(derivation.to_json())["steps"]) == 4001
