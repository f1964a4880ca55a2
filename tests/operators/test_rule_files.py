"""The shipped rule files on plain clingo, and users' edits of them on every engine."""

import pytest

import logicpref as lp
from logicpref.datalog.loader import SHIPPED
from tests.oracle import chain, pairs
from tests.plain_clingo import answer_sets

ENGINES = ["clingo", "matrix", "pydatalog", "sql"]
EXAMPLE_11 = {"pref": chain("12345"), "drop": pairs("14 25"), "protect": pairs("13 23 45")}
ABC = lp.Relation.chain("abc"), [("a", "c")]


def atoms(concept, facts):
    return set(answer_sets(concept, facts)["Call"][0]["Witnesses"][-1]["Value"])


@pytest.mark.parametrize("concept", sorted(file.stem for file in SHIPPED.glob("*.lp")))
def test_each_file_runs_on_plain_clingo_without_a_warning(concept):
    assert answer_sets(concept, EXAMPLE_11)["Result"] in ("SATISFIABLE", "OPTIMUM FOUND")


def test_plain_clingo_gives_the_papers_answers():
    removed = {f"removed({a},{b})" for a, b in pairs("14 24 25 34 35")}
    assert atoms("protecting_prefix", EXAMPLE_11) == removed
    assert atoms("stratum_index", EXAMPLE_11) == {"stratum(2,5,0)", "stratum(1,4,1)"}


@pytest.mark.parametrize("engine", ENGINES)
def test_editing_a_rule_file_changes_the_answer(engine, tmp_path):
    folder = lp.copy_rules(tmp_path / "rules")
    assert lp.contract(*ABC, engine=engine, rules=folder).removed == pairs("ab ac")
    file = folder / "prefix.lp"
    text = file.read_text().replace("removed(Start, Via) :-", "removed(Via, End) :-")
    file.write_text(text.replace("not removed(Via, End)", "not removed(Start, Via)"))
    assert lp.contract(*ABC, engine=engine, rules=folder).removed == pairs("bc ac")


def test_an_edited_file_reaches_the_files_that_include_it(tmp_path):
    folder = lp.copy_rules(tmp_path)
    (folder / "between.lp").write_text("between(A, B) :- pref(A, B).")
    request = lp.Relation.chain("abc"), [("a", "b")]
    assert lp.contract(*request, method="meet", rules=folder).kept == set()
    with pytest.raises(lp.FileError, match=r"between\.lp exists"):
        lp.copy_rules(folder)


def test_a_folder_needs_the_operator_but_may_lack_the_rest(tmp_path):
    with pytest.raises(lp.RuleError, match=r"has no meet\.lp"):
        lp.contract(*ABC, method="meet", rules=tmp_path)
    (tmp_path / "meet.lp").write_bytes((SHIPPED / "meet.lp").read_bytes())
    assert lp.contract(*ABC, method="meet", rules=tmp_path).strata == (pairs("ac"),)


def test_a_file_in_the_working_directory_never_stands_in(tmp_path, monkeypatch):
    (tmp_path / "between.lp").write_text("this is no rule file")
    folder = lp.copy_rules(tmp_path / "rules")
    monkeypatch.chdir(tmp_path)
    assert lp.contract(*ABC, method="meet", rules=folder).kept == set()


def test_a_lone_file_sees_protection_closed(tmp_path):
    file = tmp_path / "bare.lp"
    file.write_text("removed(A, B) :- pref(A, B), not protect(A, B).")
    result = lp.contract(lp.Relation.chain("abcd"), pairs("ad"), pairs("ab bc"), rules=file)
    assert (result.kept, result.method) == (pairs("ab bc ac"), "bare.lp")
    with pytest.raises(lp.LogicPrefError, match="would go unused"):
        lp.contract(*ABC, method="meet", rules=file)


@pytest.mark.parametrize("engine", ENGINES)
def test_a_result_that_is_no_contractor_is_reported_with_its_witness(engine, tmp_path):
    file = tmp_path / "naive.lp"
    file.write_text("removed(A, B) :- drop(A, B).")
    with pytest.raises(lp.RuleError, match="a > b and b > c stay, but a > c") as caught:
        lp.contract(*ABC, engine=engine, rules=file)
    assert caught.value.witness == ("a", "b", "c")


def test_a_result_that_does_not_protect_is_reported():
    with pytest.raises(lp.RuleError, match="a > b is protected, but removed"):
        lp.contract(*ABC, pairs("ab"), rules=SHIPPED / "prefix.lp")


def test_edited_enumerations_and_optimisations_are_checked_too(tmp_path):
    folder = lp.copy_rules(tmp_path)
    (folder / "enumerate.lp").write_text("removed(A, B) :- drop(A, B).")
    with pytest.raises(lp.RuleError, match="Not a contractor"):
        list(lp.minimal_contractors(*ABC, rules=folder))
    (folder / "minimal_cuts.lp").write_text("removed(A, B) :- drop(A, B).")
    with pytest.raises(lp.RuleError, match="Not a contractor"):
        lp.contract(*ABC, method="smallest", rules=folder)


def test_a_file_that_includes_its_own_name_gets_the_shipped_one(tmp_path):
    (tmp_path / "prefix.lp").write_text('#include "prefix.lp".')
    assert lp.contract(*ABC, rules=tmp_path / "prefix.lp").removed == pairs("ab ac")


def test_a_lone_file_is_never_misapplied_or_passed_over(tmp_path):
    with pytest.raises(lp.RuleError, match="makes no choice"):
        lp.count_minimal_contractors(*ABC, rules=SHIPPED / "prefix.lp")
    (tmp_path / "bad.lp").write_text("no rule")
    with pytest.raises(lp.RuleError, match="line 1"):
        lp.revise(pairs("ab"), add=pairs("bc"), rules=tmp_path / "bad.lp")


@pytest.mark.parametrize("path", [7, "n" * 300])
def test_a_bad_path_is_a_clear_error(path):
    for call in (lp.plan, lp.copy_rules, lambda rules: lp.contract(*ABC, rules=rules)):
        with pytest.raises(lp.LogicPrefError):
            call(path)
