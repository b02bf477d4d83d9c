"""Whole queries: plain SQL, timed at the client, under the planner's own choice.

Each index has a schema with its own copy of every table, and a connection that
looks there first, so one text serves all of them:

    with copies(trial) as tables:
        tables.load("events", "SELECT ...")
        tables.compare("Points in a disc, ms", "SELECT count(*) FROM events ...")
"""

import statistics
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field

from harness.results import Target
from harness.server import NO_CUSTOM_PLANS, BenchError, Session
from harness.trial import Trial

# A plan runs once a turn, until the turns or its seconds are used up.
TURNS, SECONDS = 9, 2.0
# A first run is a warm-up, unless it is so long that warming cannot show in it.
LONGEST_WARM_UP = 0.5


def check_all_visible(db: Session, table: str) -> None:
    """Fails unless each page with rows is all-visible, in a table loaded in bulk.

    From PostgreSQL 16 a bulk load extends a table by many pages at once.  Those that
    it does not fill stay at the end, counted in relpages and never all-visible.
    """
    filled = f"(SELECT coalesce((max(ctid)::text::point)[0] + 1, 0) FROM {table})"
    seen = f"(SELECT relallvisible FROM pg_class WHERE oid = '{table}'::regclass)"
    if not db.value(f"SELECT {seen} >= {filled}"):
        raise BenchError(f"VACUUM left pages of {table} not all-visible")


@dataclass
class Contender:
    """One way to run a query."""

    name: str  # its column in the results, where the best of that name stands
    index: str  # whose copies it reads
    sql: str
    settings: dict[str, str] = field(default_factory=dict)
    indexed: bool = True  # whether its plan has to name an index
    case: str = ""  # tells apart contenders whose rows may differ


class Copies:
    """The originals are in the schema public, where trial.db sees them."""

    def __init__(self, trial: Trial) -> None:
        self.trial, self.tables = trial, set[str]()
        chosen = [name for name in ("frtree", "gist") if name in trial.choices.indexes]
        if not chosen:
            raise BenchError("whole queries need frtree or gist among --indexes")
        self.sessions = {index: self.connect(index) for index in chosen}

    @staticmethod
    def settings(index: str) -> dict[str, str]:
        """What a connection needs; the server has memoizing off for the probes."""
        return {"search_path": f"with_{index},public", "enable_memoize": "on"}

    def connect(self, index: str) -> Session:
        db = Session()
        for setting in self.settings(index).items():
            db.cursor.execute("SELECT set_config(%s, %s, false)", setting)
        return db

    def each(self) -> Iterator[tuple[str, Session]]:
        """Each index and its connection, with the trial ready to record for it."""
        for self.trial.index, db in self.sessions.items():
            yield self.trial.index, db

    def everywhere(self, sql: str) -> None:
        for db in self.sessions.values():
            db.run(sql)

    def load(self, table: str, query: str, columns: str = "(geom)") -> None:
        """Copy a query's rows for each index; with no columns, build no index."""
        self.trial.progress(f"loading {table}")
        self.tables.add(table)
        self.trial.db.run(f"DROP TABLE IF EXISTS {table}")
        self.trial.db.run(f"CREATE UNLOGGED TABLE {table} AS {query}")

        def copy(index: str) -> None:
            db, own = self.sessions[index], f"with_{index}.{table}"
            db.run(f"DROP TABLE IF EXISTS {own}")
            db.run(f"CREATE TABLE {own} AS TABLE public.{table}")

        def freeze(index: str) -> None:
            db = self.sessions[index]
            db.run(f"VACUUM (FREEZE) {table}")
            check_all_visible(db, table)

        def build(index: str) -> None:
            self.sessions[index].run(f"SELECT pg_prewarm('{table}')")
            if columns:
                self.build(index, table, columns)

        # In steps, as one copy's transaction would hold back the other's VACUUM.
        with ThreadPoolExecutor() as pool:
            for step in (copy, freeze, build):
                list(pool.map(step, self.sessions))

    def build(self, index: str, table: str, columns: str = "(geom)") -> float:
        """Build or replace the one index of a copy; returns the seconds."""
        db, name = self.sessions[index], f"{table}_{index}"
        place = " TABLESPACE device" if self.trial.choices.device else ""
        db.run(f"DROP INDEX IF EXISTS {name}")
        seconds = db.run(
            f"CREATE INDEX {name} ON {table} USING {index} {columns}{place}"
        )
        db.run(f"ANALYZE {table}; SELECT pg_prewarm('{name}')")
        return seconds

    def size(self, index: str, table: str) -> int:
        sql = f"SELECT pg_relation_size('{table}_{index}')"
        return int(self.sessions[index].value(sql))

    @contextmanager
    def frtree_on(self, table: str, columns: str) -> Iterator[None]:
        """Give frtree another index for a while; GiST keeps the one that it has."""
        if "frtree" in self.sessions:
            self.build("frtree", table, columns)
        yield
        if "frtree" in self.sessions:
            self.build("frtree", table)

    def contenders(self, sql: str, target: Target) -> list[Contender]:
        """A target against "off" enters frtree again, without its custom plans."""
        entered = [Contender(index, index, sql) for index in self.sessions]
        if "off" in target and "frtree" in self.sessions:
            entered.append(Contender("off", "frtree", sql, NO_CUSTOM_PLANS))
        return entered

    def compare(self, measure: str, sql: str, **target: float) -> None:
        """Record a query's milliseconds under each index."""
        self.race(measure, self.contenders(sql, target), target)

    def race(
        self,
        measure: str,
        contenders: list[Contender],
        target: Target,
        before_run: Callable[[Contender], None] = lambda _: None,
    ) -> None:
        """Record median milliseconds.  Runs alternate, as a machine's speed drifts."""
        self.trial.progress(measure)
        entered = [each for each in contenders if each.index in self.sessions]
        times: list[list[float]] = [[] for _ in entered]
        for contender in entered:
            self.check_plan(contender)
        for turn in range(1 + TURNS):
            for contender, own in zip(entered, times):
                if sum(own) < SECONDS:
                    before_run(contender)
                    seconds = self.run(measure, contender)
                    if turn or seconds > LONGEST_WARM_UP:
                        own.append(seconds)
        medians: dict[str, list[float]] = {}
        for contender, own in zip(entered, times):
            medians.setdefault(contender.name, []).append(statistics.median(own))
        for self.trial.index, figures in medians.items():
            self.trial.record(measure, 1e3 * min(figures), **target)

    def uses_index(self, contender: Contender) -> bool:
        db = self.sessions[contender.index]
        with db.settings(contender.settings):
            named = {index for _, index in db.plan(contender.sql)}
        return any(f"{table}_{contender.index}" in named for table in self.tables)

    def check_plan(self, contender: Contender) -> None:
        if contender.indexed and not self.uses_index(contender):
            raise BenchError(f"the plan ignores {contender.name}: {contender.sql}")

    def run(self, question: str, contender: Contender) -> float:
        """The seconds of one run, whose rows must be those of every other run."""
        db = self.sessions[contender.index]
        with db.settings(contender.settings):
            start = time.perf_counter()
            rows = db.rows(contender.sql)
            seconds = time.perf_counter() - start
        self.trial.index = contender.name
        self.trial.agree(f"{question} {contender.case}", sorted(rows, key=repr))
        return seconds


@contextmanager
def copies(trial: Trial) -> Iterator[Copies]:
    """At the end, print and save the trial's figures, and drop its tables."""
    trial.choices.require_postgis(trial.db)
    trial.db.require("pg_prewarm")
    tables = Copies(trial)
    for index in tables.sessions:
        trial.db.run(f"DROP SCHEMA IF EXISTS with_{index} CASCADE")
        trial.db.run(f"CREATE SCHEMA with_{index}")
    try:
        yield tables
    finally:
        # Each figure so far is of a query whose answers agreed.
        trial.finish()
        for db in tables.sessions.values():
            db.connection.close()
    for index in tables.sessions:
        trial.db.run(f"DROP SCHEMA with_{index} CASCADE")
    for table in tables.tables:
        trial.db.run(f"DROP TABLE {table}")
