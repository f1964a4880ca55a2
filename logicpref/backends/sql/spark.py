"""The adapter for Spark SQL, through pyspark."""

import re
import secrets
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from pyspark.errors import PySparkException
from pyspark.sql import DataFrame, SparkSession

from logicpref.backends.sql.dialects import SPARK, Column
from logicpref.backends.sql.session import Record, Session, TablePath
from logicpref.errors import LogicPrefError, import_optional


class SparkSQLSession(Session):
    dialect = SPARK
    driver_errors = (PySparkException, import_optional("py4j.protocol", "Spark", "spark").Py4JError)

    def __init__(self, spark: SparkSession) -> None:
        super().__init__()
        self._spark = spark
        self._tag = f"logicpref-{secrets.token_hex(6)}"
        self._checkpoints: dict[str, int] = {}

    @contextmanager
    def _statements(self) -> Iterator[None]:
        context: Any = self._spark.sparkContext
        if context._jsc is None:
            raise PySparkException("The session is stopped. Start a new one.")
        context.addJobTag(self._tag)
        try:
            yield
        finally:
            context.removeJobTag(self._tag)

    def _fetch(self, query: str) -> list[Record]:
        return list(map(tuple, self._spark.sql(query).collect()))

    def _store(self, name: str, query: str) -> int:
        return self._checkpoint(name, self._spark.sql(query))

    def _upload(self, name: str, items: Sequence[Any], like: str) -> None:
        schema = self._spark.table(like).schema
        self._checkpoint(name, self._spark.createDataFrame(list(enumerate(items)), schema))

    def _checkpoint(self, name: str, frame: DataFrame) -> int:
        # A cached frame would keep its whole history, which doubles with each round of a loop.
        kept = frame.localCheckpoint(eager=False)._jdf
        rows = kept.queryExecution().analyzed().rdd()
        self._checkpoints[name] = rows.id()
        # From the bare rows: the constraints that a checkpoint inherits can crash a later UNION.
        session = self._spark._jsparkSession
        session.internalCreateDataFrame(rows, kept.schema(), False).createTempView(name)
        return int(rows.count())

    def _drop(self, names: list[str]) -> None:
        context: Any = self._spark.sparkContext
        for name in names:
            self._spark.catalog.dropTempView(name)
            # No public call frees a checkpoint before the JVM next collects its garbage.
            if name in self._checkpoints:
                context._jsc.sc().unpersistRDD(self._checkpoints.pop(name), False)

    def _columns(self, query: str) -> list[Column]:
        return [Column(*each) for each in self._spark.sql(query).dtypes]

    def _tables(self, schema: TablePath) -> list[TablePath]:
        current = self._spark.catalog.currentCatalog(), self._spark.catalog.currentDatabase()
        home = (*current[: max(0, 2 - len(schema))], *(name.lower() for name in schema))
        listed = self._fetch(f"SHOW TABLES IN {SPARK.identifier(*schema or home)}")
        # A temporary view is listed with any schema, and hides a table unless that is qualified.
        views = [(name,) for within, name, _ in listed if not within and not schema]
        lasting = [
            (within, name) if is_temporary else (*home, name)
            for within, name, is_temporary in listed
            if within
        ]
        return views + lasting

    def _reads(self, source: TablePath, table: TablePath) -> bool:
        [(plans,)] = self._fetch(f"EXPLAIN EXTENDED SELECT * FROM {SPARK.identifier(*source)}")
        return len(table) > 1 and bool(re.search(rf"\b{re.escape('.'.join(table))}\b", plans, re.I))

    def _create(self, path: TablePath, query: str, names: Sequence[str], replace: bool) -> None:
        if replace and len(path) == 1:
            raise LogicPrefError(f"{path[0]} is a view, not a table. Save under another name.")
        if any("${" in name for name in path):
            raise LogicPrefError(f"Spark would read a variable in {path!r}. Leave out the ${{.")
        writer = self._spark.sql(query).toDF(*names).write
        writer.saveAsTable(SPARK.identifier(*path), mode="overwrite" if replace else "error")

    def _cancel(self) -> None:
        self._spark.sparkContext.cancelJobsWithTag(self._tag)

    def _reason(self, error: Exception) -> str:
        return super()._reason(error).split("\n\tat ")[0].split(";\n")[0]
