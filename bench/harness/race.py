"""Timing a statement in the twin databases, by the client's clock and in CPU time.

A statement's figures are milliseconds, under these keys:

    frtree, gist                at the default settings
    frtree cpu, gist cpu        the CPU time of the backend and its workers
    frtree plain, gist plain    with JIT and workers off
    forced                      the best plan that can be forced beside frtree

The key "own node" is 1 if frtree's plan has one of its custom nodes or index scans,
and "rows" is the number of rows returned.
"""

import os
import re
import statistics
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from psycopg2.errors import QueryCanceled  # type: ignore[import]

from harness import answers
from harness.server import BenchError, Session
from harness.twins import METHODS, Schema

PLAIN = "SET jit = off; SET max_parallel_workers_per_gather = 0"

# Each plan has this many turns, or as many as fit its seconds, and at least one.  A
# turn repeats a fast statement until TURN_SECONDS have passed.
TURNS, SECONDS, TURN_SECONDS = 7, 0.4, 0.008
# A first run is a warm-up, unless it is so long that warming cannot show in it.
LONGEST_WARM_UP = 0.1
# The server considers a generic plan after this many executions.
CUSTOM_PLANS = 5

SPATIAL, BTREES = "amname = 'frtree'", "amname = 'btree'"
# Each way to force a plan: the indexes that it hides, and the settings it turns off.
WAYS = {
    "custom scan": (BTREES, "enable_seqscan enable_bitmapscan"),
    "B-tree scan": (SPATIAL, "enable_seqscan enable_bitmapscan"),
    "B-tree bitmap": (SPATIAL, "enable_seqscan enable_indexscan"),
    "server's choice": ("", "frtree.custom_plans"),
    "index scan": (BTREES, "frtree.custom_plans enable_seqscan enable_bitmapscan"),
    "bitmap": (BTREES, "frtree.custom_plans enable_seqscan enable_indexscan"),
    "sequential": (SPATIAL, "enable_indexscan enable_bitmapscan"),
}
NO_WORKERS = ["max_parallel_workers_per_gather"]
FREE_WORKERS = [
    "parallel_setup_cost",
    "parallel_tuple_cost",
    "min_parallel_table_scan_size",
    "min_parallel_index_scan_size",
]
# Workers take some milliseconds to start, so no faster plan can gain from them.
FASTEST_WITH_WORKERS = 0.008


class WrongAnswer(BenchError):
    """Two plans gave different rows."""


@dataclass
class Statement:
    name: str
    sql: str
    answer: answers.Answer = answers.same_rows
    argument: str = ""  # the geometry for $1; with one, the statement is prepared
    writes: str = ""  # the table that it changes; each run is rolled back

    @property
    def literal(self) -> str:
        return self.sql.replace("$1", self.argument)


def _nodes(node: dict[str, Any]) -> Iterator[dict[str, Any]]:
    yield node
    for child in node.get("Plans", []):
        yield from _nodes(child)


def _cpu_seconds(pid: int) -> float:
    """The identifier of the clock is the one that clock_getcpuclockid() gives."""
    return time.clock_gettime(~pid << 3 | 2)


def _workers_cpu_seconds(backend: int) -> float:
    """A worker's time is added to the postmaster's account of its ended children."""

    def status(pid: int) -> list[str]:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()

    parent, children_user, children_system = 1, 13, 14
    postmaster = status(int(status(backend)[parent]))
    ticks = int(postmaster[children_user]) + int(postmaster[children_system])
    return ticks / os.sysconf("SC_CLK_TCK")


@dataclass
class Runner:
    """A statement on one connection, and the times of its runs."""

    db: Session
    statement: Statement
    sql: str
    seconds: list[float] = field(default_factory=list)
    cpu: list[float] = field(default_factory=list)
    rows: int = 0

    def __post_init__(self) -> None:
        explained = self.db.value(f"EXPLAIN (FORMAT JSON) {self.first_command}")[0]
        self.nodes = list(_nodes(explained["Plan"]))
        self.has_jit = "JIT" in explained
        self.has_workers = any("Workers Planned" in node for node in self.nodes)

    @property
    def first_command(self) -> str:
        return self.sql.partition(";")[0]

    @property
    def plan(self) -> str:
        """Equal for two plans that do the same work."""
        keys = "Node Type", "Custom Plan Provider", "Index Name", "Workers Planned"
        more = "Strategy", "Relation Name", "Index Cond"
        steps = [[node.get(key) for key in keys + more] for node in self.nodes]
        return f"{self.has_jit} {steps}"

    @property
    def median(self) -> float:
        return statistics.median(self.seconds)

    def _cpu(self) -> float:
        pid = self.db.connection.get_backend_pid()
        workers = _workers_cpu_seconds(pid) if self.has_workers else 0
        return _cpu_seconds(pid) + workers

    @contextmanager
    def _undone(self) -> Iterator[None]:
        """Leave neither a cursor nor a change to the next run."""
        if self.sql.startswith("DECLARE"):
            self.db.run("CLOSE ALL")
        if self.statement.writes:
            self.db.run("BEGIN")
        yield
        if self.statement.writes:
            self.db.run("ROLLBACK")
            self.db.run(f"VACUUM (INDEX_CLEANUP ON) {self.statement.writes}")

    def run(self) -> None:
        """The time ends when libpq has the rows, before Python converts them."""
        with self._undone():
            before = self._cpu()
            self.seconds.append(self.db.run(self.sql))
            self.cpu.append(self._cpu() - before)

    def first_run(self) -> object:
        """Returns the answer."""
        with self._undone():
            before = self._cpu()
            seconds = self.db.run(self.sql)
            if seconds > LONGEST_WARM_UP:
                self.seconds.append(seconds)
                self.cpu.append(self._cpu() - before)
            self.rows = self.db.cursor.rowcount
            return self.statement.answer(self.db.cursor.fetchall())

    def take_turn(self) -> None:
        end = time.perf_counter() + TURN_SECONDS
        self.run()
        while time.perf_counter() < end:
            self.run()

    def explain(
        self, heading: str, options: str = "ANALYZE, BUFFERS, TIMING OFF"
    ) -> None:
        with self._undone():
            lines = self.db.rows(f"EXPLAIN ({options}) {self.first_command}")
        print(f"-- {self.statement.name}: {heading}")
        for (line,) in lines:
            print(re.sub(r"([0-9A-F]{16})[0-9A-F]{16,}", r"\1...", line))
        print(flush=True)


class Race:
    """The connections to the twins.  With explain, it prints each plan that it runs."""

    def __init__(self, schema: Schema, explain: bool) -> None:
        self.explain = explain
        self.sessions = {}
        for method in METHODS:
            self.sessions[method] = Session(schema.database(method))
            self.sessions[f"{method} plain"] = plain = Session(schema.database(method))
            plain.run(PLAIN)
        # Hiding an index empties a backend's caches, so that has a backend of its own.
        # A disabled node's cost would start JIT.
        self.forcer = Session(schema.database("frtree"))
        self.forcer.run("SET jit = off")
        self.own_indexes = {
            name
            for (name,) in self.forcer.rows(
                "SELECT relname FROM pg_class c JOIN pg_am a ON a.oid = relam"
                f" WHERE {SPATIAL}"
            )
        }

    def close(self) -> None:
        for db in (*self.sessions.values(), self.forcer):
            db.connection.close()

    @staticmethod
    def _runner(db: Session, statement: Statement) -> Runner:
        if not statement.argument:
            return Runner(db, statement, statement.sql)
        db.run(f"DEALLOCATE ALL; PREPARE timed (geometry) AS {statement.sql}")
        sql = f"EXECUTE timed ({statement.argument})"
        for _ in range(CUSTOM_PLANS):
            db.run(sql)
        return Runner(db, statement, sql)

    def _has_own_node(self, runner: Runner) -> bool:
        return any(
            node["Node Type"] == "Custom Scan"
            or node.get("Index Name") in self.own_indexes
            for node in runner.nodes
        )

    def time(self, statement: Statement, force: bool = False) -> dict[str, float]:
        """The statement's figures.  Every plan must give the same answer."""
        runners = {
            key: self._runner(db, statement) for key, db in self.sessions.items()
        }
        # Where turning JIT and workers off changes nothing, one runner does for both.
        distinct = dict(runners)
        for method in METHODS:
            if runners[method].plan == runners[f"{method} plain"].plan:
                del distinct[f"{method} plain"]
                runners[f"{method} plain"] = runners[method]
        found = {key: runner.first_run() for key, runner in distinct.items()}
        for key, answer in found.items():
            self._check(statement, key, answer, found["gist"])
        for _ in range(TURNS):
            for runner in distinct.values():
                if sum(runner.seconds) < SECONDS:
                    runner.take_turn()
        figures = {key: 1e3 * runner.median for key, runner in runners.items()}
        for method in METHODS:
            figures[f"{method} cpu"] = 1e3 * statistics.mean(runners[method].cpu)
        figures["own node"] = float(self._has_own_node(runners["frtree"]))
        figures["rows"] = runners["gist"].rows
        if self.explain:
            for key, runner in distinct.items():
                runner.explain(f"{key}, {figures[key]:.3f} ms")
        if force:
            ours = [runners["frtree"], runners["frtree plain"]]
            figures["forced"] = 1e3 * self._best_forced(statement, ours, found["gist"])
        return figures

    @staticmethod
    def _check(
        statement: Statement, who: str, answer: object, expected: object
    ) -> None:
        if answer != expected:
            raise WrongAnswer(
                f"{statement.name}: {who} answers {str(answer)[:200]} and gist"
                f" {str(expected)[:200]} to: {statement.literal[:1000]}"
            )

    @contextmanager
    def _forcing(self, hidden: str, zeroed: list[str]) -> Iterator[None]:
        """The planner ignores an index that is not valid, and the rollback mends it."""
        db = self.forcer
        db.run("BEGIN")
        try:
            if hidden:
                db.run(
                    "UPDATE pg_index SET indisvalid = false"
                    " FROM pg_class c JOIN pg_am a ON a.oid = relam"
                    f" WHERE c.oid = indexrelid AND {hidden}"
                    " AND relnamespace = 'public'::regnamespace"
                )
            db.run("; ".join(f"SET LOCAL {name} = 0" for name in zeroed))
            yield
        finally:
            db.run("ROLLBACK")

    def _best_forced(
        self, statement: Statement, chosen: list[Runner], expected: object
    ) -> float:
        """The seconds of the fastest plan, of those chosen and those forced."""
        best = min(runner.median for runner in chosen)
        tried = {runner.plan for runner in chosen}
        for workers in (NO_WORKERS, FREE_WORKERS):
            for way, (hidden, disabled) in WAYS.items():
                if workers is FREE_WORKERS and best < FASTEST_WITH_WORKERS:
                    break
                with self._forcing(hidden, disabled.split() + workers):
                    runner = Runner(self.forcer, statement, statement.literal)
                    if runner.plan not in tried:
                        tried.add(runner.plan)
                        best = min(best, self._try(way, runner, best, expected))
        return best

    def _try(self, way: str, runner: Runner, best: float, expected: object) -> float:
        """A forced plan's seconds, or its time limit if it is far behind the best."""
        limit = 1.5 * best + 0.02
        seconds, outcome = limit, f"stopped at {1e3 * limit:.0f} ms"
        self.forcer.run("SAVEPOINT timed")
        try:
            self.forcer.run(f"SET LOCAL statement_timeout = {round(1e3 * limit)}")
            self._check(runner.statement, way, runner.first_run(), expected)
            for _ in range(3):
                if not runner.seconds or runner.median < best:
                    runner.take_turn()
            seconds, outcome = runner.median, f"{1e3 * runner.median:.3f} ms"
            # The limit holds for this statement too.
            self.forcer.run("ROLLBACK TO timed")
        except QueryCanceled:
            self.forcer.run("ROLLBACK TO timed")
        if self.explain:
            runner.explain(f"forced {way}, {outcome}", "COSTS")
        return seconds
