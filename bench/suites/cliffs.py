"""Unfriendly queries, where an index can fall far behind GiST or a plain scan."""

import random
import statistics
import threading
import time
from contextlib import closing

from harness.data import Data, create
from harness.server import BenchError, DatabaseError, Session
from harness.trial import INDEX, Choices, Trial

ARRAY_LENGTHS = (100, 1000, 30_000, 100_000)
PARTITIONS = (2000, 10_000)
PAIRS = 300
WINDOWS = 300
NEAREST_OF_ALL = "SELECT FROM t WHERE id % 2 > 1 ORDER BY k <-> point(0, 0) LIMIT 1"


def _squares(db: Session, count: int) -> str:
    """An array of windows that each hold about half a row."""
    create(
        db,
        "windows",
        "SELECT array_agg(box(p, p + '(90,90)')) boxes FROM (SELECT"
        f" point(1e5 * random(), 1e5 * random()) p FROM generate_series(1, {count})) s",
    )
    return "(SELECT boxes FROM windows)::box[]"


def _cancel_delay(db: Session, sql: str, after: float) -> float:
    """Milliseconds from a cancel to its error."""
    sent: list[float] = []

    def cancel() -> None:
        sent.append(time.perf_counter())
        db.connection.cancel()

    timer = threading.Timer(after, cancel)
    timer.start()
    try:
        # The sleep takes a late cancel, which would otherwise hit the next statement.
        db.run(f"{sql}; SELECT pg_sleep(60)")
    except DatabaseError as error:
        if error.pgcode != "57014":
            raise
    timer.join()
    return 1e3 * (time.perf_counter() - sent[0])


def _arrays(trial: Trial, data: Data) -> None:
    db = trial.db
    create(db, "t", data.keys(db, "box"))
    for _ in trial.each_index("frtree", "gist"):
        trial.build()
        db.run("SELECT setseed(0.25)")
        for count in ARRAY_LENGTHS:
            sql = f"SELECT count(id) FROM t WHERE k && ANY ({_squares(db, count)})"
            if not any(index == INDEX for _, index in db.plan(sql)):
                raise BenchError(f"no scan of {trial.index}: {sql}")
            trial.agree(f"{count} boxes", db.value(sql))
            runs = max(3, 10_000 // count)
            seconds = statistics.median(db.run(sql) for _ in range(runs))
            trial.record(f"&& ANY of {count:,} boxes, ms", 1e3 * seconds, gist=2)
        delays = [
            _cancel_delay(db, scan, after)
            for scan in (sql, NEAREST_OF_ALL)
            for after in (0.01, 0.02, 0.04, 0.07, 0.1)
        ]
        trial.record("Longest wait for a cancel, ms", max(delays), limit=100)
        if trial.index == "frtree":
            _further_values(trial, data)


def _further_values(trial: Trial, data: Data) -> None:
    values = random.Random(1).sample(range(data.rows), data.rows // 25)
    sql = f"SELECT count(k) FROM t WHERE id = ANY ('{{{str(values)[1:-1]}}}')"
    trial.drop()
    plain = trial.median_seconds(sql)
    trial.build("(id, k)")
    trial.record(
        f"id = ANY of {len(values):,} values, over the time with no index",
        trial.median_seconds(sql) / plain,
        limit=1,
    )


def _first_query(cache: str) -> float:
    with closing((db := Session()).connection):
        db.run(f"SET frtree.cache = {cache}; SET enable_seqscan = off")
        return db.run("SELECT count(*) FROM t WHERE k <@ box '(0,0),(2,2)'")


def _partitions(trial: Trial, count: int) -> None:
    db = trial.db
    for _ in trial.each_index("frtree"):
        db.run("DROP TABLE IF EXISTS t")
        db.run("CREATE TABLE t (id int, k point) PARTITION BY LIST ((id / 100))")
        # In two levels, since each new partition makes the server list its siblings.
        for n in range(-(-count // 100)):
            db.run(
                f"CREATE TABLE t{n} PARTITION OF t FOR VALUES IN ({n})"
                " PARTITION BY LIST (id);"
                + ";".join(
                    f"CREATE TABLE t{n}_{i} PARTITION OF t{n} FOR VALUES IN ({i})"
                    for i in range(100 * n, 100 * n + 100)
                )
            )
        db.run(
            f"INSERT INTO t SELECT n - 1, '(1,1)' FROM generate_series(1, {count}) n"
        )
        trial.build()
        _first_query("off")
        off = _first_query("off")
        trial.record(
            "First query, over the cache off", _first_query("on") / off, limit=2
        )
        db.run("DROP TABLE t")


def _is_aborted(sessions: list[Session], places: random.Random) -> bool:
    """Each session looks at a spot of its own, then puts a point there."""
    spots = [(places.uniform(0, 1e5), places.uniform(0, 1e5)) for _ in sessions]
    try:
        for db, spot in zip(sessions, spots):
            db.run("BEGIN ISOLATION LEVEL SERIALIZABLE")
            window = f"box(point{spot} - '(500,500)', point{spot} + '(500,500)')"
            db.run(f"SELECT count(*) FROM t WHERE k <@ {window}")
        for db, spot in zip(sessions, spots):
            db.run(f"INSERT INTO t VALUES (0, point{spot})")
        for db in sessions:
            db.run("COMMIT")
    except DatabaseError as error:
        if error.pgcode != "40001":
            raise
        for db in sessions:
            db.run("ROLLBACK")
        return True
    return False


def _serializable(trial: Trial, data: Data) -> None:
    for _ in trial.each_index("frtree", "gist"):
        create(trial.db, "t", data.keys(trial.db, "point"))
        trial.build()
        sessions, places = [Session(), Session()], random.Random(1)
        for db in sessions:
            db.run("SET synchronous_commit = off")
        aborted = sum(_is_aborted(sessions, places) for _ in range(PAIRS))
        trial.record(f"Unrelated pairs aborted, of {PAIRS}", aborted, limit=15)
        for db in sessions:
            db.connection.close()


def _estimates(trial: Trial, data: Data) -> None:
    """Windows around rows, from 0.01% to 30% of the data's extent on each side."""
    db = trial.db
    create(db, "t", data.keys(db, "point"))
    windows = db.rows(
        "SELECT box(k - half, k + half)::text FROM"
        " (SELECT max(k[0]) - min(k[0]) width, max(k[1]) - min(k[1]) height FROM t) e,"
        f" (SELECT k FROM t ORDER BY random() LIMIT {WINDOWS}) s, LATERAL"
        " (SELECT point(width * 0.15 * 0.0003 ^ random(),"
        " height * 0.15 * 0.0003 ^ random()) half WHERE k IS NOT NULL) h"
    )
    for _ in trial.each_index("frtree", "gist"):
        trial.build()
        errors, planning = [], []
        for (window,) in windows:
            sql = f"SELECT FROM t WHERE k <@ box '{window}'"
            rows = db.value(f"SELECT count(*) FROM ({sql}) s")
            plan = db.value(f"EXPLAIN (SUMMARY, FORMAT JSON) {sql}")[0]
            if rows >= 100:
                ratio = plan["Plan"]["Plan Rows"] / rows
                errors.append(max(ratio, 1 / ratio))
                planning.append(1e3 * plan["Planning Time"])
        if errors:
            trial.record(
                "Worst estimate of 100 rows or more, times", max(errors), limit=2
            )
            trial.record("Planning, µs", statistics.median(planning))


def run(db: Session, choices: Choices) -> None:
    places = choices.sets("points", choices.generated("places", 0.2))
    for trial, data in choices.trials(db, "cliffs", "estimates", places):
        _estimates(trial, data)
    if not choices.files:
        boxes = [choices.generated("uniform", 0.5)]
        for trial, data in choices.trials(db, "cliffs", "arrays", boxes):
            _arrays(trial, data)
        points = [Data("uniform", 20_000)]
        for trial, data in choices.trials(db, "cliffs", "serializable", points):
            _serializable(trial, data)
        tables = [choices.generated("partitions", count / 1e6) for count in PARTITIONS]
        for trial, data in choices.trials(db, "cliffs", "one row each", tables):
            _partitions(trial, data.rows)
    db.run("DROP TABLE IF EXISTS t, windows")
