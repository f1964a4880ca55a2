"""Spark as people run it: with DataFrames, through Spark Connect, and on several executors."""

import itertools
import json
import os
import subprocess
import sys

import pytest

import logicpref as lp
from tests.conftest import ROOT
from tests.databases.backends import only
from tests.databases.conftest import ON_LOOPBACK, require
from tests.databases.test_care import ENDLESS

both = only("spark", "connect")


@both
def test_winnow_takes_a_dataframe_and_gives_one_back(backend):
    spark = backend.connection
    cars = spark.createDataFrame([("c", 12.1), ("b", 15.0), ("a", 12.1)], "id string, price float")
    cars.cache()
    best = lp.winnow(cars, "first(price = 12.1)", level_column="level")
    assert cars.storageLevel.useMemory
    cars.unpersist(blocking=True)
    assert type(best) is type(cars) and best.dtypes == [*cars.dtypes, ("level", "int")]
    assert [(row.id, row.level) for row in best.collect()] == [("c", 1), ("a", 1)]
    assert lp.materialise(cars, "low(price)", id="id") == {("a", "b"), ("c", "b")}


@both
def test_pairs_come_from_dataframes_and_go_back_to_one(backend):
    spark = backend.connection
    chain = spark.createDataFrame([(1, 2), (2, 3), (1, 3)], "up int, down int")
    with lp.Database(spark) as db:
        prefs = db.relation(chain, ("up", "down"))
        result = lp.contract(prefs, drop=chain.where("down - up = 2"))
        removed = result.removed.to_spark()
        best = lp.winnow(spark.range(1, 4).selectExpr("INT(id) AS id"), result, id="id")
        for item in (1.5, "1", 2**70, object()):
            with pytest.raises(lp.LogicPrefError):
                prefs - [(item, 2)]
        assert (1, 2) in prefs
    assert (removed.columns, sorted(removed.collect())) == (["up", "down"], [(1, 2), (1, 3)])
    assert best.collect() == [(1,), (2,)]


@only("connect")
def test_a_time_limit_cancels_a_statement_through_connect(backend):
    with pytest.raises(lp.TimeLimitError):
        lp.winnow(backend.connection.sql(ENDLESS["spark"]), "low(a)", time_limit=2)


@only("duckdb")
def test_only_rows_in_spark_become_a_dataframe(backend, db):
    backend.create("cars", {"p": "int"}, [])
    with pytest.raises(lp.LogicPrefError, match="in DuckDB, not in Spark"):
        db.table("cars").to_spark()


ON_A_CLUSTER = """
import json, sys, time
from pyspark.sql import SparkSession
import logicpref as lp

settings, prefs, drop = json.load(sys.stdin)
with SparkSession.builder.config(map=settings).getOrCreate() as spark, lp.Database(spark) as db:
    tracker = spark.sparkContext._jsc.sc().statusTracker()
    for _ in range(600):
        if len(tracker.getExecutorInfos()) < 3:
            time.sleep(0.1)
    frame = spark.createDataFrame(prefs, "better int, worse int")
    removed = list(lp.contract(db.relation(frame), drop).removed)
    # The driver is listed too.
    print(json.dumps([len(tracker.getExecutorInfos()) - 1, removed]))
"""


@pytest.mark.slow
def test_fifty_strata_on_a_cluster_with_two_executors(tmp_path):
    require("LOGICPREF_TEST_SPARK")
    prefs = list(itertools.combinations(range(52), 2))
    # The ends of the dropped pairs form a chain, so each pair is a stratum of its own.
    drop = [(item, item + 2) for item in range(50)]
    settings = ON_LOOPBACK | {"spark.master": "local-cluster[2,1,1024]"}
    environment = {
        "SPARK_LOCAL_IP": "127.0.0.1",
        "SPARK_SCALA_VERSION": "2.13",
        "PYSPARK_PYTHON": sys.executable,
        "PYTHONPATH": str(ROOT),
    }
    output = subprocess.check_output(
        [sys.executable, "-c", ON_A_CLUSTER],
        input=json.dumps([settings, prefs, drop]).encode(),
        cwd=tmp_path,
        env=os.environ | environment,
    )
    executors, removed = json.loads(output.splitlines()[-1])
    # Each detour's first step goes if its second stays, and the last step of all does stay.
    steps = [(item, item + 1) for item in range(49, -1, -2)]
    assert (executors, set(map(tuple, removed))) == (2, {*drop, *steps})
