"""The commands answer in the stated edges, and keep the items that are in no pair."""

import json
from pathlib import Path

import pytest

import logicpref as lp

DRINKS = "drinks.csv --close --drop drinks_drop.csv"
TREE = 'child;note;parent\r\nroot;top;\r\na;"two\r\nlines";root\r\nb;;a\r\nc;kept;b\r\nc;short;root'


def test_the_patch_as_text_and_as_json(logicpref):
    out = logicpref(f"contract {DRINKS} --show patch").out
    assert out.endswith("# Remove:\ncoffee > juice\n# Add:\ntea > water\n")
    patch = json.loads(logicpref(f"contract {DRINKS} --show patch --format json").out)["patch"]
    assert patch == {"remove": [["coffee", "juice"]], "add": [["tea", "water"]]}
    assert logicpref(f"contract {DRINKS} --show patch --format csv").status == 2


@pytest.mark.parametrize("ending", ["txt", "json", "lp", "csv", "tsv"])
def test_the_edited_edges_read_back_and_can_be_edited_in_place(logicpref, ending):
    assert logicpref(f"contract {DRINKS} --show edges -o new.{ending}").status == 0
    edges = {("tea", "coffee"), ("tea", "water"), ("juice", "cola"), ("cola", "water")}
    assert lp.read_relation(f"new.{ending}") == edges
    line = f"contract new.{ending} --close --drop d.txt --show edges -o new.{ending}"
    assert logicpref(line, {"d.txt": "juice > cola"}).status == 0
    assert lp.read_relation(f"new.{ending}") == edges ^ {("juice", "cola"), ("juice", "water")}


def test_an_edited_csv_file_keeps_its_other_rows_as_they_are(logicpref, caplog):
    Path("tree.csv").write_bytes(TREE.encode())
    line = "contract tree.csv --close --drop d.txt --show edges -o new.csv"
    assert logicpref(line, {"d.txt": "root > a"}) == (0, "", "")
    assert "the removed rows of a lose their other cells" in caplog.text
    assert Path("new.csv").read_bytes().decode() == (
        "child;note;parent\r\nroot;top;\r\nb;;a\r\nc;kept;b\r\nc;short;root\r\nb;;root\r\na;;\r\n"
    )


def test_rows_that_cannot_be_kept_and_items_that_are_lost_are_named(logicpref, caplog):
    files = {"t.csv": "better,worse\na,b\nc,d\n", "d.txt": "a > b"}
    line = "contract t.csv --close --drop d.txt --show edges --format csv"
    assert logicpref(line, files).out == "better,worse\nc,d\n"
    assert caplog.messages == ["Left out, as they are in no pair: a, b."]
    assert logicpref(f"{line} --guard-cells").status == 0
    assert caplog.messages[1].startswith("Writing only the pairs of t.csv")


def test_reduce(logicpref):
    files = {"t.txt": "a > b > c\na > d"}
    assert logicpref("convert t.txt --reduce", files).out == "a > b\na > d\nb > c\n"
    refused = logicpref("convert t.txt --reduce", {"t.txt": "a > b\nb > a"})
    assert (refused.status, "a > b > a (lines 1, 2)" in refused.err) == (2, True)


def test_an_explanation_names_the_lines_of_its_edges(logicpref):
    out = logicpref(f"explain {DRINKS} --pair tea juice").out
    assert out.endswith("By the stated edges: tea > coffee > juice > cola (lines 2, 3, 4).\n")
    why = json.loads(logicpref(f"explain {DRINKS} --pair tea juice --format json").out)
    assert list(why) == ["pair", "removed", "dropped", "detour", "reason", "path"]


def test_a_chain_of_20000_is_contracted_and_only_its_closure_is_refused(logicpref):
    chain = "better,worse\n" + "".join(f"{n},{n + 1}\n" for n in range(20_000))
    change = "chain.csv --close --drop d.txt --ignore-extra"
    done = logicpref(f"contract {change}", {"chain.csv": chain, "d.txt": "0 > 2\n9 > 8"})
    assert done.out.startswith("# 2 preferences go: 1 dropped, 1 more (prefix, on the matrix")
    assert "# Best before: 0. Now also: 1.\n" in done.out
    assert done.err == "Ignoring 1 of the 2 pairs to drop: no preference.\n"
    assert logicpref(f"check {change} --removed r.txt", {"r.txt": done.out}).status == 0
    picture = logicpref(f"draw {change} --show patch --format dot").out
    assert (picture.count('class="remove"'), picture.count('class="add"')) == (1, 1)
    assert "of 20,001 items shown" in picture
    refused = logicpref("convert chain.csv --close")
    assert (refused.status, "limit is 100,000,000" in refused.err) == (2, True)


def test_the_english_wordnet_as_its_editors_changed_it(logicpref, shared):
    edges, lost = (shared / "data" / f"english_wordnet_{x}.csv" for x in ("2023", "lost"))
    out = logicpref(f"contract {edges} --close --drop {lost} --show patch").out
    assert out.startswith("# 981 of 735,816 preferences go: 981 dropped, 0 more")
    assert out.partition("# Remove:\n")[2].partition("# Add:")[0].count("\n") == 50
    edges, lost = lp.read_relation(edges), lp.read_relation(lost)
    assert len(lost - edges) == 931
    for method, found in (("prefix", 14), ("suffix", 41)):
        assert (
            len(lp.contract(edges, lost - edges, method=method, close=True).patch.remove & lost)
            == found
        )


def test_what_a_written_list_cannot_hold_is_named(logicpref, caplog):
    given = {"t.csv": "parent,child,note\nx,y,n\nx,z,m\n", "d.txt": "x > y"}
    line = "contract t.csv --drop d.txt --show"
    assert logicpref(f"{line} removed -o r.csv", given).status == 0
    assert not caplog.text
    logicpref(f"{line} kept -o k.csv")
    assert "in no pair: y." in caplog.text
    logicpref(f"{line} edges -o e.json")
    assert "not its further columns" in caplog.text


def test_python_names_the_items_that_it_does_not_write(tmp_path, caplog):
    result = lp.contract([("x", "y"), ("x", "z")], [("x", "y")])
    lp.write_relation(result.removed, tmp_path / "removed.csv")
    assert not caplog.text
    lp.write_relation(result.kept, tmp_path / "kept.csv")
    lp.to_frame(result.kept)
    assert caplog.text.count("in no pair: y.") == 2
