"""The verification of the meet, by a full list and by a cover."""

import json
from unittest.mock import patch

import pytest
from hypothesis import given

import logicpref as lp
from logicpref.cli.main import main
from tests import oracle
from tests.oracle import requests

# 435 pairs, and 2 ** 18 minimal contractors for the first dropped pair alone.
MANY = lp.Relation.chain(range(30)), [(0, 19), (5, 29), (18, 19)]
NOTHING = "removed(A, B) :- pref(A, B), not pref(A, B)."


@given(requests())
def test_a_cover_finds_the_union_of_all_minimal_contractors(case):
    minimal = oracle.minimal_contractors(*case)
    with patch("logicpref.operators.verification._MAX_LISTED_PAIRS", -1):
        outcome = lp.verify_meet(*case, rules=NOTHING)
    assert (outcome.way, set(outcome.missing)) == ("covered", set().union(*minimal))


def test_the_verdict_says_which_way_was_taken_and_what_it_relied_on():
    request = lp.Relation.chain(range(6)), [(0, 5)]
    listed, covered = (lp.verify_meet(*request, limit=limit) for limit in (16, 15))
    assert (listed.status, listed.way, listed.count) == ("equal", "listed", 16)
    assert listed.relied_on == ("the definition of a minimal contractor",)
    assert (covered.status, covered.way) == ("equal", "covered") and covered.count < 16
    assert "Corollary 1" in str(covered) and "no other has a further pair" in str(covered)
    few = lp.verify_meet(lp.Relation.chain(range(300)), [(0, 6)])
    assert (few.status, few.way, few.count) == ("equal", "listed", 32)
    assert "only pairs on a detour" in str(few) and "Corollary" not in str(few)


def test_a_partial_verification_is_never_a_pass():
    # One contractor cannot have both 0 > 1 and 1 > 19.
    partial = lp.verify_meet(*MANY, limit=1)
    assert (bool(partial), partial.status, partial.count) == (False, "incomplete", 1)
    assert "over 1 minimal contractors, the limit" in str(partial) and not partial.extra
    wide = lp.Relation.chain(range(400)), [(item, item + 200) for item in range(200)]
    assert lp.verify_meet(*wide, limit=None, time_limit=1).status == "incomplete"


def test_a_full_list_catches_a_meet_that_is_too_large_or_too_small(tmp_path):
    request = lp.Relation.chain("uxyv"), oracle.pairs("uv yv")
    wrong = tmp_path / "wrong.lp"
    wrong.write_text('#include "detours.lp". removed(A, B) :- detour(A, B).')
    assert lp.verify_meet(*request, rules=wrong).extra == oracle.pairs("uy xy")
    wrong.write_text('#include "prefix.lp".')
    outcome = lp.verify_meet(*request, rules=wrong)
    assert (outcome.status, outcome.missing) == ("different", oracle.pairs("xv"))


def edited_meet(folder, lacking, beyond):
    """A copy of the rules in which meet.lp is wrong on those pairs, which come as facts."""
    meet = lp.copy_rules(folder) / "meet.lp"
    rule = ":- between(Better, Worse)"
    text = meet.read_text().replace(rule, f"{rule}, not lacking(Better, Worse)")
    meet.write_text(f"{text}removed(Better, Worse) :- beyond(Better, Worse).")
    return {"rules": folder, "facts": {"lacking": lacking, "beyond": beyond}}


@pytest.mark.parametrize(("lacking", "beyond"), [([(7, 9)], []), ([], [(0, 18)])])
def test_a_cover_catches_one_wrong_pair_in_an_edited_meet(lacking, beyond, tmp_path):
    """0 > 18 is on a detour, but its only way on to 19 is dropped."""
    outcome = lp.verify_meet(*MANY, **edited_meet(tmp_path / "rules", lacking, beyond))
    assert (outcome.status, outcome.way) == ("different", "covered")
    assert (list(outcome.missing), list(outcome.extra)) == (lacking, beyond)
    assert "{} > {}".format(*(lacking + beyond)[0]) in str(outcome)


def test_progress_counts_up_and_the_json_has_the_way(tmp_path, capsys):
    counts = []
    assert lp.verify_meet(lp.Relation.chain(range(6)), [(0, 5)], progress=counts.append)
    assert counts == list(range(1, 17))
    case = tmp_path / "case.json"
    case.write_text(json.dumps({"prefs": list(MANY[0]), "drop": MANY[1]}))
    assert main(["verify", str(case), "--format", "json"]) == 0
    told = json.loads(capsys.readouterr().out)
    assert (told["status"], told["way"], len(told["relied_on"])) == ("equal", "covered", 2)


@pytest.mark.slow
def test_the_nhl_case_is_verified_and_one_wrong_pair_each_way_is_caught(shared, tmp_path):
    def read(name):
        return lp.read_relation(shared / "cases" / "nhl" / f"{name}.csv")

    prefs, drop, meet = read("prefs").closure(), read("drop"), read("removed_meet")
    protecting = lp.verify_meet(prefs, drop, read("protect"))
    assert protecting and protecting.meet == read("removed_protected_meet")
    lacking, beyond = [max(meet - drop)], [max(prefs - meet)]
    outcome = lp.verify_meet(prefs, drop, **edited_meet(tmp_path / "rules", lacking, beyond))
    assert (list(outcome.missing), list(outcome.extra)) == (lacking, beyond)
