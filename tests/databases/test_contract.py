"""The operators on stored relations give the answers of the paper, the references and clingo."""

import csv
import datetime
import itertools
import random
from decimal import Decimal

import pytest

import logicpref as lp
from logicpref.backends.sql import algebra
from tests.databases.backends import NUMBERED_PAIRS, PAIRS, only, without_spark

CHAIN = list(itertools.combinations(range(1, 6), 2))


def random_case(seed, items=7):
    draw = random.Random(seed)
    names = draw.sample(range(100), items)
    edges = [pair for pair in itertools.combinations(names, 2) if draw.random() < 0.5]
    prefs = lp.Relation([*edges, names[:2]]).closure()
    drop = draw.sample(list(prefs), min(len(prefs), 3))
    kept = list(lp.contract(prefs, drop, method="suffix", engine="clingo").kept)
    return prefs, drop, draw.sample(kept, min(len(kept), seed % 2 * 3))


@pytest.fixture
def chain(backend, db):
    backend.create("prefs", NUMBERED_PAIRS, CHAIN)
    return db.relation("prefs")


def test_the_four_nhl_answers(backend, db, shared):
    def read(name):
        with (shared / "cases" / "nhl" / f"{name}.csv").open(newline="") as file:
            return [tuple(row) for row in csv.reader(file)][1:]

    for name in ("prefs", "drop", "protect"):
        backend.create(name, PAIRS, read(name))
    prefs, drop = db.relation("prefs").closure(), db.relation("drop")
    assert len(prefs) == 163_408
    for label, protect in (("removed", ()), ("removed_protected", db.relation("protect"))):
        for method in ("prefix", "meet"):
            name = f"{label}_{method}"
            lp.contract(prefs, drop, protect, method).removed.save(name)
            assert sorted(backend.rows(name)) == sorted(read(name))


def test_contraction_equals_clingo(backend, db):
    for seed in range(1, 2) if backend.name == "spark" else range(4):
        prefs, drop, protect = random_case(seed)
        backend.create(f"prefs{seed}", NUMBERED_PAIRS, list(prefs))
        stored = db.relation(f"prefs{seed}")
        for method in ("suffix",) if backend.name == "spark" else ("prefix", "suffix", "meet"):
            expected = lp.contract(prefs, drop, protect, method, engine="clingo")
            result = lp.contract(stored, drop, protect, method)
            assert list(result.removed) == list(expected.removed), (seed, method)
            assert result.engine == "sql"


@without_spark
def test_packed_composition_equals_clingo(backend, db, monkeypatch):
    monkeypatch.setattr(algebra, "worth_packing", lambda *_: True)
    draw = random.Random(5)
    # More items than two words hold.
    edges = [(item, item + draw.randint(1, 30)) for item in range(130) for _ in range(2)]
    backend.create("edges", NUMBERED_PAIRS, edges)
    prefs, stored = lp.Relation(edges).closure(), db.relation("edges").closure()
    assert list(stored) == list(prefs)
    drop = draw.sample(list(prefs), 10)
    expected = lp.contract(prefs, drop, method="meet", engine="clingo").removed
    assert list(lp.contract(stored, drop, method="meet").removed) == list(expected)


@pytest.mark.parametrize("seed", range(2))
def test_the_sql_engine_in_memory_equals_clingo(seed):
    case = random_case(seed)
    for method in ("prefix", "meet"):
        expected = lp.contract(*case, method, engine="clingo").removed
        assert lp.contract(*case, method, engine="sql").removed == expected


@without_spark
def test_strata_explanations_and_checks(chain):
    result = lp.contract(chain, [(1, 4), (2, 5)])
    assert set(result.removed) == {(1, 3), (1, 4), (2, 3), (2, 4), (2, 5)}
    assert [list(stratum) for stratum in result.strata] == [[(2, 5)], [(1, 4)]]
    assert result.explain((1, 3)).detour == (1, 3, 4)
    assert lp.check(chain, result.drop, result.removed)
    assert lp.check(chain, [(1, 3)], [(1, 3)]).broken == (1, 2, 3)
    assert set(lp.check(chain, [(1, 2)], [(1, 2), (4, 5)]).needless) == {(4, 5)}


@without_spark
def test_a_rule_file_of_ones_own_runs_unchanged(chain, tmp_path):
    rules = tmp_path / "sides.lp"
    rules.write_text(
        "high(X) :- drop(X, _). high(X) :- high(Y), pref(X, Y).\n"
        "low(Y) :- pref(_, Y), not high(Y).\n"
        "across(X, Y) :- high(X), low(Y).\n"
        "removed(X, Y) :- across(X, Y).\n"
    )
    removed = lp.contract(chain, [(2, 4)], rules=rules).removed
    assert set(removed) == set(itertools.product([1, 2], [3, 4, 5]))


@only("duckdb")
def test_an_undecided_pair_is_named(chain, tmp_path):
    rules = tmp_path / "liar.lp"
    rules.write_text("removed(X, Y) :- drop(X, Y), not removed(X, Y).")
    with pytest.raises(lp.UndecidedError, match="2 > 4"):
        lp.contract(chain, [(2, 4)], rules=rules)


@without_spark
def test_faults_of_the_order_name_the_table_and_the_items(backend, db):
    backend.create("gappy", PAIRS, [("a", "b"), ("b", "c")])
    with pytest.raises(lp.OrderError, match="gappy is not transitive: a > b and b > c"):
        lp.contract(db.relation("gappy"), [("a", "b")])
    backend.create("ring", PAIRS, [("a", "b"), ("b", "c"), ("c", "a")])
    assert db.relation("ring").closure().is_order().witness == ("a", "b", "c", "a")


@without_spark
def test_pairs_that_are_no_preference(backend, db, chain):
    backend.create("drop", {"better": "bigint", "worse": "int"}, [(1, 2), (2**40, 1)])
    with pytest.raises(lp.LogicPrefError, match=f"drop: cannot drop {2**40} > 1"):
        lp.contract(chain, db.relation("drop"))
    assert list(lp.contract(chain, db.relation("drop"), ignore_extra=True).removed) == [(1, 2)]
    with pytest.raises(lp.ProtectionError, match="1 > 2 > 3"):
        lp.contract(chain, [(1, 3)], protect=[(1, 2), (2, 3)])


@without_spark
def test_set_operations(backend, db, chain):
    others = {(0, 1), (1, 2), (9, 7)}
    backend.create("others", NUMBERED_PAIRS, list(others))
    for other in (db.relation("others"), others):
        assert set(chain | other) == set(CHAIN) | others
        assert set(chain & other) == {(1, 2)}
        assert set(chain - other) == set(CHAIN) - others
    assert chain == set(CHAIN) != chain - others
    assert (1, 2) in chain and (2, 1) not in chain and "12" not in chain


@only("duckdb")
def test_no_pairs_are_fetched_unasked(backend, db, monkeypatch):
    backend.create("steps", NUMBERED_PAIRS, list(itertools.pairwise(range(40))))
    backend.create("drop", NUMBERED_PAIRS, [(0, 39), (3, 30)])
    session, sizes = db._session, []
    fetch = session.fetch
    monkeypatch.setattr(session, "fetch", lambda q: sizes.append(len(rows := fetch(q))) or rows)
    lp.contract(db.relation("steps").closure(), db.relation("drop")).kept.save("kept")
    assert max(sizes) == 1


def test_repeated_rows_count_once_and_nulls_are_refused(backend, db):
    backend.create("twice", {"Up": "text", "down": "text"}, [("a", "b")] * 3)
    twice = db.relation("twice", columns=("up", "down"))
    assert (len(twice), list(twice)) == (1, [("a", "b")])
    holes = [(1.0, 2.0), (1.0, None), (2.0, float("nan"))]
    backend.create("holes", {"better": "double", "worse": "double"}, holes)
    with pytest.raises(lp.LogicPrefError, match=r"'worse' .* no value in 2 of 3 rows"):
        db.relation("holes")


def test_a_collation_merges_no_items(backend, db):
    backend.create("prefs", dict.fromkeys(PAIRS, "caseless"), [("a", "A"), ("a", "b"), ("A", "B")])
    assert set(db.relation("prefs") - [("a", "B"), ("A", "B")]) == {("a", "A"), ("a", "b")}


@only("duckdb")
def test_a_default_collation_merges_no_items(backend, db):
    backend.run("SET default_collation = nocase")
    backend.create("prefs", PAIRS, [("a", "A"), ("A", "b")])
    closed = db.relation("prefs").closure() | [("B", "a")]
    assert set(closed) == {("a", "A"), ("A", "b"), ("a", "b"), ("B", "a")}
    assert list(lp.winnow(db.table("prefs"), "x.better != y.better")) == []


@without_spark
@pytest.mark.parametrize(
    ("type", "items"),
    [
        ("bigint", [2**62, 2**62 + 1, -1]),
        ("double", [0.1, 1e300, -0.5]),
        ("decimal(30, 20)", [Decimal("1.00000000000000000001"), Decimal(1), Decimal(2)]),
        ("date", [datetime.date(2007, 1, day) for day in (3, 2, 1)]),
        ("bytea", [b"\0", b"", b"\xff'"]),
        ("text", ["007", "7", ""]),
    ],
)
def test_items_of_any_type_come_back_as_they_are(backend, db, type, items):
    a, b, c = items
    backend.create("prefs", dict.fromkeys(PAIRS, type), [(a, b), (b, c), (a, c)])
    lp.contract(db.relation("prefs"), [(a, c)]).removed.save("removed")
    assert set(backend.rows("removed")) == {(a, b), (a, c)}


def test_values_of_another_type_are_never_converted(backend, db, chain):
    for item in (1.5, "1", None, 2**70, object()):
        with pytest.raises(lp.LogicPrefError):
            chain - [(item, 2)]
    backend.create("words", PAIRS, [("1", "2")])
    words = db.relation("words")
    for item in (1, "\ud800"):
        with pytest.raises(lp.LogicPrefError, match="cannot hold"):
            words - [(item, "2")]
    with pytest.raises(lp.LogicPrefError, match="cannot be matched"):
        chain - words


@without_spark
def test_an_empty_table_is_an_empty_relation(backend, db):
    backend.create("nothing", PAIRS, [])
    lp.contract(db.relation("nothing").closure(), []).kept.save("kept")
    assert backend.rows("kept") == []
    assert list(db.relation("kept") | [("a", "b")]) == [("a", "b")]


@only("duckdb")
def test_what_needs_another_engine_is_refused(backend, chain):
    for options in ({"engine": "clingo"}, {"method": "smallest"}):
        with pytest.raises(lp.LogicPrefError, match="clingo"):
            lp.contract(chain, [(1, 2)], **options)
    with lp.Database(backend.connection) as other, pytest.raises(lp.LogicPrefError, match="differ"):
        lp.contract(chain, other.relation("prefs"))
