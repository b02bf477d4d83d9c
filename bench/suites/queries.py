"""Whole PostGIS queries on one table: fresh, updated, large, and not in memory."""

import math
import statistics

from harness import memory, pgbench, town
from harness.cold import Chiller
from harness.server import Session
from harness.trial import Choices, without
from harness.whole import Contender, Copies, copies

COUNTS = {
    "Points in a rectangle": 30,
    "Points &&": 15,
    "Buildings in a rectangle": 20,
    "Points in a disc": 20,
}
TARGETS = COUNTS | {"Sum in a polygon": 4, "Corridor": 30, "Line crossing": 50}
SMALL_ROWS = 15

# What GiST might do better than its planner's choice, by the switches turned off.
GIST_PLANS = {
    "index": ["bitmapscan", "seqscan"],
    "bitmap": ["indexscan", "seqscan"],
    "sequential": ["indexscan", "bitmapscan"],
}


def _fresh(tables: Copies, sql: dict[str, str]) -> None:
    tables.trial.db.run("CHECKPOINT")
    for name, ratio in TARGETS.items():
        tables.compare(f"{name}, ms", sql[name], gist=ratio)
    with tables.frtree_on("events", "(geom) INCLUDE (fare)"):
        name = "Sum in a polygon"
        tables.compare(f"{name}, INCLUDE (fare), ms", sql[name], gist=12)


def _small(tables: Copies, place: town.Town, rows: int) -> None:
    """Discs at random places in the rectangle, which hold SMALL_ROWS on average."""
    density = town.RECTANGLE_SHARE * rows / (2 * place.half_side) ** 2
    radius = math.sqrt(SMALL_ROWS / density / math.pi)
    select = f"SELECT id, fare FROM events WHERE ST_DWithin(geom, {{}}, {radius:.6g})"
    step = f"random(-1000000, 1000000) * {place.half_side / 1e6:e}"
    script = (
        f"\\set x {place.x} + {step}\n\\set y {place.y} + {step}\n"
        f"{select.format('ST_Point(:x, :y, 4326)')};\n"
    )
    target = {"off": 1.0}
    for tenth in range(-10, 11):
        sql = select.format(place.point(place.half_side * tenth / 10))
        for contender in tables.contenders(sql, target):
            tables.check_plan(contender)
            tables.run(sql, contender)
    for protocol in ("simple", "prepared") * 5:
        for contender in tables.contenders(script, target):
            settings = tables.settings(contender.index) | contender.settings
            times = pgbench.latencies(script, f"-M {protocol} -t 2500", settings)
            # A new backend first loads its libraries and maps the shared buffers.
            mean = statistics.mean(times[1000:])
            tables.trial.index = contender.name
            tables.trial.record(f"Small query, {protocol}, ms", mean / 1e3, **target)


def _updated(tables: Copies, sql: dict[str, str], rows: int) -> None:
    halved = {name: ratio / 2 for name, ratio in COUNTS.items()}
    for which, condition, targets in (
        ("newest", f"id > {rows - rows // 100}", halved),
        ("random", "hashint4(id + 1) % 100 = 0", dict.fromkeys(COUNTS, 1.0)),
    ):
        tables.everywhere("VACUUM (INDEX_CLEANUP ON) events, buildings")
        tables.everywhere(f"UPDATE events SET fare = fare + 1 WHERE {condition}")
        tables.everywhere(f"UPDATE buildings SET id = id WHERE {condition}")
        for name, ratio in targets.items():
            tables.compare(f"{name}, {which} 1% updated, ms", sql[name], gist=ratio)


def run(db: Session, choices: Choices) -> None:
    sets = choices.sets("boxes", choices.generated("city", 0.8))
    for trial, data in choices.trials(db, "queries", "geometry", sets):
        with copies(trial) as tables:
            town.load(tables, data)
            place = town.Town.fit(db)
            sql = place.queries()
            _fresh(tables, sql)
            for name in ("Heat map", "Tile"):
                tables.compare(f"{name}, ms", sql[name], off=1)
            _small(tables, place, data.rows)
            _updated(tables, sql, data.rows)


def _scan_memory(tables: Copies, sql: str, work_mb: int) -> float:
    """What the query adds to a new backend that has planned it once."""
    db = tables.connect("frtree")
    db.run(f"SET work_mem = '{work_mb}MB'")
    db.plan(sql)
    before = memory.private_mb(db)
    return memory.watch(db, sql)[1] - before


def large(db: Session, choices: Choices) -> None:
    sets = [choices.generated("city", 8)]
    for trial, data in choices.trials(db, "large-queries", "geometry", sets):
        with copies(trial) as tables:
            town.load(tables, data)
            sql = town.Town.fit(db).queries()
            _fresh(tables, sql)
            for work_mb in (4, 64) if "frtree" in tables.sessions else ():
                peak = max(_scan_memory(tables, sql[name], work_mb) for name in TARGETS)
                trial.index = "frtree"
                measure = f"A scan's peak memory, work_mem {work_mb}MB, MB"
                trial.record(measure, peak, limit=work_mb)


def cold(db: Session, choices: Choices) -> None:
    chill = Chiller(db, "buildings", "events")
    place = chill.place
    sets = choices.sets("boxes", choices.generated("city", 0.8))
    for trial, data in choices.trials(db, "cold-queries", f"tables {place}", sets):
        with copies(trial) as tables:
            town.load(tables, data)
            sql = town.Town.fit(db).queries()
            db.run("CHECKPOINT")
            for name in TARGETS:
                contenders = [Contender("frtree", "frtree", sql[name])]
                for plan, disabled in GIST_PLANS.items():
                    settings, indexed = without(*disabled), plan != "sequential"
                    contenders += [
                        Contender("gist", "gist", sql[name], settings, indexed)
                    ]
                tables.race(f"{name}, ms", contenders, {"gist": 1}, chill)
