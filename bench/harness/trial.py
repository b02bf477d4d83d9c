"""What a suite works with: the user's choices, and trials of each index."""

import os
import platform
import re
import statistics
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from harness import results
from harness.data import Data
from harness.datafile import DataFile
from harness.server import NO_CUSTOM_PLANS, BenchError, Session
from reporting.tables import table

INDEX = "spatial"
STARTED = time.monotonic()

PLANNER_SWITCHES = ("seqscan", "indexscan", "indexonlyscan", "bitmapscan")

# The switches to turn off for each kind of scan, and the plan nodes that count.
SCANS = {
    "index": (["bitmapscan", "indexonlyscan"], ["Index Scan"]),
    "index-only": (["bitmapscan"], ["Index Only Scan", "Index Scan"]),
    "covering": (["bitmapscan"], ["Index Only Scan"]),
    "bitmap": (["indexscan"], ["Bitmap Index Scan"]),
}
# As a Query's scan: frtree's planner is free, and the peers get an index-only scan.
COUNTING = "counting"
ANY_SCAN = ["Custom Scan", "Index Only Scan", "Index Scan", "Bitmap Index Scan"]


def without(*scans: str) -> dict[str, str]:
    """The settings that leave the planner only the server's other scans."""
    return NO_CUSTOM_PLANS | {f"enable_{scan}": "off" for scan in scans}


def progress(step: str) -> None:
    print(f"[{time.monotonic() - STARTED:4.0f} s] {step}", file=sys.stderr)


def machine(db: Session) -> str:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    version = db.connection.server_version
    return (
        f"{model[1] if model else platform.machine()}, {os.cpu_count()} cores,"
        f" {memory:.0f} GB, PostgreSQL {version // 10000}.{version % 10000}"
    )


@dataclass
class Choices:
    rows: int
    indexes: list[str]
    files: list[DataFile]
    only: str = ""
    device: Path | None = None
    results: Path | None = None
    # For the suites that run at the default settings:
    pick: str = ""
    explain: bool = False
    existing: bool = False

    def generated(self, name: str, share: float = 1) -> Data:
        return Data(name, round(self.rows * share))

    def from_files(self, shape: str) -> list[Data]:
        return [Data.of(file) for file in self.files if file.shape == shape]

    def sets(self, shape: str, *generated: Data) -> list[Data]:
        """The user's files of this shape or, with no files, the generated sets."""
        return self.from_files(shape) if self.files else list(generated)

    def trials(
        self, db: Session, suite: str, detail: str, sets: list[Data]
    ) -> Iterator[tuple["Trial", Data]]:
        for data in sets:
            if re.search(self.only, data.label(detail)):
                trial = Trial(db, self, suite, data.label(detail))
                trial.progress("loading")
                yield trial, data

    def require_postgis(self, db: Session) -> None:
        db.require("frtree_postgis" if "frtree" in self.indexes else "postgis")


@dataclass
class Query:
    """A subquery, run for each row p of the table probes."""

    sql: str
    scan: str
    probes: int = 20_000
    case: str = ""  # tells apart the same text over different probes

    def joined(self) -> str:
        return (
            f"SELECT sum(answer) FROM probes p, LATERAL ({self.sql}) q(answer)"
            f" WHERE p.n <= {self.probes} /* {self.case} */"
        )


class Trial:
    """One workload on one data set, with each index in turn."""

    def __init__(self, db: Session, choices: Choices, suite: str, label: str) -> None:
        self.db, self.choices, self.suite, self.label = db, choices, suite, label
        self.index, self.turns = "", 1
        self.rows: dict[str, results.Row] = {}
        self.samples: dict[tuple[str, str], list[float]] = {}
        self.answers: dict[str, tuple[str, object]] = {}

    def each_index(self, *among: str, turns: int = 1) -> Iterator[str]:
        """Yield each chosen index's name in turn, then print and save the figures."""
        self.turns = turns
        for self.index in self.choices.indexes * turns:
            if not among or self.index in among:
                self.progress(results.NAMES[self.index])
                if self.index == "frtree":
                    self.db.require("frtree")
                yield self.index
                self.drop()
        self.finish()

    @contextmanager
    def new_connection(self) -> Iterator[None]:
        """Keep queries apart from the state in which a build left its backend."""
        builder, self.db = self.db, Session()
        yield
        self.db.connection.close()
        self.db = builder

    def finish(self) -> None:
        if rows := list(self.rows.values()):
            print(f"\n{table(rows)}\n", flush=True)
            if self.choices.results:
                results.merge(self.choices.results, rows)

    def progress(self, step: str) -> None:
        progress(f"{self.suite}: {self.label}: {step}")

    def record(self, measure: str, value: float, **target: float) -> None:
        """A measure that is recorded several times stands as its median."""
        row = results.Row(self.suite, self.label, measure, {}, target, machine(self.db))
        samples = self.samples.setdefault((measure, self.index), [])
        samples.append(float(value))
        row = self.rows.setdefault(measure, row)
        row.values[self.index] = statistics.median(samples)

    def definition(self, columns: str = "(k)", on: str = "t") -> str:
        place = " TABLESPACE device" if self.choices.device else ""
        return f"CREATE INDEX {INDEX} ON {on} USING {self.index} {columns}{place}"

    def build(self, columns: str = "(k)", on: str = "t") -> float:
        return self.db.run(self.definition(columns, on))

    def drop(self) -> None:
        self.db.run(f"DROP INDEX IF EXISTS {INDEX}")

    def size(self) -> int:
        return int(self.db.value(f"SELECT pg_relation_size('{INDEX}')"))

    def counter(self, expression: str) -> int:
        """Evaluate an expression over the index's cumulative statistics."""
        self.db.run("SELECT pg_stat_force_next_flush()")
        return int(
            self.db.value(
                f"SELECT {expression} FROM pg_statio_user_indexes io"
                " JOIN pg_stat_user_indexes USING (indexrelid)"
                f" WHERE io.indexrelname = '{INDEX}'"
            )
        )

    def agree(self, question: str, answer: object, tolerance: float = 0) -> None:
        first, expected = self.answers.setdefault(question, (self.index, answer))
        if answer != expected and not (
            tolerance and abs(float(str(answer)) - float(str(expected))) <= tolerance
        ):
            raise BenchError(
                f"{self.index} answers {answer} and {first} {expected} to: {question}"
            )

    def planner(self, query: Query, db: Session | None = None) -> str:
        """Steer the planner to the query's kind of scan, and check that it obeys."""
        db = db or self.db
        self.free_planner(db)
        if query.scan == COUNTING and self.index == "frtree":
            nodes = ANY_SCAN
        else:
            kind = "index-only" if query.scan == COUNTING else query.scan
            disabled, nodes = SCANS[kind]
            for name, value in without("seqscan", *disabled).items():
                db.run(f"SET {name} = {value}")
        sql = query.joined()
        plan = db.plan(sql)
        if not any((node, INDEX) in plan for node in nodes):
            raise BenchError(f"no {query.scan} scan of {self.index} in {plan}: {sql}")
        return sql

    def free_planner(self, db: Session | None = None) -> None:
        for name in without(*PLANNER_SWITCHES):
            (db or self.db).run(f"RESET {name}")

    def answer(self, query: Query) -> float:
        answer = self.db.value(self.planner(query))
        self.free_planner()
        return float(answer or 0)

    def probes(self, query: Query) -> int:
        return min(query.probes, int(self.db.value("SELECT count(*) FROM probes")))

    def median_seconds(self, sql: str, compare: bool = True) -> float:
        """The median of three runs after a warm-up, or one long run in each turn."""
        start = time.perf_counter()
        answer = self.db.value(sql)
        is_long = time.perf_counter() - start > 0.5
        if compare:
            self.agree(sql, answer)
        runs = 1 if is_long and self.turns > 1 else 3
        return statistics.median(self.db.run(sql) for _ in range(runs))

    def time(self, query: Query, compare: bool = True) -> float:
        """Microseconds for each probe."""
        seconds = self.median_seconds(self.planner(query), compare)
        self.free_planner()
        return 1e6 * seconds / self.probes(query)

    def per_probe(self, query: Query, counter: str) -> float:
        before = self.counter(counter)
        self.answer(query)
        return (self.counter(counter) - before) / self.probes(query)
