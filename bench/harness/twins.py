"""Two databases that differ only in USING gist and USING frtree.

They run at PostgreSQL's default settings, but for shared_buffers.  The rows are loaded
once and the database is cloned, so both have the same pages and the same statistics.
"""

import hashlib
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass

from harness.server import BenchError, Session, serve
from harness.trial import Choices, progress

METHODS = ("frtree", "gist")


@dataclass
class Schema:
    """What the two databases hold."""

    name: str
    statements: list[str]  # these make the tables, with their keys and B-trees
    spatial: list[tuple[str, str]]  # the table and column of each spatial index

    def database(self, method: str) -> str:
        return f"bench_{self.name}_{method}"

    @property
    def digest(self) -> str:
        """Tells whether databases kept from an earlier run hold these rows."""
        return hashlib.sha256(repr(self).encode()).hexdigest()


def _is_loaded(db: Session, schema: Schema) -> bool:
    digests = db.rows(
        "SELECT shobj_description(oid, 'pg_database') FROM pg_database"
        f" WHERE datname IN {tuple(map(schema.database, METHODS))}"
    )
    return digests == [(schema.digest,)] * len(METHODS)


def _load(db: Session, schema: Schema) -> None:
    original, clone = schema.database("gist"), schema.database("frtree")
    for database in (original, clone):
        db.run(f"DROP DATABASE IF EXISTS {database}")
    db.run(f"CREATE DATABASE {original}")
    progress(f"{schema.name}: loading")
    loader = Session(original)
    with closing(loader.connection):
        loader.require("frtree_postgis")
        loader.require("pg_prewarm")
        # Workers would deal out the random numbers and the rows in no fixed order.
        loader.run("SET max_parallel_workers_per_gather = 0; SET jit = off")
        loader.run("SET work_mem = '256MB'; SET maintenance_work_mem = '256MB'")
        loader.run("SELECT setseed(0.5)")
        for statement in schema.statements:
            loader.run(statement)
        # Counted after the VACUUM, the inserts would make autovacuum analyse this
        # database again, and not its clone.
        loader.run("SELECT pg_stat_force_next_flush()")
        loader.run("VACUUM (FREEZE, ANALYZE)")
    db.run(f"CREATE DATABASE {clone} TEMPLATE {original} STRATEGY file_copy")
    for method in METHODS:
        progress(f"{schema.name}: building {method} indexes")
        builder = Session(schema.database(method))
        with closing(builder.connection):
            for table, column in schema.spatial:
                builder.run(f"CREATE INDEX ON {table} USING {method} ({column})")
        db.run(f"COMMENT ON DATABASE {schema.database(method)} IS '{schema.digest}'")
    db.run("CHECKPOINT")


def _warm(database: str) -> None:
    db = Session(database)
    with closing(db.connection):
        db.run(
            "SELECT pg_prewarm(oid) FROM pg_class WHERE relkind IN ('r', 'i')"
            " AND relnamespace = 'public'::regnamespace"
        )


@contextmanager
def server(choices: Choices, buffers: str) -> Iterator[Session]:
    """A throwaway server, or with --existing the one that libpq's variables name."""
    if not set(METHODS) <= set(choices.indexes):
        raise BenchError("this suite needs frtree and gist among --indexes")
    with ExitStack() as stack:
        if choices.existing:
            db = Session()
            stack.callback(db.connection.close)
        else:
            db = stack.enter_context(serve(buffers, settings={}))
        yield db


def prepare(db: Session, schema: Schema) -> None:
    """Make the two databases, unless an earlier run left them, and read them in."""
    if not _is_loaded(db, schema):
        _load(db, schema)
    for method in METHODS:
        _warm(schema.database(method))
