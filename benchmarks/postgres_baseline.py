"""The paper's own method as a baseline: Algorithm 3 and the meet queries in SQL on PostgreSQL.

It is given every advantage that costs no change of method: integer items, both indexes, fresh
statistics, ready work tables, no logging, and the result left in the database.
"""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import psycopg

import logicpref as lp
from benchmarks.postgres_server import postgres_server

_SETUP = """
    set jit = off; set work_mem = '512MB'; set synchronous_commit = off;
    create unlogged table r (x int, y int, primary key (x, y)); create index on r (y, x);
    create unlogged table c (like r including all);
    create unlogged table given_p (like r including all);
    create unlogged table p (like r including all);
    create unlogged table result (x int, y int, primary key (x, y));
    create unlogged table con (like r including all);
    create unlogged table ec (y int primary key);
"""
_CLOSE_PROTECTED = """
    insert into p with recursive closed as (
        select x, y from given_p union
        select closed.x, g.y from closed join given_p g on g.x = closed.y
    ) select * from closed; analyze p
"""
_Q_SET = """
    insert into con select x, y from c union
    select r.x, r.y from c join p on p.x = c.x join r on r.x = p.y and r.y = c.y; analyze con
"""
_NEXT_STRATUM = """
    with lowest as (
        delete from ec
        where not exists (select from r join ec lower on lower.y = r.y where r.x = ec.y)
        returning y
    )
    insert into result
    select distinct r1.x, r1.y from lowest join {drop} d on d.y = lowest.y
    join r r1 on r1.x = d.x join r r2 on r2.x = r1.y and r2.y = d.y
    where not exists (select from result s where s.x = r2.x and s.y = r2.y)
    on conflict do nothing
"""
# Two joins of three variables each, which is quicker than the theorems' one of four.
_BETWEEN = """
    with lead as materialized (
        select x, y from c union
        select r.x, r.y from c join r on r.x = c.x join {open} o on o.x = r.y and o.y = c.y
    )
    select x, y from lead union
    select r.x, r.y from lead join {open} o on o.x = lead.x join r on r.x = o.y and r.y = lead.y
"""
_WITHOUT = "(select * from r where not exists (select from {0} w where w.x = r.x and w.y = r.y))"


class Postgres:
    def __init__(self, connection: psycopg.Connection[Any]) -> None:
        self._connection = connection
        self._run(_SETUP)

    def _run(self, statements: str) -> Any:
        return self._connection.execute(statements.encode())

    def load(self, table: str, relation: lp.Relation) -> None:
        """Fill r, c or given_p with a relation on integers."""
        self._run(f"truncate {table}")
        with self._connection.cursor().copy(f"copy {table} from stdin".encode()) as copy:
            copy.write("".join(f"{better}\t{worse}\n" for better, worse in relation))
        self._run(f"vacuum analyze {table}")

    def contract(self, method: str, is_protecting: bool, runs: int) -> tuple[lp.Relation, float]:
        """The contractor of the loaded tables, and the median seconds."""
        seconds = []
        while len(seconds) < runs and sum(seconds) < 5:
            self._run("truncate p, result, con, ec")
            start = time.perf_counter()
            if is_protecting:
                self._run(_CLOSE_PROTECTED)
            (self._prefix if method == "prefix" else self._meet)(is_protecting)
            seconds.append(time.perf_counter() - start)
        removed = lp.Relation(self._run("select x, y from result").fetchall())
        return removed, sorted(seconds)[len(seconds) // 2]

    def _prefix(self, is_protecting: bool) -> None:
        drop = "con" if is_protecting else "c"
        if is_protecting:
            self._run(_Q_SET)
        self._run(
            f"insert into result select * from {drop}; insert into ec select distinct y from c"
        )
        self._run("analyze ec, result")
        while self._run("select exists (select from ec)").fetchone()[0]:
            self._run(_NEXT_STRATUM.format(drop=drop))

    def _meet(self, is_protecting: bool) -> None:
        if is_protecting:
            self._run(f"insert into con {_BETWEEN.format(open='p')}; analyze con")
        between = _BETWEEN.format(open=_WITHOUT.format("con" if is_protecting else "c"))
        self._run(f"insert into result ({between}){' except select * from p' * is_protecting}")


@contextmanager
def postgres() -> Iterator[Postgres]:
    with postgres_server() as url, psycopg.connect(url, autocommit=True) as connection:
        yield Postgres(connection)
