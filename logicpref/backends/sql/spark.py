"""The adapter for Spark SQL, through the public calls that classic Spark and Connect share."""

import os
import re
import secrets
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any
from urllib.parse import unquote, urlsplit

from pyspark import StorageLevel
from pyspark.errors import PySparkException
from pyspark.sql import DataFrame, SparkSession

from logicpref.backends.sql.dialects import SPARK, Column
from logicpref.backends.sql.session import Footprint, Record, Scratch, Session, TablePath
from logicpref.errors import LogicPrefError, import_optional

# The leaves of a plan that read nothing, and those that read a table of the catalog.
_SELF_CONTAINED = re.compile(r"(LocalRelation|OneRowRelation|Range|CTERelationRef)\b")
_CATALOGUED = re.compile(r"(?:Relation |RelationV2\[.*?\] |HiveTableRelation \[)([\w`]+\.[\w`.]+)")
_USERS_CODE = re.compile(r"EvalPython|InPandas|InArrow|UDF|UDTF|MapPartitions|MapElements")
_FILE_FORMATS = {"parquet", "orc", "csv", "json", "text", "avro", "xml", "hive", "delta", "iceberg"}
# All that stands between a list and the DataFrame that was made of it.
_LIST_RDDS = {"ParallelCollectionRDD", "PythonRDD", "MapPartitionsRDD", "SQLExecutionRDD"}
# Only Spark's own cleaner can free a checkpoint, so it is to take no memory meanwhile.
_ON_DISK = StorageLevel.DISK_ONLY


class SparkSQLSession(Session):
    dialect = SPARK
    driver_errors = (PySparkException, import_optional("py4j.protocol", "Spark", "spark").Py4JError)

    def __init__(self, spark: SparkSession) -> None:
        super().__init__()
        self._spark = spark
        self._is_classic = isinstance(spark, SparkSession) and hasattr(spark, "sparkContext")
        self._tag = f"logicpref-{secrets.token_hex(6)}"
        # Held, because Connect frees a checkpoint along with its Python object.
        self._checkpoints: dict[str, DataFrame] = {}
        self._views: list[Scratch] = []

    def ignores_case(self) -> bool:
        with self.turn():
            return str(self._spark.conf.get("spark.sql.caseSensitive")).lower() != "true"

    def frame(self, query: str, names: Sequence[str]) -> DataFrame:
        with self.turn():
            return self._spark.sql(query).toDF(*names).localCheckpoint(storageLevel=_ON_DISK)

    def view_of(self, frame: DataFrame) -> TablePath:
        if frame.isStreaming:
            raise LogicPrefError("A streaming DataFrame has no last row. Give a batch of it.")
        with self._new_scratch() as view:
            # A plan of our own: dropping a view takes its plan out of the cache.
            frame.where(f"'{view.name}' IS NOT NULL").createTempView(view.name)
            if not self._spark.catalog.tableExists(view.name):
                frame.sparkSession.catalog.dropTempView(view.name)
                raise LogicPrefError(
                    "The DataFrame belongs to another SparkSession. "
                    "Open that one, with Database(frame.sparkSession)."
                )
        self._views.append(view)
        return (view.name,)

    @contextmanager
    def _statements(self) -> Iterator[None]:
        spark: Any = self._spark
        try:
            (spark.sparkContext.addJobTag if self._is_classic else spark.addTag)(self._tag)
        except AttributeError:
            raise PySparkException("The session is stopped. Start a new one.") from None
        try:
            yield
        finally:
            (spark.sparkContext.removeJobTag if self._is_classic else spark.removeTag)(self._tag)

    def _fetch(self, query: str) -> list[Record]:
        return list(map(tuple, self._spark.sql(query).collect()))

    def _store(self, name: str, query: str) -> int:
        return self._checkpoint(name, self._spark.sql(query))

    def _upload(self, name: str, items: Sequence[Any], like: str) -> None:
        schema = self._spark.table(like).schema
        try:
            frame = self._spark.createDataFrame(list(enumerate(items)), schema)
        except (TypeError, ValueError, OverflowError, AssertionError) as error:
            raise PySparkException(f"An item does not fit the column: {error}") from None
        self._checkpoint(name, frame)

    def _checkpoint(self, name: str, frame: DataFrame) -> int:
        # The checkpoint cuts the history, which would double with each round of a loop. But it
        # inherits an estimate of its size, whose digits double too, and constraints that can crash
        # a later UNION. The cache hides both, and unlike the checkpoint can be freed at once.
        kept = frame.localCheckpoint(eager=False, storageLevel=_ON_DISK).cache()
        self._checkpoints[name] = kept
        kept.createTempView(name)
        return kept.count()

    def _drop(self, names: list[str]) -> None:
        for name in names:
            if (kept := self._checkpoints.pop(name, None)) is not None:
                kept.unpersist()
            self._spark.catalog.dropTempView(name)

    def _columns(self, query: str) -> list[Column]:
        return [Column(*each) for each in self._spark.sql(query).dtypes]

    def _tables(self, schema: TablePath) -> list[TablePath]:
        current = self._spark.catalog.currentCatalog(), self._spark.catalog.currentDatabase()
        spelled = map(str.lower, schema) if self.ignores_case() else schema
        home = (*current[: max(0, 2 - len(schema))], *spelled)
        listed = self._fetch(f"SHOW TABLES IN {SPARK.identifier(*schema or home)}")
        # A temporary view is listed with any schema, and hides a table unless that is qualified.
        views = [(name,) for within, name, _ in listed if not within and not schema]
        lasting = [
            (within, name) if is_temporary else (*home, name)
            for within, name, is_temporary in listed
            if within
        ]
        return views + lasting

    def _footprint(self, table: TablePath) -> Footprint:
        query = f"SELECT * FROM {SPARK.identifier(*table)}"
        [(plans,)] = self._fetch(f"EXPLAIN EXTENDED {query}")
        leaves = _leaves(plans)
        places: set[tuple[str, ...]] = set()
        unknown = ["a function of your own"] if _USERS_CODE.search(plans) else []
        for leaf in leaves or ["a plan that cannot be made"]:
            if named := _CATALOGUED.match(leaf):
                details = self._details(named[1])
                places.add(("table", *named[1].replace("`", "").lower().split(".")))
                if "Location" in details and details.get("Provider", "").lower() in _FILE_FORMATS:
                    places.add(_place(details["Location"]))
                else:
                    unknown.append(f"the outside table {named[1]}")
            elif leaf.startswith("LogicalRDD"):
                if len(leaves) > 1 or not self._is_from_list(query):
                    unknown.append("an RDD or a checkpoint")
            elif not _SELF_CONTAINED.match(leaf):
                unknown.append("files or another source outside the catalog")
        return Footprint(places, next(iter(unknown), None))

    def _is_from_list(self, query: str) -> bool:
        lineage = self._spark.sql(query).rdd.toDebugString() if self._is_classic else None
        return bool(
            lineage and set(re.findall(r"(\w+)\[\d+\] at ", lineage.decode())) <= _LIST_RDDS
        )

    def _details(self, table: str) -> dict[str, str]:
        rows = self._fetch(f"DESCRIBE TABLE EXTENDED {table}")
        names = [name for name, *_ in rows]
        heading = "# Detailed Table Information"
        return {row[0]: row[1] for row in rows[names.index(heading) :]} if heading in names else {}

    def _kind(self, table: TablePath) -> str | None:
        type = self._details(SPARK.identifier(*table)).get("Type", "VIEW")
        return "a view" if "VIEW" in type else None

    def _create(self, path: TablePath, query: str, names: Sequence[str], replace: bool) -> None:
        if any("${" in name for name in path):
            raise LogicPrefError(f"Spark would read a variable in {path!r}. Leave out the ${{.")
        writer = self._spark.sql(query).toDF(*names).write
        writer.saveAsTable(SPARK.identifier(*path), mode="overwrite" if replace else "error")

    def _cancel(self) -> None:
        if self._is_classic:
            self._spark.sparkContext.cancelJobsWithTag(self._tag)
        else:
            self._spark.interruptTag(self._tag)

    def _reason(self, error: Exception) -> str:
        return super()._reason(error).split("\n\tat ")[0].split(";\n")[0]


def _leaves(plans: str) -> list[str]:
    """The nodes without children in the analysed plan, which has all views written out."""
    analysed = re.search(r"(?s)== Analyzed Logical Plan ==\n.*?\n(.*)\n== Optimized Logical", plans)
    lines = analysed[1].strip().split("\n") if analysed else []
    nodes = [(len(line) - len(node), node) for line in lines for node in [line.lstrip(" :+-")]]
    following = [depth for depth, _ in nodes[1:]] + [0]
    return [node for (depth, node), after in zip(nodes, following, strict=False) if after <= depth]


def _place(location: str) -> tuple[str, ...]:
    """The folders of a location, through links. Its scheme and host can have several spellings."""
    url = urlsplit(location)
    path = os.path.realpath(unquote(url.path)) if url.scheme in ("file", "") else unquote(url.path)
    return ("files", *filter(None, path.split("/")))
