"""Position reports under an index on space and time."""

from harness.data import Data, create
from harness.server import Session
from harness.trial import Choices, Query, Trial

TRACK = Query(
    "SELECT count(*) FROM t WHERE id = p.id AND seen BETWEEN p.since AND p.until",
    "index-only",
    500,
)
WINDOW = "SELECT count(*) FROM t WHERE k <@ p.area AND seen BETWEEN p.since AND p.until"


def _spans(db: Session, data: Data) -> list[float]:
    """The extents of x, y and time, less stray fixes such as (0, 0)."""
    if not data.file:
        return [30_000, 30_000, 30_000]
    return [
        db.value(
            f"""SELECT percentile_disc(0.999) WITHIN GROUP (ORDER BY {axis})
                     - percentile_disc(0.001) WITHIN GROUP (ORDER BY {axis})
                FROM arrivals"""
        )
        for axis in ("k[0]", "k[1]", "date_part('epoch', seen)")
    ]


def _place(db: Session, width: float, height: float, seconds: float) -> None:
    half = f"point({width / 2}, {height / 2})"
    margin = f"make_interval(secs => {seconds / 2})"
    create(
        db,
        "probes",
        f"""SELECT row_number() OVER () n, id, box(k - {half}, k + {half}) area,
              seen - {margin} since, seen + {margin} until FROM centres""",
    )


def _load(trial: Trial, columns: str) -> float:
    create(trial.db, "t", "TABLE arrivals LIMIT 0")
    trial.build(columns)
    seconds = trial.db.run("INSERT INTO t TABLE arrivals")
    trial.db.run("VACUUM (FREEZE, ANALYZE) t")
    return seconds


def run(db: Session, choices: Choices) -> None:
    db.require("btree_gist")
    sets = choices.sets("traces", choices.generated("walks"))
    for trial, data in choices.trials(db, "spacetime", "point and time", sets):
        create(
            db,
            "arrivals",
            f"""SELECT id, point(x, y) k, to_timestamp(epoch) seen
                FROM ({data.select(db)}) s(id, epoch, x, y) ORDER BY epoch, id""",
        )
        create(db, "centres", "SELECT * FROM arrivals ORDER BY random() LIMIT 2000")
        width, height, duration = _spans(db, data)
        for _ in trial.each_index("frtree", "gist", turns=3):
            trial.record("Load, s", _load(trial, "(k, seen)"), gist=3)
            trial.record("Size, bytes a row", trial.size() / data.rows, gist=7)
            _place(db, width / 10, height / 10, 300)
            window = trial.time(Query(WINDOW, "index-only"))
            trial.record("Window over 5 minutes, µs", window, gist=10)
            for share in (0.01, 0.05, 0.1, 0.2):
                _place(db, width * share, height * share, duration * share)
                window = trial.time(Query(WINDOW, "index-only", 200, f"{share:.0%}"))
                trial.record(f"Window of {share:.0%} of each axis, µs", window)
            trial.record("Load with id, s", _load(trial, "(id, k, seen)"))
            trial.record("Size with id, bytes a row", trial.size() / data.rows)
            _place(db, 0, 0, 3600)
            trial.record("One object's hour, µs", trial.time(TRACK), gist=1)
