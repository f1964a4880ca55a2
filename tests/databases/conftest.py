"""The three databases. PostgreSQL and Spark run only when asked for, and then they must work."""

import os
import sys

import pytest

import logicpref as lp
from tests.databases.backends import DuckDB, Postgres, Spark


def require(variable):
    if os.environ.get(variable) != "1":
        pytest.skip(f"set {variable}=1 to test on this database")


@pytest.fixture(scope="session")
def postgres_url():
    require("LOGICPREF_TEST_POSTGRES")
    from benchmarks.postgres_server import postgres_programs, postgres_server

    assert postgres_programs(), "PostgreSQL is not installed"
    with postgres_server() as url:
        yield url


@pytest.fixture(scope="session")
def spark_session(tmp_path_factory):
    require("LOGICPREF_TEST_SPARK")
    from pyspark.sql import SparkSession

    settings = {
        "spark.master": "local[2]",
        "spark.driver.bindAddress": "127.0.0.1",
        "spark.driver.host": "127.0.0.1",
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.sql.warehouse.dir": str(tmp_path_factory.mktemp("warehouse")),
        "spark.sql.shuffle.partitions": "2",
    }
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SPARK_LOCAL_IP", "127.0.0.1")
        patch.setenv("PYSPARK_PYTHON", sys.executable)
        with SparkSession.builder.config(map=settings).getOrCreate() as session:
            yield session


@pytest.fixture(params=["duckdb", "postgres", "spark"])
def backend(request):
    """An empty database. Afterwards it must hold no scratch table."""
    if request.param == "duckdb":
        backend = DuckDB()
    elif request.param == "postgres":
        backend = Postgres(request.getfixturevalue("postgres_url"))
    else:
        backend = Spark(request.getfixturevalue("spark_session"))
    yield backend
    left_behind = backend.scratch()
    backend.close()
    assert not left_behind


@pytest.fixture
def db(backend):
    with lp.Database(backend.connection) as database:
        yield database
