"""Slips that a newcomer makes when steering by rows, and the hints that answer them."""

import io
import shutil
import sys

import duckdb
import pytest

import logicpref as lp
from tests.conftest import ROOT

# Under low(rent), ash beats all, and elm ties with twin.
FLATS = {"f.csv": "n,flat,rent,area\n1,elm,9,north\n2,ash,7,north\n3,twin,9,west\n4,gap,8,west\n"}
SAME_AREA = "low(rent) and x.area = y.area"
NONE_EXISTS = "No minimal contractor can be written"


@pytest.fixture
def run(logicpref, monkeypatch):
    def run(line, steps=""):
        monkeypatch.setattr(sys, "stdin", io.StringIO(steps.replace(" / ", "\n")))
        if line.startswith("db"):
            logicpref("--version", FLATS)
            with duckdb.connect("f.duckdb") as connection:
                connection.sql("CREATE TABLE f AS FROM 'f.csv'")
        return logicpref(line, FLATS)

    return run


@pytest.mark.parametrize(
    "add",
    [
        lambda new: lp.revise("high(rent)", new, resolve=True),
        lambda new: lp.Explorer("high(rent)").add(new),
        lambda new: lp.revise_state("high(rent)", positive=new),
    ],
)
def test_a_misspelt_addition_is_warned_of(caplog, add):
    add("x.rent = 1 and y.rent = 0")
    assert not caplog.text
    add("low(Rent)")
    assert caplog.text.count("do not mention 'Rent'. Did you mean 'rent'?") == 1


@pytest.mark.parametrize(
    ("line", "steps"),
    [
        (f"winnow f.csv --prefer 'low(rent)' --drop '{SAME_AREA}'", ""),
        (f"db winnow f.duckdb f --prefer 'low(rent)' --drop '{SAME_AREA}'", ""),
        (f"draw 'low(rent)' --table f.csv --drop '{SAME_AREA}'", ""),
        ("explore 'low(rent)' --table f.csv", f"drop {SAME_AREA}"),
    ],
)
def test_a_column_of_text_is_given_no_order(run, caplog, line, steps):
    status, _, err = run(f"{line} --method minimal", steps)
    assert (status, caplog.text) == (2, "")
    assert NONE_EXISTS in err and "keeps no preference at all" in err


def test_a_column_of_numbers_is_and_the_warning_speaks_of_text(run, caplog):
    line = "winnow f.csv --prefer 'low(rent)' --drop 'low(rent) and x.n = y.n' --method minimal"
    assert run(line).status == 0
    assert NONE_EXISTS in caplog.text and "keeps no preference at all" in caplog.text


def test_naming_the_texts_as_hinted_gives_a_minimal_contractor(caplog):
    lp.contract("low(rent)", SAME_AREA, method="minimal")
    hint = "(x.area = 'a' or x.area = 'b')"
    assert hint in caplog.text
    caplog.clear()
    result = lp.contract("low(rent)", drop := f"{SAME_AREA} and {hint}", method="minimal")
    assert lp.check("low(rent)", drop, result.removed) and result.kept and not caplog.text


@pytest.mark.parametrize("prefs", ["low(price)", lp.Relation.chain("abc")])
def test_where_all_was_dropped_no_other_method_is_recommended(caplog, prefs):
    assert not lp.contract(prefs, prefs, method="meet").kept
    assert not caplog.text


def test_a_result_stands_for_what_it_kept():
    rows = [{"p": 1}, {"p": 2}, {"p": 3}]
    revised = lp.revise("low(p)", "high(p)", resolve=True)
    assert lp.winnow(rows, revised) == lp.why_not(rows, revised, 0) == [{"p": 3}]
    assert lp.to_sql(revised, "t") == lp.to_sql(revised.kept, "t")
    for result in (revised, lp.contract("high(p)", "false")):
        assert lp.materialise(rows, result) == lp.Relation.chain([2, 1, 0])
        assert lp.promote(result, rows[0]).removed == lp.Formula("x.p > 1 and y.p = 1")
        for later in (lp.contract(result, ()), lp.revise(result), lp.Explorer(result).result):
            assert later.kept == lp.Formula("high(p)")
    pairs = lp.revise([("a", "b")], [("b", "c")])
    assert lp.contract(pairs, [("a", "b")], close=True).kept == lp.Relation(
        [("a", "c"), ("b", "c")]
    )


def test_a_label_of_a_pandas_index_names_a_row():
    frame = pytest.importorskip("pandas").DataFrame({"p": [2, 1, 3, 4]}, index=[*"abcc"])
    assert list(lp.why_not(frame, "low(p)", "a").index) == ["b"]
    assert lp.why_not(frame, "low(p)", "b").empty
    for label, message in [("c", "2 rows have"), ("z", "no label"), (["a"], "no label")]:
        with pytest.raises(lp.LogicPrefError, match=message):
            lp.why_not(frame, "low(p)", label)


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("winnow f.csv --prefer 'low(rent)' --drop 'ash > gap' --id flat", 0, "New: gap,"),
        ("winnow f.csv --prefer 'low(rent)' --drop false --id flats", 2, "no column 'flats'"),
        ("winnow f.csv --prefer 'low(rent)' --drop 'rent < 8'", 2, "reads as x.rent"),
        ("sql f --prefer 'low(rent)' --drop 'ash > gap'", 2, "winnow, explore and draw"),
        ("contract 'low(rent)' --drop 'ash > gap'", 2, "winnow, explore and draw"),
        ("contract 'a > b' --drop 'a > c'", 2, "no item 'c' in 'a > b'."),
        ("winnow f.csv --prefer 'rent < 8' --id flat", 2, "write first(rent < 8)"),
        ("winnow f.csv --prefer 'rent < 3' --id n", 2, "write first(rent < 3)"),
        ("winnow f.csv --prefer 'first(rent < 8)' --format csv", 0, "area\n2,ash,7,north\n"),
        ("winnow f.csv --prefer 'Elm > oak' --id flat", 2, "Did you mean 'elm'?"),
        ("winnow f.csv --prefer 'oak > elm' --id flat", 0, "elm"),
        ("winnow f.csv --prefer 'low(rent)' --drop 'ash > gap > ash' --id flat", 2, "ash above"),
        ("winnow f.csv --prefer 'low(rent), low(n)'", 2, "pareto(a, b)"),
        ("winnow f.csv --prefer 'first(n in {1, 2})'", 2, "ranked(a, {"),
        ("explore 'rent < 8' --table f.csv --id flat", 2, "write first(rent < 8)"),
        ("db winnow f.duckdb f --prefer 'rent < 8' --id flat", 2, "write first(rent < 8)"),
    ],
)
def test_typed_names_are_rows_or_are_refused(run, line, status, message):
    outcome = run(line)
    assert (outcome.status, message in outcome.out + outcome.err) == (status, True), outcome


@pytest.mark.parametrize(
    ("prefs", "steps", "status", "message"),
    [
        ("elm > gap", "promote twin / undo", 0, "Came: none. Went: none."),
        ("elm > gap", "promote oak", 2, "no item 'oak' in 'elm > gap'"),
        ("elm > gap", "promote 'gap'", 0, "Came: gap."),
        ("low(rent)", "add elm > twin", 2, "cannot tell rows apart"),
        ("low(rent)", "add ash > gap", 0, "Added: nothing\nLost: nothing"),
        ("low(rent)", "why 'elm'", 0, "Row elm is beaten"),
        ("low(rent)", "why not elm", 0, "Row elm is beaten"),
        ("low(rent)", "why 2 > 4", 0, "ash (rent=7) > gap (rent=8) stays"),
        ("low(rent)", "protect ash > gap / drop 2 > 4", 2, "drop ash (rent=7) > gap (rent=8)"),
    ],
)
def test_the_prompt_speaks_of_rows(run, prefs, steps, status, message):
    outcome = run(f"explore '{prefs}' --table f.csv --id flat", steps)
    assert (outcome.status, message in outcome.out + outcome.err) == (status, True), outcome


def test_an_explorer_calls_no_edit_unused_that_a_later_step_may_run(tmp_path, caplog):
    folder = shutil.copytree(ROOT / "rules", tmp_path / "rules")
    for name in ("minimal_types", "restoring", "promote", "revision", "meet"):
        with (folder / f"{name}.lp").open("a") as file:
            file.write("\nnote(X, Y) :- pref(X, Y).\n")
    lp.Explorer("low(p)", rules=folder, method="minimal")
    assert "not used here: meet.lp." in caplog.text
    lp.Explorer(lp.Relation.chain("ab"), rules=folder, method="minimal")
    assert "not used here: meet.lp, minimal_types.lp, restoring.lp." in caplog.text
