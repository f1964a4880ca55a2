"""Users' values, table names and column names stay data."""

import pytest

import logicpref as lp
from tests.databases.backends import PAIRS, only

AWKWARD = [
    "it's",
    'say "so"',
    "back\\slash\\",
    "100% %s ?",
    "{a} {0}",
    "${env:HOME}",
    "`tick`",
    "a.b",
    "$left :x $1",
    "-- /* ;",
    "line\nbreak",
    "café 🚗",
]
ALL_AT_ONCE = "a'\"\\%s{0}${env:HOME}`.$left;--\né"


def test_values_stay_data(backend, db):
    values = [*AWKWARD, *["nul\0l"] * (backend.name != "postgres")]
    pairs = [(value, "plain") for value in values]
    backend.create("prefs", PAIRS, [*pairs, ("nul", "plain")])
    assert list(db.relation("prefs") - pairs) == [("nul", "plain")]
    unwanted = " or ".join(
        "y.better = '" + value.replace("'", "''") + "'" for value in [*AWKWARD, "nul\0l"]
    )
    assert [row["better"] for row in lp.winnow(db.table("prefs"), unwanted)] == ["nul"]
    assert backend.run(lp.to_sql(unwanted, "prefs", dialect=backend.name)) == [("nul", "plain")]


def test_names_stay_data(backend, db):
    table, better, worse = (f"{ALL_AT_ONCE}{ending}" for ending in "tbw")
    if backend.name == "spark":  # which cannot create the one, or list the other
        table = table.replace("${", "{").replace("\n", "")
    saved = "saved" if backend.name == "spark" else f"{table}s"
    backend.create(table, {better: "int", worse: "int"}, [(1, 2), (2, 3)])
    db.relation(table, (better, worse)).save(saved)
    assert backend.column_names(saved) == [better, worse]
    assert sorted(backend.rows(saved)) == [(1, 2), (2, 3)]
    prefs = "low(`" + better.replace("`", "``") + "`)"
    best = lp.winnow(db.table(table), prefs, level_column=ALL_AT_ONCE)
    assert list(best) == [{better: 1, worse: 2, ALL_AT_ONCE: 1}]
    assert len(backend.run(lp.to_sql(prefs, table, dialect=backend.name, by=worse))) == 2


def test_columns_may_have_the_names_that_the_queries_use(backend, db):
    names = ["place", "point", "tier", "grp", "c1", "f0", "x", "y", "t"]
    rows = [(2,) * len(names), (1,) * len(names)]
    backend.create("x", dict.fromkeys(names, "int"), rows)
    assert list(lp.winnow(db.table("x"), "low(place)")) == [dict.fromkeys(names, 1)]
    assert backend.run(lp.to_sql("low(t)", "x", dialect=backend.name)) == rows[1:]


@pytest.mark.parametrize("name", ["", "a\0b", "\ud800", 7, None, ()])
@pytest.mark.parametrize("dialect", ["duckdb", "postgres", "spark"])
def test_what_cannot_be_a_name_is_refused(name, dialect):
    with pytest.raises(lp.LogicPrefError, match="cannot name a table"):
        lp.to_sql("true", name, dialect=dialect)


@only("postgres")
def test_a_long_name_is_not_cut_down_to_that_of_another_table(backend, db):
    backend.create("t" * 63, PAIRS, [("a", "b")])
    with pytest.raises(lp.LogicPrefError, match="63 bytes"):
        db.relation("t" * 63).save("t" * 64, replace=True)


@only("postgres")
def test_backslashes_under_the_old_string_syntax(backend, db):
    backend.create("prefs", PAIRS, [("\\'", "a"), ("b", "a")])
    backend.run("SET standard_conforming_strings = off")
    assert list(lp.winnow(db.table("prefs"), 'y.better = "\\\'"')) == [
        {"better": "b", "worse": "a"}
    ]


@only("duckdb")
def test_a_name_is_never_taken_for_a_file(db, tmp_path):
    file = tmp_path / "prefs.csv"
    file.write_text("better,worse\na,b\n")
    with pytest.raises(lp.LogicPrefError, match="There is no table"):
        db.relation(str(file))


def test_a_tuple_names_a_schema(backend, db):
    backend.run("CREATE SCHEMA other")
    backend.create("prefs", PAIRS, [("a", "b")])
    (db.relation("prefs") | [("c", "d")]).save(("other", "prefs"))
    assert (len(db.relation(("other", "prefs"))), len(db.relation("prefs"))) == (2, 1)
    with pytest.raises(lp.LogicPrefError, match=r"tuple \(schema, name\)"):
        db.relation("other.prefs")
    with pytest.raises(lp.LogicPrefError, match="Did you mean 'prefs'"):
        db.relation("pref")
