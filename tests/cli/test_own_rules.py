"""Cases and rules on the command line give plain clingo's answer, or say why not."""

import json

import pytest

FOOD = "pref(tofu,steak). pref(steak,salad). pref(tofu,salad). drop(tofu,salad).\n"
FILES = {
    "vegan.lp": """#defined vegan/1.
        removed(X,Y) :- drop(X,Y).
        removed(X,Y) :- drop(X,Z), pref(X,Y), pref(Y,Z), not vegan(X).
        removed(Y,Z) :- drop(X,Z), pref(X,Y), pref(Y,Z), vegan(X). #show removed/2.""",
    "numbers.lp": """#const k=15. #include "protecting_prefix.lp".
        protect(X,Y) :- pref(X,Y), not drop(X,Y), X > k, Y > k.""",
    "food.lp": FOOD,
    "vegan_case.lp": FOOD + "vegan(tofu).",
    "weights.lp": FOOD + "weight(tofu,steak,9). weight(steak,salad,1).",
    "numbers_case.lp": "pref(30,20). pref(20,10). pref(30,10). drop(30,10).",
    "prefs.csv": "better,worse\n30,20\n20,10\n30,10\n",
    "drop.csv": "better,worse\n30,10\n",
    "weight.csv": "better,worse,weight\n30,20,1.5\n20,10,0.5\n",
    "vegan.csv": "food\ntofu\n",
    "terms.lp": "pref(car(vw,2007),car(kia,2007)). drop(car(vw,2007),car(kia,2007)).",
    "intervals.lp": "#const n=5. item(1..n). pref(X,Y) :- item(X), item(Y), X<Y. drop(1,4;2,n).",
}
LAST = "steak,salad tofu,salad"


@pytest.mark.parametrize(
    ("words", "removed"),
    [
        ("vegan_case.lp --rules vegan.lp", LAST),
        ("vegan_case.lp --rules vegan.lp --engine matrix", LAST),
        ("food.lp --rules vegan.lp --facts vegan.csv", LAST),
        ("food.lp --rules vegan.lp --facts vegan=vegan.csv", LAST),
        ("food.lp --rules vegan.lp --rules 'vegan(tofu).'", LAST),
        ("food.lp --rules vegan.lp --facts vegan_case.lp", LAST),
        ("weights.lp --method smallest", LAST),
        ("numbers_case.lp --rules numbers.lp", "20,10 30,10"),
        ("numbers_case.lp --rules numbers.lp -c k=25", "30,10 30,20"),
        ("prefs.csv --drop drop.csv --rules numbers.lp", "20,10 30,10"),
        ("prefs.csv --drop drop.csv --method smallest --facts weight.csv", "20,10 30,10"),
        ("numbers_case.lp --method smallest --facts weight.csv", "20,10 30,10"),
        ("terms.lp", '"car(vw,2007)","car(kia,2007)"'),
        ("intervals.lp", "1,3 1,4 2,3 2,4 2,5"),
        ("intervals.lp -c n=4", "1,3 1,4 2,3 2,4"),
    ],
)
def test_contract_answers_as_plain_clingo(logicpref, words, removed, caplog):
    status, out, err = logicpref(f"contract {words} --format csv", FILES)
    assert (status, out.split()[1:], err, caplog.text) == (0, removed.split(), "", "")


@pytest.mark.parametrize(
    ("line", "notice"),
    [
        ("contract vegan_case.lp", "No rule reads vegan/1 from vegan_case.lp"),
        ("contract weights.lp", "No rule reads weight/3"),
        ("contract food.lp -c k=1", "No rule has the constant k"),
        ("contract numbers_case.lp --drop drop.csv", "has pairs for drop that were not used"),
        ("check vegan_case.lp --removed out.lp", "No rule reads vegan/1"),
        ("contract typo.lp --rules vegan.lp", "Did you mean 'protect/2'"),
        ("contract numbers_case.lp --drop both.lp", "both.lp has pairs for protect that were not"),
        ("contract numbers_case.lp --drop quoted.lp", 'Taking "30" of quoted.lp for 30'),
        ("contract food.lp --facts out.lp", "the rules must derive it"),
        ("convert vegan_case.lp", "Leaving out vegan/1"),
    ],
)
def test_what_goes_unused_is_named(logicpref, line, notice):
    more = {"out.lp": "removed(tofu,salad;tofu,steak).", "typo.lp": FOOD + "protct(tofu,steak)."}
    more |= {"both.lp": "drop(30,10). protect(30,20).", "quoted.lp": 'drop("30",10).'}
    status, _, err = logicpref(line, FILES | more)
    assert status == 0 and notice in err


@pytest.mark.parametrize(
    ("case", "options", "message"),
    [
        ("protct(tofu,steak).", "", "none of pref/2"),
        ("vegan(X) :- pref(X,_), not meat(X). meat(steak).", "--facts meat.lp", "read meat/1, wh"),
        ("#defined removed/2. :- removed(tofu,steak).", "", "read removed/2, which another"),
        ("protect(X,Y) :- pref(X,Y), X < k.", "--rules k.lp", "-c k=VALUE"),
        ("pref(k,l).", "--rules k.lp", "-c k=VALUE"),
        ("", "--facts t=drinks.csv --columns facts=better,x", "no column 'x'"),
        ("#const k=1.", "--rules k.lp", "Keep one of the two"),
        ("", "-c k=X", "no term with a value"),
        ("", "-c k=4294967297", "would wrap"),
        ("", "-c k", "NAME=VALUE"),
    ],
)
def test_data_that_would_mean_something_else_is_refused(logicpref, case, options, message):
    files = {
        "case.lp": FOOD + case,
        "meat.lp": "meat(tofu).",
        "k.lp": '#const k=2. #include "prefix.lp".',
    }
    status, _, err = logicpref(f"contract case.lp {options}", files)
    assert status == 2 and message in err


def test_only_the_optimal_sets_are_listed(logicpref):
    case = {"case.lp": "pref(a,b;a,c;a,d;b,c;b,d;c,d). drop(a,d)."}
    listed = json.loads(logicpref("enumerate case.lp --rules smallest --format json", case).out)
    assert sorted("".join(map("".join, each)) for each in listed["minimal"]) == [
        "abacad",
        "abadcd",
        "adbdcd",
    ]


def test_an_edited_closure_changes_close(logicpref, tmp_path):
    logicpref("rules mine")
    closure = tmp_path / "mine/closure.lp"
    line = "contract case.lp --close --rules mine --show kept --format csv"
    case = {"case.lp": "pref(a,b). pref(b,c). pref(a,d). drop(a,d)."}
    text = closure.read_text()
    closure.write_text(text + "closure(d, c).")
    assert logicpref(line, case)[1:] == ("better,worse\na,b\na,c\nb,c\nd,c\n", "")
    closure.write_text("closure(A, B) :- pref(A, B).")
    status, _, err = logicpref(line)
    assert status == 2 and "closure.lp gives no order" in err


def test_the_sets_of_the_strata_and_an_outer_edge_set_are_shown(logicpref):
    out = logicpref("contract intervals.lp --show e-sets --format json", FILES).out
    assert json.loads(out)["e_sets"] == [[[2, 3], [2, 4], [2, 5]], [[1, 3], [1, 4]]]
    line = "check food.lp --removed out.lp --outer-edges tofu steak --format json"
    out = logicpref(line, {"out.lp": "removed(tofu,salad;tofu,steak)."}).out
    assert json.loads(out)["outer_edges"] == [["tofu", "salad"], ["tofu", "steak"]]


def test_run_shows_answers_and_their_reasons(logicpref):
    out = logicpref("run vegan.lp food.lp vegan.csv", FILES).out
    assert out == "% Answer 1\nremoved(steak,salad).\nremoved(tofu,salad).\n"
    line = "run numbers.lp prefs.csv drop.csv --show protect --why removed(20,10) --format json"
    [answer] = json.loads(logicpref(line).out)["answers"]
    assert answer["atoms"] == {"protect": [[30, 20]]}
    assert "protect(30,20)" in [step["atom"] for step in answer["why"][0]["steps"]]
    assert logicpref("run '#show pref/2.' prefs.csv -o facts.lp").status == 0
    assert logicpref("convert facts.lp --format lp").out.split()[0] == "pref(20,10)."
    assert logicpref("run '{ a; b }.' --models 3").out.count("% Answer") == 3
    assert logicpref("run 'a. :- a.'") == (1, "", "There is no answer set.\n")
    assert logicpref("run vegan.lp food.lp --show remove").status == 2
