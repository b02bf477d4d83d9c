"""Indexes that were not bulk-built: moving objects, and growth from empty."""

from dataclasses import replace

from harness.data import create
from harness.probes import Reads
from harness.server import Session
from harness.trial import INDEX, Choices, Trial

ROUNDS = 10
LEVEL = "Size after twenty, bytes a row"


def _move(number: int) -> str:
    """Steps come from the id, so that every index sees the same moves."""
    x, y = (
        f"round((k[1])[{axis}] * 100)"
        f" + hashint4extended(id, {2 * number + axis}) % 50001"
        for axis in (0, 1)
    )
    return f"""UPDATE t SET k = box(point(({x}) / 100, ({y}) / 100),
                 point(({x} + 1000) / 100, ({y} + 1000) / 100))"""


def _rounds(db: Session, first: int) -> tuple[float, float]:
    """The seconds spent in UPDATE and in VACUUM."""
    updating = vacuuming = 0.0
    for number in range(first, first + ROUNDS):
        updating += db.run(_move(number))
        vacuuming += db.run("VACUUM t")
    return updating, vacuuming


def _beside_fresh_build(trial: Trial, reads: Reads) -> None:
    worn = trial.time(reads.probe)
    trial.record("Probe, µs", worn)
    trial.db.run(f"REINDEX INDEX {INDEX}")
    trial.record(
        "Probe over a fresh build's", worn / trial.time(reads.probe), limit=1.5
    )


def moving(db: Session, choices: Choices) -> None:
    sets = [choices.generated("uniform", 0.2)]
    for trial, data in choices.trials(db, "moving", "box", sets):
        reads = Reads("box")
        for index in trial.each_index(turns=3):
            reads.load(db, data)
            trial.build()
            updating, vacuuming = _rounds(db, 0)
            size = trial.size()
            trial.record("Size after ten rounds, bytes a row", size / data.rows, gist=6)
            trial.record("Update, µs", 1e6 * updating / ROUNDS / data.rows, gist=1.5)
            trial.record("VACUUM, ms", 1e3 * vacuuming / ROUNDS, gist=1)
            reads.choose(db)
            _beside_fresh_build(trial, reads)

            reads.load(db, data)
            trial.build()
            reads.fit(trial, "small", 100)
            for number in range(ROUNDS):
                db.run(_move(number))
            window = trial.time(replace(reads.window, probes=5000))
            trial.record("Window of 100, never vacuumed, µs", window, gist=1)

            if index == "frtree" and LEVEL not in trial.rows:
                reads.load(db, data)
                trial.build()
                _rounds(db, 0)
                _rounds(db, ROUNDS)
                trial.record(LEVEL, trial.size() / data.rows)


def grown(db: Session, choices: Choices) -> None:
    orders = ("uniform", "sorted", "track", "continents")
    sets = choices.sets("boxes", *(choices.generated(name, 0.2) for name in orders))
    for trial, data in choices.trials(db, "grown", "box, from empty", sets):
        reads = Reads("box")
        create(db, "arrivals", data.keys(db, "box"))
        for _ in trial.each_index(turns=3):
            create(db, "t", "TABLE arrivals LIMIT 0")
            trial.build()
            seconds = db.run("INSERT INTO t TABLE arrivals")
            trial.record("Insert, µs", 1e6 * seconds / data.rows)
            db.run("VACUUM (FREEZE, ANALYZE) t")
            trial.record("Size, bytes a row", trial.size() / data.rows)
            reads.choose(db)
            _beside_fresh_build(trial, reads)
