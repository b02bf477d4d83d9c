"""What writers cost each other: rewrites of the root, and a fleet that never rests."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from harness import pgbench
from harness.data import NORMAL, Data, create
from harness.server import BenchError, Session
from harness.trial import INDEX, Choices, Query, Trial

# The indexed columns, and the position of the nth arrival.
ARRIVALS = {
    "a new timestamp for each row": ("(k, seen)", "1e5 * random(), 1e5 * random()"),
    "new ground": ("(k)", "1e5 * n / {rows}, 1e5 * random()"),
    "a moving hot spot": (
        "(k)",
        f"1e5 * n / {{rows}} + {NORMAL}, 5e4 * n / {{rows}} + {NORMAL}",
    ),
}
NEARBY = """SELECT count(*) FROM t
    WHERE k <@ box(p.k - point(50, 50), p.k + point(50, 50))"""
RECENT = " AND seen BETWEEN p.seen - interval '150 s' AND p.seen"

FLEETS = (2_000, 50_000)
FLEET = r"""
\set id random(1, {vehicles})
\set x random(0, 1000000)
\set y random(0, 1000000)
\if random(1, 10) > 1
UPDATE t SET k = ST_Translate(k, :x::int / 5e8 - 1e-3, :y::int / 5e8 - 1e-3)
    WHERE id = :id;
\else
{nearest};
\endif
"""
NEAREST = """SELECT id FROM t
    ORDER BY k <-> ST_SetSRID(ST_MakePoint(10 + {x} / 1e6::float8,
                                           50 + {y} / 1e6::float8), 4326) LIMIT 5"""


def _wal_position(db: Session) -> str:
    """A commit first, which writes out whatever came before."""
    db.run("SELECT pg_logical_emit_message(true, '', '')")
    return str(db.value("SELECT pg_current_wal_flush_lsn()"))


def _root_rewrites(db: Session, start: str) -> int:
    return int(
        db.value(
            rf"""SELECT count(*)
                 FROM pg_get_wal_records_info('{start}', '{_wal_position(db)}')
                 WHERE block_ref ~ format('/%s fork main blk 1\M',
                                          pg_relation_filenode('{INDEX}'))"""
        )
    )


def _arrivals(db: Session, choices: Choices) -> None:
    db.require("btree_gist")
    db.require("pg_walinspect")
    sets = [choices.generated(name, 0.2) for name in ARRIVALS]
    for trial, data in choices.trials(db, "writers", "point", sets):
        columns, position = ARRIVALS[data.name]
        db.run("SELECT setseed(0.5)")
        create(
            db,
            "arrivals",
            f"""SELECT point({position.format(rows=data.rows)}) k,
                  to_timestamp(1.7e9 + n / 30.0) seen
                FROM generate_series(1, {data.rows}) n""",
        )
        create(
            db,
            "probes",
            """SELECT row_number() OVER () n, *
               FROM (TABLE arrivals ORDER BY random() LIMIT 5000) s""",
        )
        window = Query(NEARBY + RECENT * ("seen" in columns), "index-only")
        for index in trial.each_index("frtree", "gist"):
            create(db, "t", "TABLE arrivals LIMIT 0")
            trial.build(columns)
            start = _wal_position(db)
            seconds = db.run("INSERT INTO t TABLE arrivals")
            if index == "frtree":
                share = 100 * _root_rewrites(db, start) / data.rows
                trial.record("Inserts that rewrite the root, %", share, limit=1)
            trial.record("Insert, µs", 1e6 * seconds / data.rows)
            db.run("VACUUM (FREEZE, ANALYZE) t")
            trial.record("Window afterwards, µs", trial.time(window))


@contextmanager
def _autovacuum(db: Session) -> Iterator[None]:
    """It wakes every second, as these runs last only a few."""
    settings = {"autovacuum": "on", "autovacuum_naptime": "1"}
    for name, value in settings.items():
        db.run(f"ALTER SYSTEM SET {name} = {value}")
    db.run("SELECT pg_reload_conf()")
    yield
    for name in settings:
        db.run(f"ALTER SYSTEM RESET {name}")
    db.run("SELECT pg_reload_conf()")


def _drive(trial: Trial, vehicles: int, transactions: int) -> None:
    db = trial.db
    db.run("SELECT setseed(0.5)")
    create(
        db,
        "t",
        f"""SELECT id, ST_SetSRID(ST_MakePoint(10 + random(), 50 + random()), 4326) k
            FROM generate_series(1, {vehicles}) id""",
    )
    db.run("ALTER TABLE t ADD PRIMARY KEY (id)")
    trial.build()
    nearest = NEAREST.format(x=500_000, y=500_000)
    if ("Index Scan", INDEX) not in db.plan(nearest):
        raise BenchError(f"no scan of {trial.index} in: {nearest}")

    script = FLEET.format(
        vehicles=vehicles, nearest=NEAREST.format(x=":x::int", y=":y::int")
    )
    start, began = _wal_position(db), time.perf_counter()
    options = f"-M prepared -c 2 -j 2 -t {transactions // 2}"
    pgbench.latencies(script, options, {"synchronous_commit": "off"})
    seconds = time.perf_counter() - began
    wal = db.value(f"SELECT '{_wal_position(db)}'::pg_lsn - '{start}'")
    trial.record("Transactions a second", transactions / seconds, gist=1)
    trial.record("WAL, bytes a transaction", float(wal) / transactions, gist=1)

    found = db.rows(nearest)
    with db.settings({"enable_indexscan": "off"}):
        if found != db.rows(nearest):
            raise BenchError(f"{trial.index} differs from a sequential scan: {nearest}")


def _fleets(db: Session, choices: Choices) -> None:
    choices.require_postgis(db)
    sets = [Data("live fleet", vehicles) for vehicles in FLEETS]
    with _autovacuum(db):
        for trial, data in choices.trials(db, "writers", "geometry", sets):
            for _ in trial.each_index("frtree", "gist", turns=3):
                _drive(trial, data.rows, choices.rows // 10)


def run(db: Session, choices: Choices) -> None:
    _arrivals(db, choices)
    _fleets(db, choices)
