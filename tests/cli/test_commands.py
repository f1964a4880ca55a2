"""The commands about a contraction. The drinks are the paper's Example 8 under other names."""

import io
import json
import subprocess
import sys

import pytest

import logicpref as lp
from logicpref.cli.main import COMMANDS

DRINKS = "drinks.csv --close --drop drinks_drop.csv"
CARS = "cars.pref --drop cars_drop.pref"
PREFIX = [
    ["coffee", "cola"],
    ["coffee", "juice"],
    ["coffee", "water"],
    ["tea", "cola"],
    ["tea", "juice"],
]


def test_text_is_a_summary_and_then_the_pairs(logicpref):
    status, out, err = logicpref(f"contract {DRINKS}")
    assert (status, err) == (0, "")
    assert out.startswith("# 5 of 10 preferences go: 2 dropped, 3 more")
    assert "Best before: tea. Now also: juice." in out
    assert out.splitlines()[-5:] == [" > ".join(pair) for pair in PREFIX]


def test_json_has_the_removed_pairs(logicpref):
    result = json.loads(logicpref(f"contract {DRINKS} --engine matrix --format json").out)
    assert (result["removed"], result["engine"], result["best"]) == (
        PREFIX,
        "matrix",
        ["juice", "tea"],
    )


@pytest.mark.parametrize("ending", ["txt", "csv", "json", "lp", "xlsx"])
def test_every_output_can_be_checked(logicpref, ending):
    assert logicpref(f"contract {DRINKS} -o out.{ending}") == (0, "", "")
    assert lp.read_relation(f"out.{ending}") == set(map(tuple, PREFIX))
    verdict = logicpref(f"check {DRINKS} --removed out.{ending}")
    assert verdict == (0, "contractor: yes\nminimal: yes\nprotects: yes\n", "")


@pytest.mark.parametrize("ending", ["txt", "csv", "json", "lp"])
def test_what_is_kept_can_be_contracted_again(logicpref, ending):
    logicpref(f"contract {DRINKS} --show kept -o kept.{ending}")
    again = logicpref(f"contract kept.{ending} --drop more.txt", {"more.txt": "tea > coffee"})
    assert again.out.startswith("# 1 of 5 preferences goes")


def test_parts_of_the_result_are_shown_on_request(logicpref):
    def shown(part):
        line = f"contract {DRINKS} --protect drinks_protect.csv --show {part} --format json"
        return json.loads(logicpref(line).out)[part.replace("-", "_")]

    assert shown("strata") == [[["coffee", "water"]], [["tea", "cola"]]]
    assert shown("q-set") == [["juice", "cola"]]
    assert shown("c-p-plus") == [["coffee", "water"], ["juice", "cola"], ["tea", "cola"]]
    assert len(shown("detours")) == 9


def test_one_file_may_hold_the_whole_case(logicpref):
    case = {"case.lp": "pref(1,2). pref(2,3). pref(1,3). drop(1,3). protect(1,2)."}
    assert logicpref("contract case.lp --format lp", case).out == "removed(1,3).\nremoved(2,3).\n"


def test_weights_come_from_a_table(logicpref):
    given = {"c.txt": "a > b > c", "d.txt": "a > c", "w.csv": "Better;Worse;Weight\nb;c;0,5\n"}
    out = logicpref("contract c.txt --drop d.txt --method smallest --weights w.csv", given).out
    assert "Proved optimal" in out
    assert out.endswith("a > c\nb > c\n")


def test_a_no_has_status_1_and_a_witness(logicpref):
    status, out, _ = logicpref(f"check {DRINKS} --removed drinks_drop.csv --format json")
    verdict = json.loads(out)
    assert (status, verdict["valid"], verdict["broken"][::2]) == (1, False, ["coffee", "water"])
    logicpref(f"contract {DRINKS} --method meet -o meet.csv")
    status, out, _ = logicpref(f"check {DRINKS} --removed meet.csv")
    assert (status, "need not go" in out) == (1, True)


def test_enumerate_lists_counts_and_stops(logicpref):
    listed = json.loads(logicpref(f"enumerate {DRINKS} --by-definition --format json").out)
    assert len(listed["minimal"]) == 7
    assert PREFIX in listed["minimal"]
    assert logicpref(f"enumerate {DRINKS} --count") == (0, "7\n", "")
    _, out, err = logicpref(f"enumerate {DRINKS} --limit 2")
    assert (out.count("Minimal contractor"), "may be more" in err) == (2, True)


def test_verify_passes_only_when_it_is_complete(logicpref):
    assert logicpref(f"verify {DRINKS}").status == 0
    status, out, _ = logicpref(f"verify {DRINKS} --limit 1 --format json")
    assert (status, json.loads(out)["status"]) == (1, "incomplete")


def test_explain_takes_items_or_rows(logicpref):
    why = json.loads(logicpref(f"explain {DRINKS} --pair tea juice --format json").out)
    assert (why["removed"], why["detour"]) == (True, ["tea", "juice", "cola"])
    rows = """'{"year": 2007, "price": 12000}' '{"year": 2007, "price": 14000.5}'"""
    why = json.loads(logicpref(f"explain {CARS} --pair {rows} --format json").out)
    assert why["dropped"] == [{"year": 2007, "price": 12000}, {"year": 2007, "price": 15000}]


def test_formulas_go_wherever_relations_do(logicpref):
    removed = "x.year = 2007 and y.year = 2007 and x.price = 12000 and 12000 < y.price <= 15000"
    assert lp.Formula(logicpref(f"contract {CARS}").out).equivalent(removed)
    assert logicpref(f"contract {CARS} -o removed.pref").status == 0
    assert logicpref(f"check {CARS} --removed removed.pref").status == 0
    assert logicpref(f"check {CARS} --removed cars_drop.pref").status == 1
    wider = logicpref(
        "revise p.pref --add 'x.a = 2 and y.a = 3'", {"p.pref": "x.a = 1 and y.a = 2"}
    )
    assert lp.Formula(wider.out)({"a": 1}, {"a": 3})


def test_revise_reports_what_was_lost(logicpref):
    given = {"add.txt": "coffee > tea"}
    status, _, err = logicpref("revise drinks.csv --close --add add.txt", given)
    assert (status, "coffee > tea > coffee" in err) == (2, True)
    result = json.loads(
        logicpref("revise drinks.csv --close --add add.txt --resolve --format json").out
    )
    assert (result["removed"], result["added"]) == ([["tea", "coffee"]], [["coffee", "tea"]])


def test_rules_are_copied_out_and_used(logicpref):
    assert logicpref("rules mine").status == 0
    edited = {"mine/prefix.lp": "removed(A, B) :- pref(A, B)."}
    assert logicpref(f"contract {DRINKS} --rules mine", edited).out.startswith("# 10 of 10")
    assert logicpref("plan mine/prefix.lp").out == "removed = pref\n"


def test_ignored_pairs_are_counted_aloud(logicpref):
    given = {"d.txt": "tea > coffee\ncola > tea"}
    status, _, err = logicpref("contract drinks.csv --close --drop d.txt --ignore-extra", given)
    assert (status, err) == (0, "Ignoring 1 of the 2 pairs to drop: no preference.\n")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (
            "contract drinks.csv --drop drinks_drop.csv",
            "(line 3) and juice > cola (line 4), but not",
        ),
        ("contract cycle.csv --close --drop drinks_drop.csv", "cycle: a > b > a (lines 2, 3)"),
        ("contract drinks.csv --close --drop typo.csv", "(line 2): there is no item 'cofee'"),
        (f"contract {DRINKS} --protect drinks.csv", "is protected"),
        ("contract drinks.csv --close", "--drop FILE"),
        (f"contract {DRINKS} --drop typo.csv", "only once"),
        ("contract absent.csv --drop typo.csv", "absent.csv"),
        ("contract drinks.csv --close --drop cars_drop.pref", "must hold pairs"),
        ("contract cars.pref --drop drinks_drop.csv", "drinks_drop.csv"),
        ("contract cars.pref --drop absent.csv", "no file absent.csv"),
        (f"contract {CARS} --format csv", "no list of pairs"),
        (f"enumerate {CARS}", "finite"),
        (f"explain {CARS} --pair a b", "JSON"),
        (f"contract {DRINKS} --time-limit 0", "positive"),
        ("plan prefx", "Did you mean 'prefix'"),
    ],
)
def test_bad_input_has_status_2_and_names_its_cause(logicpref, line, message):
    given = {"cycle.csv": "better,worse\na,b\nb,a\n", "typo.csv": "better,worse\ntea,cofee\n"}
    status, out, err = logicpref(line, given)
    assert (status, out) == (2, "")
    assert message in err


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_help(logicpref, command):
    status, out, _ = logicpref(f"{command} --help")
    assert (status, out.startswith(f"usage: logicpref {command}")) == (0, True)


def test_a_reader_that_leaves_early_causes_no_traceback(logicpref, tmp_path):
    (tmp_path / "long.txt").write_text(" > ".join(map(str, range(400))))
    command = [sys.executable, "-m", "logicpref", "convert", "long.txt"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)


def test_a_piped_script_may_have_comments_and_stops_at_its_first_fault(logicpref, monkeypatch):
    script = "# a comment\n\ndrop tea > cola\nundo 2\nsave kept.csv\n"
    monkeypatch.setattr(sys, "stdin", io.StringIO(script))
    status, out, err = logicpref("explore drinks.csv --close")
    assert (status, "3 of 10" in out, "Wrote" in out) == (2, True, False)
    assert "takes nothing" in err


def test_the_search_for_an_alternative_keeps_the_time_limit(logicpref, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.StringIO("drop 0 > 399\nnext\nnext\n"))
    given = {"long.txt": " > ".join(map(str, range(400)))}
    status, _, err = logicpref("explore long.txt --time-limit 1", given)
    assert (status, "time limit" in err) == (2, True)


def test_a_misspelt_role_in_a_case_is_not_passed_over(logicpref):
    case = {"case.json": '{"prefs": [["a", "b"]], "drop": [], "protected": [["a", "b"]]}'}
    status, _, err = logicpref("contract case.json", case)
    assert (status, "Did you mean 'protect'" in err) == (2, True)


@pytest.mark.parametrize("output", ["-o out.svg", "-o out.pref", "-o a.csv -o b.csv"])
def test_an_output_that_would_mislead_is_refused(logicpref, output):
    assert logicpref(f"contract {DRINKS} {output}").status == 2


def test_convert_says_which_roles_it_leaves_out(logicpref):
    status, _, err = logicpref("convert case.lp", {"case.lp": "pref(a,b). drop(a,b)."})
    assert (status, err) == (0, "Writing only prefs. Use --role for: drop.\n")
