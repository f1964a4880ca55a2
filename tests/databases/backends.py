"""Sets up and inspects each database through its own driver, with none of the product's SQL."""

import duckdb
import pytest

PAIRS = {"better": "text", "worse": "text"}
NUMBERED_PAIRS = {"better": "int", "worse": "int"}


def only(*names):
    """Run a test on these databases alone."""
    return pytest.mark.parametrize("backend", names, indirect=True)


# For tests of what no dialect affects, which would spend minutes on Spark.
without_spark = only("duckdb", "postgres")


def quoted(name):
    return '"' + name.replace('"', '""') + '"'


class DuckDB:
    name = "duckdb"
    types = {"caseless": "text COLLATE nocase"}  # noqa: RUF012

    def __init__(self):
        self.connection = duckdb.connect(config={"autoinstall_known_extensions": False})

    def run(self, statement):
        return self.connection.execute(statement).fetchall()

    def create(self, table, columns, rows):
        self.run(f"CREATE TABLE {quoted(table)} ({self.definition(columns)})")
        if rows:
            unnested = ", ".join(["UNNEST(?)"] * len(columns))
            cells = [list(column) for column in zip(*rows, strict=True)]
            self.connection.execute(f"INSERT INTO {quoted(table)} SELECT {unnested}", cells)

    def definition(self, columns):
        return ", ".join(f"{quoted(name)} {self.types.get(t, t)}" for name, t in columns.items())

    def rows(self, table):
        return self.run(f"SELECT * FROM {quoted(table)}")

    def column_names(self, table):
        cursor = self.connection.execute(f"SELECT * FROM {quoted(table)}")
        cursor.fetchall()
        return [column[0] for column in cursor.description]

    def scratch(self):
        return self.run("SELECT table_name FROM duckdb_tables() WHERE temporary")

    def close(self):
        self.connection.close()


class Postgres(DuckDB):
    name = "postgres"
    types = {"caseless": "text COLLATE caseless", "double": "float8"}  # noqa: RUF012

    def __init__(self, url):
        import psycopg

        self.url = url
        self.connection = psycopg.connect(url, autocommit=True)
        self.run(
            "DROP SCHEMA IF EXISTS public, other CASCADE; CREATE SCHEMA public; CREATE COLLATION "
            "caseless (provider = icu, locale = 'und-u-ks-level2', deterministic = false)"
        )

    def run(self, statement):
        cursor = self.connection.execute(statement)
        return cursor.fetchall() if cursor.description else []

    def create(self, table, columns, rows):
        self.run(f"CREATE TABLE {quoted(table)} ({self.definition(columns)})")
        with self.connection.cursor().copy(f"COPY {quoted(table)} FROM STDIN") as copy:
            for row in rows:
                copy.write_row(row)

    def scratch(self):
        return self.run("SELECT relname FROM pg_class WHERE relpersistence = 't'")


class Spark:
    name = "spark"
    types = {"text": "string", "caseless": "string collate utf8_lcase"}  # noqa: RUF012

    def __init__(self, session, server):
        self.connection, self.server = session, server
        self.views = set()
        self.cached_before = self.cached()

    def run(self, statement):
        return [tuple(row) for row in self.connection.sql(statement).collect()]

    def create(self, table, columns, rows):
        schema = ", ".join(f"c{at} {self.types.get(t, t)}" for at, t in enumerate(columns.values()))
        frame = self.connection.createDataFrame(rows, schema).toDF(*columns)
        frame.createTempView("`" + table.replace("`", "``") + "`")
        self.views.add(table.lower())

    def rows(self, table):
        return [tuple(row) for row in self.connection.table(table).collect()]

    def column_names(self, table):
        return self.connection.table(table).columns

    def cached(self):
        """What is held in memory. Spark itself frees checkpoints, which are on disk."""
        rdds = self.server.sparkContext._jsc.getPersistentRDDs()
        return {number for number, rdd in rdds.items() if rdd.getStorageLevel().useMemory()}

    def scratch(self):
        views = {name for _, name, is_temporary in self.run("SHOW TABLES") if is_temporary}
        return [*views - self.views, *self.cached() - self.cached_before]

    def close(self):
        for view in self.views:
            self.connection.catalog.dropTempView(view)
        for _, view, is_temporary in self.run("SHOW VIEWS"):
            if not is_temporary:
                self.run(f"DROP VIEW {view}")
        for _, table, is_temporary in self.run("SHOW TABLES"):
            if not is_temporary:
                self.run(f"DROP TABLE {table}")
        self.run("DROP SCHEMA IF EXISTS other CASCADE")
