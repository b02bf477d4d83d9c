"""A window that rolls through time, and leaves one row in a thousand behind."""

from harness.server import Session
from harness.trial import INDEX, Choices, Trial

TURNOVERS = 20
ROUNDS_A_TURNOVER = 4


def _roll(trial: Trial, rows: int) -> list[int]:
    """The index's size after each turnover."""
    db, batch = trial.db, rows // ROUNDS_A_TURNOVER
    db.run("DROP TABLE IF EXISTS t")
    db.run("CREATE UNLOGGED TABLE t (id int, at timestamptz, k point)")
    db.run("SELECT setseed(0)")
    trial.build("(k, at)")
    sizes = []
    for last in range(batch, TURNOVERS * rows + 1, batch):
        db.run(
            f"""INSERT INTO t SELECT id, to_timestamp(id),
                  point(round(random() * 1e5), round(random() * 1e5))
                FROM generate_series({last - batch + 1}, {last}) id"""
        )
        db.run(f"DELETE FROM t WHERE id <= {last - rows} AND id % 1000 <> 0")
        db.run("VACUUM t")
        sizes.append(trial.size())
    return sizes[ROUNDS_A_TURNOVER - 1 :: ROUNDS_A_TURNOVER]


def run(db: Session, choices: Choices) -> None:
    sets = [choices.generated("rolling window with survivors", 0.1)]
    for trial, data in choices.trials(db, "rolling", "point and time", sets):
        for _ in trial.each_index("frtree"):
            sizes = _roll(trial, data.rows)
            db.run(f"REINDEX INDEX {INDEX}")
            rebuilt = sizes[-1] / trial.size()
            growth = sizes[-1] / sizes[TURNOVERS // 2 - 1]
            trial.record("Size after 20 turnovers, over a rebuild's", rebuilt, limit=2)
            trial.record(
                "Size after 20 turnovers, over that after 10", growth, limit=1.1
            )
