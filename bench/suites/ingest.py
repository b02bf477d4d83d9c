"""Batches of scattered rows into an indexed table."""

from harness import traffic
from harness.data import Data, create
from harness.probes import Reads
from harness.server import Session
from harness.trial import Choices, Trial


def _measure(trial: Trial, data: Data, kind: str, batches: int) -> None:
    db, reads = trial.db, Reads(kind)
    batch = data.rows // 50
    added = batch * batches
    create(db, "arrivals", Data(data.name, added).keys(db, kind, seed=0.25))
    db.run("CREATE INDEX ON arrivals (id)")
    inserts = [
        f"INSERT INTO t SELECT id + {data.rows}, k FROM arrivals"
        f" WHERE id > {start} AND id <= {start + batch}"
        for start in range(0, added, batch)
    ]
    # Warmed, or the run with no index would pay for reading the arrivals.
    with db.settings({"enable_seqscan": "off"}):
        db.run("SELECT count(k) FROM arrivals WHERE id > 0")
    box = kind == "box"
    short = box and batches == 10
    for index in trial.each_index(turns=3 if short else 1):
        if index == trial.choices.indexes[0]:
            reads.load(db, data)
            unindexed = traffic.measure(db, inserts)
        reads.load(db, data)
        trial.build()
        cost = traffic.measure(db, inserts) - unindexed
        faster = {"gist": 4, "spgist": 4} if short else {}
        trial.record("Time a row, µs", 1e6 * cost.seconds / added, **faster)
        trial.record("WAL bytes a row", cost.wal / added)
        trial.record("Data page bytes a row", cost.written * traffic.PAGE / added)
        trial.record("Both, bytes a row", cost.bytes / added, gist=25 if box else 18)
        trial.record("Pages written", cost.written)
        trial.record("Pages read", cost.read)
        trial.record("Modelled flash time a row, µs", cost.flash_us / added)
        probe = trial.time(reads.over("spot", "count(*)", "index"))
        trial.record("Probe right after, µs", probe, **({"gist": 2} if short else {}))


def _run(db: Session, choices: Choices, suite: str, kind: str, batches: int) -> None:
    sets = [choices.generated("uniform")]
    for trial, data in choices.trials(db, suite, f"{kind}, {batches} batches", sets):
        _measure(trial, data, kind, batches)


def short_run(db: Session, choices: Choices) -> None:
    _run(db, choices, "ingest", "box", 10)
    choices.require_postgis(db)
    _run(db, choices, "ingest", "geometry", 10)


def long_run(db: Session, choices: Choices) -> None:
    _run(db, choices, "long-ingest", "box", 100)
