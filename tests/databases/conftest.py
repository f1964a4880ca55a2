"""The three databases. PostgreSQL and Spark run only when asked for, and then they must work."""

import os
import socket
import sys

import pytest

import logicpref as lp
from tests.databases.backends import DuckDB, Postgres, Spark

ON_LOOPBACK = {
    "spark.driver.bindAddress": "127.0.0.1",
    "spark.driver.host": "127.0.0.1",
    "spark.ui.enabled": "false",
    "spark.ui.showConsoleProgress": "false",
    "spark.sql.shuffle.partitions": "2",
}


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

    settings = ON_LOOPBACK | {
        "spark.master": "local[2]",
        "spark.sql.warehouse.dir": str(tmp_path_factory.mktemp("warehouse")),
        # The same JVM serves Spark Connect.
        "spark.plugins": "org.apache.spark.sql.connect.SparkConnectPlugin",
        "spark.connect.grpc.binding.address": "127.0.0.1",
        "spark.connect.grpc.binding.port": str(free_port()),
    }
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SPARK_LOCAL_IP", "127.0.0.1")
        patch.setenv("PYSPARK_PYTHON", sys.executable)
        with SparkSession.builder.config(map=settings).getOrCreate() as session:
            yield session


@pytest.fixture(scope="session")
def connect_session(spark_session):
    from pyspark.sql.connect.session import SparkSession

    port = spark_session.conf.get("spark.connect.grpc.binding.port")
    session = SparkSession.builder.remote(f"sc://127.0.0.1:{port}").create()
    yield session
    session.client.release_session()
    session.client.close()


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


@pytest.fixture(params=["duckdb", "postgres", "spark"])
def backend(request):
    """An empty database. Afterwards it must hold no scratch table."""
    if request.param == "duckdb":
        backend = DuckDB()
    elif request.param == "postgres":
        backend = Postgres(request.getfixturevalue("postgres_url"))
    else:
        session = request.getfixturevalue(f"{request.param}_session")
        backend = Spark(session, request.getfixturevalue("spark_session"))
    yield backend
    left_behind = backend.scratch()
    backend.close()
    assert not left_behind


@pytest.fixture
def db(backend):
    with lp.Database(backend.connection) as database:
        yield database
