"""What pictures hold: the right lines in the right styles, and names as text."""

import re
import shutil
from fractions import Fraction
from xml.etree import ElementTree

import pytest
from hypothesis import given

import logicpref as lp
from logicpref.pictures.regions import fates_of_cells
from logicpref.pictures.style import ALSO_REMOVED, DROPPED, KEPT
from tests import oracle

needs_graphviz = pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")
NAMES = ['a"]; x -> y [', "back\\slash\\", "\\N \\G", "<b>é</b>", "&lt; &amp", "50%, $x^2$", "007"]


def edges(dot):
    names = dict(re.findall(r'(n\d+) \[label="(.*)"\]', dot))
    found = {}
    for better, worse, fate in re.findall(r'(n\d+) -> (n\d+) .*class="(.*)"', dot):
        found.setdefault(fate, set()).add((names[better], names[worse]))
    return found


def texts(svg):
    nodes = ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")
    return {node.text.replace("\N{NO-BREAK SPACE}", " ") for node in nodes}


@given(oracle.requests())
def test_a_contraction_is_the_hasse_diagram_of_what_is_kept_with_the_change_on_it(case):
    prefs, drop, protect = case
    removed = oracle.prefix(*case)
    kept = prefs - removed
    expected = {
        "kept": kept - oracle.compose(kept, kept) - protect,
        "dropped": drop,
        "also-removed": removed - drop,
        "protected": protect,
    }
    drawn = edges(lp.draw(lp.contract(*case)).dot)
    assert drawn == {fate: pairs for fate, pairs in expected.items() if pairs}


def test_fates_differ_without_colour():
    result = lp.contract(lp.Relation.chain("abcd"), [("a", "c")], [("c", "d")])
    looks = re.findall(r"-> n\d+ \[(.*), class", lp.draw(result).dot)
    assert len({re.sub(r"#\w+", "", look) for look in looks}) == 4


def test_a_large_relation_shows_only_the_neighbourhood_of_the_change():
    prefs = lp.Relation.chain([f"{item:03}" for item in range(300)])
    dot = lp.draw(lp.contract(prefs, [("150", "153")]), max_items=8).dot
    assert edges(dot)["also-removed"] == {("150", "151"), ("150", "152")}
    assert all(145 < int(item) < 158 for pair in edges(dot)["kept"] for item in pair)
    assert "of 300 items shown" in dot
    assert edges(lp.draw(prefs, max_items=3).dot) == {"kept": {("000", "001"), ("001", "002")}}


@needs_graphviz
def test_names_stay_text_in_dot_and_svg():
    names = [*NAMES, "two\nlines", "nul\0", "w" * 3000]
    svg = lp.draw(lp.Relation.chain(names)).svg
    assert texts(svg) == {*NAMES, "two", "lines", "nul\\x00", "w" * 3000}


@needs_graphviz
def test_files_and_notebooks(tmp_path):
    result = lp.contract(lp.Relation.chain("abc"), [("a", "c")])
    lp.draw(result).save(tmp_path / "change.png")
    assert (tmp_path / "change.png").read_bytes().startswith(b"\x89PNG")
    assert "dashed: dropped" in texts(result._repr_mimebundle_()["image/svg+xml"])
    assert texts(result.prefs._repr_mimebundle_()["image/svg+xml"]) == set("abc")
    assert result.prefs.reduction()._repr_mimebundle_() == {}


def test_without_graphviz_dot_is_written_and_svg_is_explained(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    relation = lp.Relation.chain("ab")
    lp.draw(relation).save(tmp_path / "plain.dot")
    with pytest.raises(lp.LogicPrefError, match="apt-get install graphviz"):
        lp.draw(relation).save(tmp_path / "plain.svg")
    assert [file.name for file in tmp_path.iterdir()] == ["plain.dot"]
    assert relation._repr_mimebundle_() == {}


def test_regions_of_example_15():
    result = lp.contract("x.p < y.p", "x.p = 0 and y.p = 3")
    layers = [(DROPPED, result.drop), (ALSO_REMOVED, result.removed), (KEPT, result.prefs)]
    _, ticks, fates = fates_of_cells(layers)
    marked = {cell: fate for cell, fate in fates.items() if fate not in (None, KEPT)}
    assert (ticks, marked) == ([0, 3], {((0, 0), (0, 3)): ALSO_REMOVED, ((0, 3),): DROPPED})
    assert fates[(0, 0), (0, 3), (3, 3)] is KEPT
    assert fates[(0, 0), (3, 0), (3, Fraction(3))] is None
    assert {"x.p (better)", "dropped", "also removed", "kept"} <= texts(lp.draw(result).svg)
    with pytest.raises(lp.LogicPrefError, match="one numeric attribute"):
        lp.draw("pareto(low(a), low(b))")


def test_a_scatter_plot_tells_new_best_rows_from_old_and_keeps_names_as_text():
    rows = [{"name": name, "p": at + 1, "$q$": at % 2} for at, name in enumerate(NAMES)]
    result = lp.contract("x.p < y.p", "x.p = 0 and y.p = 3", method="suffix")
    shown = texts(lp.draw(result, table=rows, axes=("p", "$q$"), id="name").svg)
    assert {"best before and after (1)", "newly best (1)", "other rows (5)", "$q$", *NAMES} <= shown
    with pytest.raises(lp.LogicPrefError, match="--axes"):
        lp.draw(result, table=rows)


def test_an_end_that_stays_is_hollow_and_every_mark_is_in_the_legend(monkeypatch):
    figures = []
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda f, *_, **__: figures.append(f))
    prefix = lp.contract(lp.Formula("low(p)"), "x.p = 0 and y.p = 3")
    open_end = lp.contract(lp.Formula("low(p)"), "x.p = 0 and 2 < y.p < 3")
    for change in (prefix, open_end):
        assert lp.draw(change).svg == ""

    def look(line):
        return line.get_marker(), line.get_linestyle(), line.get_color()

    for figure in figures:
        lines = figure.axes[0].lines
        assert set(map(look, lines)) == set(map(look, figure.legends[0].get_lines()))
    [end] = [line for line in lines if line.get_xydata().tolist() == [[0, 3]]]
    assert (end.get_markerfacecolor(), end.get_label()) == ("white", "kept: a point")


def test_the_ticks_of_a_formula_on_dates_are_dates():
    result = lp.contract("high(d)", "x.d = 2024-03-01 and y.d = 2024-01-01")
    assert "2024-03-01" in lp.draw(result).svg
