"""Operators and claims of the user's own, above all those that could pass for a wrong reason."""

import sys

import pytest

import logicpref as lp
from logicpref.workbench.prove import completion, search

pytestmark = pytest.mark.usefixtures("hasty")

PREFIX = '#include "prefix.lp".\n'
EVERYTHING = "removed(A,B) :- pref(A,B).\n"
CHAIN_OF_4 = "pref(A,B), pref(B,C), pref(C,D)"
EITHER_STEP = """
removed(A,B) :- drop(A,B).
1 { removed(A,B); removed(B,C) } :- removed(A,C), pref(A,B), pref(B,C).
"""


def verdict(*arguments, **options):
    proof = lp.prove(*arguments, **options)
    return proof.status, proof.items


@pytest.mark.parametrize(
    "spoiler",
    [
        f":- {CHAIN_OF_4}.",
        f"odd(A) :- {CHAIN_OF_4}, not odd(A).",
        f"x(A) :- {CHAIN_OF_4}, not y(A). y(A) :- {CHAIN_OF_4}, not x(A).",
        f"x(A,up) :- {CHAIN_OF_4}, not x(A,down). x(A,down) :- {CHAIN_OF_4}, not x(A,up).",
        f"x(B) :- {CHAIN_OF_4}, not y(C). y(C) :- {CHAIN_OF_4}, not x(B).",
        f"x(A) :- {CHAIN_OF_4}, not y(A). y(A) :- {CHAIN_OF_4}, not x(A), not y(A).",
        f"{{ x }}. :- x, {CHAIN_OF_4}. :- not x.",
        f"2 {{ x(A) }} :- {CHAIN_OF_4}.",
        f"x :- {CHAIN_OF_4}. -x.",
        f"#edge (A,D) : {CHAIN_OF_4}. #edge (B,A) : pref(A,B).",
        f"not removed(A,B) :- {CHAIN_OF_4}.",
        ":- 3 #count { B : pref(A,B) }, pref(A,_).",
    ],
)
def test_an_operator_without_an_answer_never_passes(spoiler, write):
    mine = write(EVERYTHING + spoiler)
    proof = lp.prove(mine, "contractor")
    assert (proof.status, proof.items, proof.counterexample.removed) == ("refuted", 4, None)
    assert "no answer" in str(proof)
    # Every answer that it does have is a contractor, so the completion alone would prove this.
    assert verdict(mine, "contractor", items=3) == ("bounded", 3)


def test_a_constraint_that_never_fires_is_no_obstacle(write):
    assert lp.prove(write(PREFIX + ":- removed(A,B), not pref(A,B)."), "contractor", items=3)


def test_a_loop_supports_nothing(write):
    mine = write(PREFIX + "x(A,B) :- x(A,B), pref(A,B). removed(A,B) :- x(A,B).")
    assert lp.prove(mine, "minimal", items=3)


def test_every_answer_set_is_judged(write):
    mine = write(PREFIX + "{ removed(A,B) } :- pref(A,B).")
    assert verdict(mine, "vacuity") == ("refuted", 2)
    proof = lp.prove(write(EITHER_STEP), "contractor")
    assert (proof.status, proof.items, bool(proof)) == ("bounded", 4, False)
    assert "any answer set of mine.lp" in str(proof)
    assert "It is not proved" in str(proof)


def test_only_optimal_answer_sets_are_judged(write):
    cheapest = write(EITHER_STEP + "#minimize { 1,A,B : removed(A,B) }.")
    assert verdict(cheapest, "smallest", items=3) == ("bounded", 3)
    dearest = write(EITHER_STEP + "#maximize { 1,A,B : removed(A,B) }.")
    assert verdict(dearest, "smallest") == ("refuted", 3)


def test_operators_with_several_answers_are_the_same_if_they_have_the_same_ones():
    assert verdict("enumerate", same_as="enumerate.lp", items=3) == ("bounded", 3)
    assert verdict("enumerate", same_as="prefix") == ("refuted", 3)
    assert verdict("prefix", same_as="enumerate") == ("refuted", 3)


@pytest.mark.parametrize(
    "test", ["B < A", "A = #max { X : pref(X,B); X : pref(A,X) }", "(B,A) < (A,B)", "not A <= B"]
)
def test_rules_that_sort_items_are_tried_under_every_naming(test, write):
    mine = write(PREFIX + f"removed(A,B) :- pref(A,B), {test}.")
    found = lp.prove(mine, "vacuity").counterexample
    assert list(found.prefs) == [("b", "a")]


def test_z3_knows_that_names_are_sorted_but_not_how(write):
    assert lp.prove(write("removed(A,B) :- pref(A,B), A < B, B <= A."), "vacuity", items=2)
    mine = write(f"removed(A,B) :- {CHAIN_OF_4}, B < A.")
    assert verdict(mine, "vacuity", items=3) == ("bounded", 3)


@pytest.mark.parametrize(
    "rule",
    [
        "removed(tofu,B) :- pref(tofu,B).",
        "removed(A,B) :- pref(A,B), A > 30.",
        "removed(A,B) :- pref(A,B), B = A + 1.",
        "removed(A,B) :- pref(A,B), A = car(_,_).",
        "vegan(tofu). odd(X) :- vegan(X). removed(A,B) :- pref(A,B), odd(A).",
        "#const k = 3. removed(A,B) :- pref(A,B), not A < k.",
        "removed(A,B) :- pref(A,B), #sum { X : pref(X,_) } > 99.",
        "removed(A,B) :- pref(A,B), A = #count { X : pref(X,_) }.",
        "#minimize { A,B : removed(A,B) }.",
    ],
)
def test_rules_that_need_real_names_are_refused(rule, write):
    with pytest.raises(lp.RuleError, match=r"mine.lp, line 2: .*item"):
        lp.prove(write(PREFIX + rule), "minimal")


def test_background_facts_are_said_to_be_absent(write):
    mine = write(PREFIX + "#defined cheap/1. removed(A,B) :- pref(A,B), cheap(A).")
    assert "cheap/1 has no facts." in lp.prove(mine, "vacuity", items=2).assumptions


def test_a_file_that_ignores_protection_is_judged_without_and_does_not_protect(write):
    proof = lp.prove(write(PREFIX), "vacuity", items=2)
    assert proof
    assert "nothing is protected, since mine.lp does not read protect/2" in str(proof)
    assert verdict("mine.lp", "protects") == ("refuted", 3)


def test_an_operator_gets_protect_closed(write):
    assert lp.prove(write("removed(A,B) :- pref(A,B), not protect(A,B)."), "protects", items=3)


def test_the_names_of_claim_and_operator_do_not_meet(write):
    mine = write(
        PREFIX + "#const n = 1. kept(A,B) :- pref(A,B). violation(n). given_pref(B,A) :- pref(A,B)."
    )
    claim = write("#const n = 2. violation(n) :- n = 1.", "claim.lp")
    assert verdict(mine, "contractor", items=4)[0] != "refuted"
    assert verdict(mine, claim, items=2)[0] != "refuted"
    # The operator drops more, which the claim must not see.
    assert verdict(write(PREFIX + "drop(A,B) :- pref(A,B)."), "vacuity") == ("refuted", 2)


def test_a_claim_of_ones_own(write):
    claim = write("violation(A,B) :- removed(A,B), not drop(A,_).", "starts.lp")
    assert lp.prove("prefix.lp", claim, items=3)
    found = lp.prove("suffix", claim).counterexample
    assert found.witness == ("b", "c")


def test_a_claim_can_run_the_operator_again(write):
    again = (
        "again_drop(A,B) :- removed(A,B). violation(A,B) :- again_removed(A,B), not removed(A,B)."
    )
    claim = write(again, "claim.lp")
    assert verdict("prefix.lp", claim, items=4)[0] != "refuted"
    proof = lp.prove(write("removed(B,A) :- drop(A,B)."), claim)
    assert "would refuse the request for again_removed" in proof.counterexample.reason


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("wrong(A,B) :- removed(A,B).", "no rule derives violation"),
        ("violation :- removed(_,_). :- not violation.", "reads violation"),
        ("violation(A) :- remved(A,_).", "Did you mean 'removed/2'"),
        ("violation(A) :- removed(A,_). removed(A,B) :- drop(A,B).", "defines removed"),
        ("violation(A) :- removed(A,_). :- not x. #defined x/0.", "no answer set for any"),
        ("violation(A) :- removed(A,_). #show A : drop(A,_).", "shows a term"),
        ("violation(A) :- other_removed(A,_).", "--same-as"),
        ("violation(A) :- next_removed(A,_).", "Define next_drop/2"),
        ("violation(A) :- x_drop(A,_). x_drop(A,B) :- x_removed(A,B).", "its own answer"),
        ("violation(A) :- removed(A,_). #minimize { 1 : removed(_,_) }.", "optimises"),
    ],
)
def test_a_faulty_claim_is_refused(text, message, write):
    with pytest.raises(lp.LogicPrefError, match=message):
        lp.prove("prefix", write(text), items=3)


def test_contradictory_axioms_prove_nothing(monkeypatch):
    axioms = completion._Theory._axioms
    monkeypatch.setattr(completion._Theory, "_axioms", lambda *x: axioms(*x) + "(assert false)")
    proof = lp.prove("prefix.lp", "recovery", items=2)
    assert proof.status == "bounded"
    assert "contradict" in proof.reason


def test_a_counterexample_that_a_plain_run_does_not_confirm_is_not_shown(monkeypatch):
    monkeypatch.setattr(search, "_cost", lambda *_: None)
    with pytest.raises(lp.RuleError, match="disagree"):
        lp.prove("prefix", "recovery")


def test_without_z3_nothing_is_proved(monkeypatch):
    monkeypatch.setitem(sys.modules, "z3", None)
    monkeypatch.delitem(sys.modules, completion.__name__)
    proof = lp.prove("prefix", "minimal", items=4)
    assert proof.status == "bounded"
    assert "z3 is not installed" in str(proof)
    assert verdict("prefix", "smallest") == ("refuted", 4)


def test_an_edited_folder_is_judged_by_the_shipped_claims(tmp_path, caplog):
    folder = lp.copy_rules(tmp_path)
    (folder / "q_set.lp").write_text("q_set(A,B) :- drop(A,B).")
    (folder / "claims/protects.lp").write_text("violation :- pref(A,A).")
    assert verdict("prefix", "protects", rules=folder) == ("refuted", 3)
    assert "not used here: claims/protects.lp." in caplog.text
    assert verdict(folder, same_as="prefix") == ("refuted", 3)
    assert lp.prove("suffix", "protects", rules=folder, items=2)
    assert "not used here: claims/protects.lp, q_set.lp" in caplog.text
    (folder / "new.lp").write_text(EVERYTHING)
    assert verdict("new", "vacuity", rules=folder) == ("refuted", 2)


def test_rules_as_text_and_as_a_list():
    claim = "violation :- removed(A,B), not drop(A,B)."
    assert verdict("removed(A,B) :- drop(A,B).", claim, items=2) == ("proved", 2)
    assert verdict(["prefix", "removed(A,B) :- pref(A,B)."], claim) == ("refuted", 2)


def test_a_shown_term_cannot_stand_in_for_the_answer():
    made_up = '#include "prefix.lp". #show removed(A,B) : pref(A,B).'
    with pytest.raises(lp.RuleError, match="shows another removed/2"):
        lp.prove(made_up, "minimal")
    with pytest.raises(lp.RuleError, match="shows another removed/2"):
        lp.contract([], [], rules=made_up)
    same = '#include "prefix.lp". #show. #show removed(A,B) : removed(A,B).'
    assert lp.contract([(1, 2)], [(1, 2)], rules=same).removed == {(1, 2)}


def test_a_stronger_claim_about_protection_is_refuted_too():
    claim = 'violation("x",A,B) :- protect(A,B), removed(A,B). violation(A,A) :- drop(A,A).'
    proof = lp.prove("prefix.lp", claim)
    assert (proof.status, proof.items, proof.counterexample.reason) == ("refuted", 3, "x")


def test_a_faulty_further_request_is_shown_as_the_claim_made_it():
    claim = "s_drop(B,A) :- drop(A,B). violation(A) :- s_removed(A,B), not pref(A,B)."
    found = lp.prove("prefix.lp", claim).counterexample
    assert found.beside == {"s_drop": {(b, a) for a, b in found.drop}}
    assert found.reason.endswith("s_drop has a pair that is no preference")
