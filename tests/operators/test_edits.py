"""An edit to a copy of the rules changes the outcome, or is named as unused."""

import pytest

import logicpref as lp
from logicpref.datalog.loader import SHIPPED
from tests.conftest import ROOT
from tests.oracle import chain, pairs

ABC = lp.Relation.chain("abc"), pairs("ac")
CALLS = {
    "prefix": lambda rules: lp.contract(*ABC, rules=rules),
    "protecting meet": lambda rules: lp.contract(*ABC, pairs("ab"), "meet", rules=rules),
    "enumerate": lambda rules: list(lp.minimal_contractors(*ABC, rules=rules)),
    "revise": lambda rules: lp.revise(pairs("ab cd"), pairs("bc da"), resolve=True, rules=rules),
}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    # Rules of a user's own would otherwise start a process for each search.
    monkeypatch.setattr("logicpref.datalog.solving._quick_facts", lambda _: 1000)
    return lp.copy_rules(tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize("call", CALLS)
def test_breaking_any_file_changes_the_outcome_or_is_named(call, folder, caplog):
    ran = set()
    for name in sorted(file.name for file in SHIPPED.glob("*.lp")):
        text = (folder / name).read_text()
        (folder / name).write_text(text + "broken_edit(X) :- nowhere(X).")
        caplog.clear()
        try:
            CALLS[call](folder)
            assert f"not used here: {name}." in caplog.text
        except lp.RuleError as error:
            assert f"{name}, line" in str(error)
            ran.add(name)
        (folder / name).write_text(text)
    assert ran and "order.lp" not in ran


def test_comments_and_the_files_of_a_release_are_no_edits(folder, caplog):
    (folder / "meet.lp").write_text(
        "% Mine.\n" + (folder / "meet.lp").read_text().replace(", ", ",")
    )
    copies = list((ROOT / "tests/release").glob("*/**/prefix.lp"))
    for rules in [folder, *(each.parent for each in copies)]:
        result = lp.contract(*ABC, pairs("ab"), "prefix_by_strata", rules=rules)
        assert (result.removed, result.e_sets) == (pairs("ac bc"), (pairs("ac bc"),))
    assert copies and not caplog.records


def test_a_file_that_runs_on_request_is_said_to(folder, caplog):
    (folder / "best.lp").write_text((folder / "best.lp").read_text() + "best(I) :- fav(I).")
    assert lp.contract(*ABC, rules=folder, facts={"fav": ["c"]}).best == ("a", "b", "c")
    assert "runs best.lp only when" in caplog.text and "fav" not in caplog.text


def test_an_edited_claim_and_an_operator_with_nothing_to_do_are_named(folder, caplog):
    (folder / "claims/minimal.lp").write_text("violation(X) :- pref(X, X).")
    lp.revise(pairs("ab"), pairs("bc"), rules=[folder, "suffix"])
    assert "not used here: claims/minimal.lp." in caplog.text
    assert "suffix.lp was not used" in caplog.text


def test_a_misnamed_file_is_named(folder, caplog):
    (folder / "prefx.lp").write_text("this is no rule")
    lp.contract(*ABC, rules=folder)
    assert "not used here: prefx.lp." in caplog.text


def test_an_edit_that_makes_no_progress_is_blamed(folder):
    (folder / "strata.lp").write_text("lowest(A, B) :- drop(A, B), not pref(A, B).")
    with pytest.raises(lp.RuleError, match=r"strata\.lp puts none .* check the edit"):
        _ = lp.contract(*ABC, rules=folder).strata


def test_the_papers_algorithm_and_the_outer_edges_can_be_edited(folder):
    file = folder / "prefix_by_strata.lp"
    file.write_text(file.read_text().replace(", not cut_earlier(Via, End)", ""))
    (folder / "outer_edges.lp").write_text("outer(A, B) :- asked(A, B), removed(A, B).")
    request = chain("12345"), pairs("14 25")
    result = lp.contract(*request, method="prefix_by_strata", rules=folder)
    assert result.e_sets == (pairs("23 24 25"), pairs("12 13 14"))
    assert result.outer_edges(("1", "3")) == pairs("13")


def test_what_makes_room_can_be_edited(folder):
    for kept in ("a", "c"):
        (folder / "prefix_room.lp").write_text(f'#include "make_room.lp". :- removed({kept}, _).')
        assert CALLS["revise"](folder).removed == pairs("cd" if kept == "a" else "ab")


def test_protect_is_closed_for_a_lone_file_and_for_a_folder(folder, caplog):
    file = folder / "protecting_prefix.lp"
    file.write_text("removed(A, B) :- pref(A, B), not protect(A, B).")
    for rules in (file, folder):
        caplog.clear()
        result = lp.contract(chain("abcd"), pairs("ad"), pairs("ab bc"), rules=rules)
        assert result.kept == pairs("ab bc ac")
        assert "protect/2 comes transitively closed" in caplog.text


def test_rules_are_a_text_a_shipped_name_or_a_list(folder):
    assert lp.contract(*ABC, rules="suffix").removed == pairs("ac bc")
    assert lp.contract(*ABC, rules=["prefix.lp", "drop(b, c)."]).removed == pairs("ac bc")
    (folder / "between.lp").write_text("between(A, B) :- pref(A, B).")
    assert not lp.contract(ABC[0], pairs("ab"), rules=[folder, "meet"]).kept
    with pytest.raises(lp.RuleError, match="Did you mean 'suffix'"):
        lp.contract(*ABC, rules="sufix.lp")
