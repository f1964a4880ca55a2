"""No command and no function writes over a file that it was given."""

import io
import os
from pathlib import Path

import openpyxl
import pytest

import logicpref as lp
from logicpref.cli import files, main
from logicpref.cli.command import new_command

PAIRS = "better,worse\na,b\nb,c\na,c\n"
FILES = {
    "p.csv": PAIRS,
    "d.csv": "better,worse\na,c\n",
    "k.csv": "better,worse\nb,c\n",
    "w.csv": "better,worse,weight\na,b,1\n",
    "t.csv": "id,x,y\na,1,2\nb,2,1\nc,3,3\n",
    "f.pref": "low(x)",
    "own.lp": '#include "part.lp".\n',
    "part.lp": '#include "prefix.lp".\n',
}
KEPT = {("b", "c")}


def refused(logicpref, line, victim, given=FILES):
    logicpref("--version", given)
    before = Path(victim).read_bytes()
    status, _, err = logicpref(line)
    return status == 2 and "replace the input" in err and Path(victim).read_bytes() == before


@pytest.mark.parametrize(
    ("line", "victim"),
    [
        ("contract p.csv --drop d.csv -o", "p.csv"),
        ("contract p.csv --drop d.csv --show kept -o", "d.csv"),
        ("contract p.csv --drop d.csv --protect k.csv --show kept -o", "k.csv"),
        ("contract p.csv --drop d.csv --method smallest --weights w.csv --show kept -o", "w.csv"),
        ("contract p.csv --drop d.csv --rules own.lp --show kept -o", "own.lp"),
        ("contract p.csv --drop d.csv --rules own.lp --show kept -o", "part.lp"),
        ("contract p.csv --drop p.csv --show kept -o", "p.csv"),
        ("enumerate p.csv --drop d.csv --format text -o", "p.csv"),
        ("revise p.csv --add k.csv -o", "k.csv"),
        ("winnow t.csv --prefer low(x) -o", "t.csv"),
        ("winnow t.csv --id id --prefer p.csv -o", "p.csv"),
        ("winnow t.csv --prefer f.pref -o", "f.pref"),
        ("draw p.csv --format dot -o", "p.csv"),
        ("draw f.pref --table t.csv --axes x y --format svg -o", "t.csv"),
        ("convert w.csv -o", "w.csv"),
    ],
)
def test_no_output_replaces_an_input(logicpref, line, victim):
    assert refused(logicpref, f"{line} {victim}", victim)


@pytest.mark.parametrize("link", [os.symlink, os.link])
def test_links_are_seen_through(logicpref, link):
    logicpref("--version", FILES)
    link("p.csv", "link.csv")
    assert refused(logicpref, "contract p.csv --drop d.csv -o link.csv", "p.csv")
    assert refused(logicpref, "contract link.csv --drop d.csv -o ./p.csv", "p.csv")


def test_redirections_are_seen_through(logicpref, monkeypatch):
    logicpref("--version", FILES)
    with Path("p.csv").open() as stream:
        monkeypatch.setattr("sys.stdin", stream)
        assert refused(logicpref, "contract - --drop d.csv -o p.csv", "p.csv", {})
    with Path("p.csv").open("a") as stream, monkeypatch.context() as patch:
        patch.setattr("sys.stdout", stream)
        assert main.main(["contract", "p.csv", "--drop", "d.csv"]) == 2
    assert Path("p.csv").read_text() == PAIRS


def test_a_suite_is_not_exported_over_itself(logicpref):
    assert logicpref("crosscheck --export s.jsonl --items 2 --random 0").status == 0
    assert refused(logicpref, "crosscheck --suite s.jsonl --export s.jsonl", "s.jsonl")


@pytest.mark.parametrize("victim", ["d.csv", "t.csv", "own.lp", "picture.dot"])
def test_explore_saves_and_draws_over_no_input(logicpref, monkeypatch, victim):
    logicpref("--version", FILES)
    os.symlink("p.csv", "picture.dot")  # noqa: PTH211
    step = "draw" if victim.endswith("dot") else "save"
    monkeypatch.setattr("sys.stdin", io.StringIO(f"{step} {victim}\n"))
    line = "explore p.csv --drop d.csv --table t.csv --id id --rules own.lp"
    assert refused(logicpref, line, victim)


def test_a_new_command_is_covered_however_it_reads(logicpref, monkeypatch):
    def run(arguments):
        with files.output_stream(arguments) as stream:
            stream.write(Path(arguments.facts[0]).read_text().upper())
        return 0

    def add_command(commands):
        parser = new_command(commands, "plan", run, "")
        parser.add_argument("--facts", action="append")
        files.add_output_options(parser, ["csv"], "csv")

    monkeypatch.setattr("logicpref.cli.plan.add_command", add_command)
    assert refused(logicpref, "plan --facts p.csv -o p.csv", "p.csv")


@pytest.mark.parametrize("ending", ["csv", "tsv", "txt", "json", "lp", "xlsx", "parquet"])
def test_a_plain_file_of_pairs_is_updated_again_and_again(logicpref, ending):
    name = f"own.{ending}"
    assert logicpref(f"convert p.csv -o {name}", FILES).status == 0
    assert logicpref(f"convert {name} -o {name}").status == 0
    assert logicpref(f"contract {name} --drop d.csv --show kept -o {name}").status == 0
    assert lp.read_relation(name) == KEPT
    assert logicpref(f"revise {name} --add d.csv -o {name}").status == 0
    assert logicpref(f"contract {name} --drop d.csv --show kept -o {name}").status == 0
    assert lp.read_relation(name) == KEPT


def test_a_bare_formula_is_updated_but_a_commented_one_is_not(logicpref):
    line = "contract f.pref --drop 'x.x = 0 and y.x = {}' --show kept -o f.pref"
    assert refused(logicpref, line.format(3), "f.pref", {"f.pref": "# why\nlow(x)"})
    assert logicpref(line.format(3), FILES).status == logicpref(line.format(5)).status == 0
    assert not lp.Formula(Path("f.pref").read_text())({"x": 0}, {"x": 5})


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("x.csv", "better,worse,weight\n1,2,1\n2,3,2\n"),
        ("x.csv", "My drinks\n" + PAIRS),
        ("x.csv", PAIRS + "a,b\n"),
        ("x.txt", "a > b  # since May\n"),
        ("x.json", '{"prefs": [["a", "b"]], "drop": [["a", "b"]]}'),
        ("x.json", '[{"better": "a", "worse": "b", "by": "me"}]'),
        ("x.lp", "pref(a,b). drop(a,b).\n"),
    ],
)
def test_a_file_with_more_than_its_pairs_is_not_updated(logicpref, name, text):
    assert refused(logicpref, f"convert {name} -o {name}", name, {name: text})
    with pytest.raises(lp.FileError, match="the rest would be lost"):
        lp.write_relation(lp.read_relation(name), name)
    assert Path(name).read_text() == text


def test_a_workbook_keeps_its_other_sheets(logicpref):
    book = openpyxl.Workbook()
    for title, rows in {"prefs": PAIRS, "drop": FILES["d.csv"], "notes": "Mine"}.items():
        sheet = book.create_sheet(title)
        for row in rows.split():
            sheet.append(row.split(","))
    book.save("b.xlsx")
    assert refused(logicpref, "contract b.xlsx --drop d.csv --show kept -o b.xlsx", "b.xlsx")


def test_functions_keep_the_same_rule(logicpref):
    logicpref("--version", FILES)
    prefs, _ = lp.read_relation("p.csv"), lp.read_table("t.csv")
    explorer = lp.Explorer(prefs, rules="own.lp")
    explorer.drop([("a", "c")])
    for write in (
        lambda: explorer.save("t.csv"),
        lambda: explorer.save("part.lp"),
        lambda: lp.draw(prefs).save("p.csv", "dot"),
        lambda: lp.write_relation(explorer.result.removed, "p.csv", role="removed"),
    ):
        with pytest.raises(lp.FileError, match="replace the input"):
            write()
    explorer.save("p.csv")
    assert lp.read_relation("p.csv") == KEPT


def saved_by_an_editor(path):
    Path("draft").write_text(path.read_text() + "c,d\n")
    Path("draft").replace(path)


def appended_to(path):
    with path.open("a") as stream:
        stream.write("c,d\n")


@pytest.mark.parametrize("was_updated", [False, True])
@pytest.mark.parametrize("change", [appended_to, saved_by_an_editor])
def test_a_change_since_the_reading_is_not_lost(logicpref, change, was_updated):
    logicpref("--version", FILES)
    prefs = lp.read_relation(path := Path("p.csv"))
    if was_updated:
        lp.write_relation(prefs, path)
    change(path)
    with pytest.raises(lp.FileError, match="has changed since"):
        lp.write_relation(prefs, path)
    lp.write_relation(lp.read_relation(path), path)
    assert lp.read_relation(path) == prefs | [("c", "d")]


def test_a_new_time_stamp_changes_nothing(logicpref):
    logicpref("--version", FILES)
    prefs, weighted = lp.read_relation("p.csv"), lp.read_relation("w.csv")
    for name in ("p.csv", "w.csv"):
        os.utime(name, (1, 1))
    lp.write_relation(prefs, "p.csv")
    with pytest.raises(lp.FileError, match="the rest would be lost"):
        lp.write_relation(weighted, "w.csv")
    Path("w.csv").unlink()
    lp.write_relation(weighted, "w.csv")


@pytest.mark.parametrize("close", [False, True])
def test_a_result_replaces_only_what_it_is_the_new_version_of(logicpref, close):
    logicpref("--version", FILES)
    result = lp.contract(*map(lp.read_relation, ("p.csv", "d.csv", "k.csv")), close=close)
    for pairs, name in [(result.removed, "p.csv"), (result.kept, "d.csv"), (result.kept, "k.csv")]:
        with pytest.raises(lp.FileError, match="replace the input"):
            lp.write_relation(pairs, name)
    lp.write_relation(result.kept, "p.csv")
    assert lp.read_relation("p.csv") == KEPT


@pytest.mark.parametrize("extra", ["comment", "hyperlink"])
def test_a_workbook_keeps_its_notes_and_links(logicpref, extra):
    book = openpyxl.Workbook()
    for row in PAIRS.split():
        book.active.append(row.split(","))
    book.save("b.xlsx")
    assert logicpref("convert b.xlsx -o b.xlsx").status == 0
    value = openpyxl.comments.Comment("why", "me") if extra == "comment" else "notes.txt"
    setattr(book.active["A2"], extra, value)
    book.save("b.xlsx")
    assert refused(logicpref, "convert b.xlsx -o b.xlsx", "b.xlsx")


def test_checking_a_file_repeats_no_notice(logicpref, caplog):
    logicpref("convert s.csv --short-rows skip -o s.csv", {"s.csv": "better,worse\na,b\nc\n"})
    assert caplog.text.count("Left out as short") == 1
