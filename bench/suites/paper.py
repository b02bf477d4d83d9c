"""FR-Tree's own experiment: insert buildings, then query, update and delete shares."""

from dataclasses import replace

from harness import traffic
from harness.data import create
from harness.server import Session
from harness.trial import Choices, Query, Trial

PERCENTAGES = (10, 20, 30, 40, 50)

# Up to 0.0001 on each axis: about ten metres, for coordinates in degrees.
MOVED = ", ".join(
    "point({}, {})".format(
        *(
            f"(round((k[{corner}])[{axis}] * 1e6)"
            f" + hashint4extended(id, {axis}) % 101) / 1e6"
            for axis in (0, 1)
        )
    )
    for corner in (0, 1)
)


def _record(trial: Trial, step: str, statements: list[str]) -> None:
    cost = traffic.measure(trial.db, statements)
    trial.record(f"{step}, ms", 1e3 * cost.seconds)
    trial.record(f"{step}, modelled flash time, ms", cost.flash_us / 1e3)


def _empty(trial: Trial) -> None:
    create(trial.db, "t", "TABLE arrivals LIMIT 0")
    trial.build()


def _windows(trial: Trial, percent: int) -> float:
    side = (percent / 100) ** 0.5
    create(
        trial.db,
        "probes",
        f"""SELECT n, box(point(x, y), point(x + w * {side}, y + h * {side})) area
            FROM (SELECT min((k[1])[0]) x0, max((k[0])[0]) - min((k[1])[0]) w,
                         min((k[1])[1]) y0, max((k[0])[1]) - min((k[1])[1]) h
                  FROM arrivals) extent, generate_series(0, 8) n,
            LATERAL (SELECT x0 + w * {1 - side} * (n % 3) / 2 x,
                            y0 + h * {1 - side} * (n / 3) / 2 y) corner""",
    )
    count = "SELECT count(*) FROM t WHERE k && p.area"
    return trial.time(Query(count, "index-only", case=f"{percent}%"))


def run(db: Session, choices: Choices) -> None:
    sets = choices.sets("boxes", choices.generated("city", 0.1))
    sets = [replace(data, rows=min(data.rows, 100_000)) for data in sets]
    insert = "INSERT INTO t TABLE arrivals"
    for trial, data in choices.trials(db, "paper", "box", sets):
        create(db, "arrivals", data.keys(db, "box"))
        for _ in trial.each_index():
            _empty(trial)
            _record(trial, "Insert", [insert])
            db.run("VACUUM (FREEZE, ANALYZE) t")
            for percent in PERCENTAGES:
                trial.record(f"Window of {percent}%, µs", _windows(trial, percent))
            for percent in PERCENTAGES:
                _empty(trial)
                db.run(insert)
                share = f"WHERE abs(hashint4(id) % 100) < {percent}"
                update = f"UPDATE t SET k = box({MOVED}) {share}"
                _record(trial, f"Update {percent}%", [update, "VACUUM t"])
                delete = f"DELETE FROM t {share}"
                _record(trial, f"Delete {percent}%", [delete, "VACUUM t"])
