"""Seeded tables with many ties, and the preferences and options to try on them."""

import functools

import pandas as pd
import polars as pl
import pyarrow as pa

import logicpref as lp
from logicpref.queries.memory.ranking import Ranking
from logicpref.queries.memory.sources import source_of
from logicpref.queries.query import Query

ORDERS = [
    "low(a)",
    "pareto(low(a), high(b))",
    "pareto(high(a), low(b), high(c))",
    "pareto(low(a), high(b), low(c), high(d))",
    "pareto(low(a), low(b), low(c), low(d), high(e))",
    "pareto(low(a), low(b), low(c), high(d), high(e), low(n))",
    "x.a <= y.a and x.b <= y.b and not (x.a = y.a and x.b = y.b)",
    "prior(high(c), low(a), high(b))",
    "prior(low(a), pareto(low(b), high(c)))",
    "pareto(prior(low(a), high(b)), high(c))",
    "x.a < y.a and x.b < y.b",
    "x.t = y.t and x.a < y.a",
    "pareto(ranked(t, 'q', 'p'), low(b))",
    "x.a < 2.5 and y.a >= 2.5 or x.b > y.b and x.a = y.a and x.t != 'absent'",
    "false",
]
NO_ORDERS = [
    "x.a < y.a or x.b < y.b",
    "x.a <= y.a and x.b <= y.b",
    "x.a != y.a and x.b < y.b and x.t != y.t",
    "x.a = 0 and y.a = 1 or x.a = 1 and y.a = 2 or x.a = 2 and y.a = 3",
    "x.a < y.a and not (x.a = 0 and y.a > 1)",
    "x.b = 1 and x.t = 'p' and y.a > 1",
    "true",
]
KINDS = {
    "mappings": list,
    "pandas": pd.DataFrame,
    "polars": lambda rows: pl.DataFrame(rows, infer_schema_length=None),
    "arrow": pa.Table.from_pylist,
}


@functools.cache
def contractions():
    pareto = "pareto(low(a), low(b))"
    point = "x.a = 0 and x.b = 0 and y.a = 2 and y.b = 2"
    return [
        *(lp.contract(pareto, point, method=method) for method in ("prefix", "suffix", "meet")),
        lp.contract("low(a)", "x.a = 0 and y.a = 3", protect="x.a = 0 and y.a = 1"),
        lp.contract("low(a)", "x.a = 0 and y.a = 2 and x.t = 'p' and y.t = 'q'", method="meet"),
        lp.contract("prior(high(a), low(b))", "x.a = 3 and y.a = 3 and x.b = 0 and y.b = 2"),
    ]


def random_rows(random, count, gaps=0.0):
    """Rows numbered in `n`. Half of the tables trade a against b, and so have many best rows."""
    span, is_traded = random.choice([2, 4, 4, 9]), random.random() < 0.5
    rows = []
    for number in range(count):
        row = {name: random.randrange(span) for name in "abcdeg"}
        if is_traded:
            row["b"] = span - row["a"] - random.randrange(2)
        row |= {"c": row["c"] / 10, "t": random.choice("pqr")}
        rows.append({k: None if random.random() < gaps else v for k, v in row.items()})
        rows[-1]["n"] = number
    return rows


def random_options(random):
    top = random.choice([None, None, 1, 3, 10])
    return {
        "by": random.choice([(), (), ("g",), ("t", "c")]),
        "levels": random.choice([None, None, 2, 50]),
        "top": top,
        "ties": top is None or random.random() < 0.5,
        "missing": random.choice(["drop", "incomparable"]),
    }


def random_pairs(random, items, is_order):
    pairs = [(random.randrange(items), random.randrange(items)) for _ in range(items)]
    if is_order:
        return lp.Relation((min(pair), max(pair)) for pair in pairs if len(set(pair)) > 1).closure()
    return lp.Relation(pairs)


def column(table, name):
    if isinstance(table, pa.Table):
        return table[name].to_pylist()
    if isinstance(table, pd.DataFrame | pl.DataFrame):
        return table[name].to_list()
    return [row[name] for row in table]


def levels_of(table, prefs, **options):
    """The level of each row that winnow returns, by its number in the column `n`."""
    best = lp.winnow(table, prefs, level_column="level", **options)
    return dict(zip(column(best, "n"), column(best, "level"), strict=True))


def best_positions(table, prefs, **options):
    """The positions of the rows that `winnow` returns from a table in memory, ascending."""
    return Ranking(source_of(table), Query.of(prefs, **options)).levels()[0].tolist()
