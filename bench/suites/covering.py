"""Rows that come from the index alone: included geometries and text."""

import random

from harness import town
from harness.cold import Chiller
from harness.data import Data
from harness.server import Session
from harness.trial import Choices
from harness.whole import Copies, copies

COVERING = "(geom) INCLUDE (id, geom)"
NAMES = 3000

# How a coordinate is written, and how many times smaller than GiST's the index is.
PRECISIONS = {
    "short decimals": ("round(({})::numeric, 6)::float8", 5),
    "full doubles": ("{} + (hashint4(id) & 1048575) * pi() / 1e13", 3),
}


def _names() -> str:
    """An SQL array of names of two words, with 15 letters on average."""
    rng = random.Random(1)

    def word() -> str:
        syllables = (
            rng.choice("bcdfghjklmnprstvwz")
            + rng.choice("aeiou")
            + rng.choice(["", *"ln"])
            for _ in range(rng.randint(2, 3))
        )
        return "".join(syllables).capitalize()

    return f"'{{{','.join(f'{word()} {word()}' for _ in range(NAMES))}}}'::text[]"


def _load_events(tables: Copies, data: Data, precision: str, columns: str) -> None:
    """A point in the middle of each of the data's boxes, in random order."""
    x, y = (PRECISIONS[precision][0].format(f"({a}0 + {a}1) / 2") for a in "xy")
    tables.load(
        "events",
        f"""SELECT row_number() OVER ()::int id, name, geom
            FROM (SELECT ({_names()})[1 + (hashint4(-id) & 2147483647) % {NAMES}] name,
                         ST_Point({x}, {y}, 4326) geom
                  FROM ({data.select(tables.trial.db)}) s(id, x0, y0, x1, y1)
                  ORDER BY hashint4(id), id) shuffled""",
        columns,
    )


def _size(tables: Copies, name: str, table: str, columns: str, **target: float) -> None:
    for index, db in tables.each():
        tables.build(index, table, columns)
        size = tables.size(index, table) / db.value(f"SELECT count(*) FROM {table}")
        tables.trial.record(f"Size, {name}, bytes a row", size, **target)


def _window(db: Session, place: town.Town, share: float) -> str:
    """The square about the town's centre that holds this share of the events."""
    half_side = db.value(
        f"""SELECT percentile_disc({share}) WITHIN GROUP (ORDER BY
                greatest(abs(ST_X(geom) - ({place.x})), abs(ST_Y(geom) - ({place.y}))))
            FROM (SELECT geom FROM events LIMIT 100000) sample"""
    )
    return place.envelope(half_side, half_side)


def _queries(tables: Copies) -> None:
    place = town.Town.fit(tables.trial.db)
    rectangle = place.envelope(place.half_side, place.half_side)
    heat_map = (
        f"SELECT ST_SnapToGrid(geom, {place.half_side / 10:.6g}), count(*)"
        f" FROM events WHERE geom && {rectangle} GROUP BY 1"
    )
    nearest = (
        "SELECT sum(d) FROM (SELECT geom <-> {0} d FROM events"
        " ORDER BY geom <-> {0} LIMIT 1000) s"
    ).format(place.point())
    tables.compare("Heat map by &&, ms", heat_map, gist=1)
    with tables.frtree_on("events", "(geom) INCLUDE (geom)"):
        tables.compare("Heat map by &&, INCLUDE (geom), ms", heat_map, gist=5)
        tables.compare("Nearest 1,000, INCLUDE (geom), ms", nearest)


def run(db: Session, choices: Choices) -> None:
    sets = choices.sets("boxes", choices.generated("city", 0.5))
    for trial, data in choices.trials(db, "covering", "geometry", sets):
        with copies(trial) as tables:
            for precision, (_, ratio) in PRECISIONS.items():
                _load_events(tables, data, precision, "")
                _size(tables, precision, "events", COVERING, gist=ratio)
                named = "(geom) INCLUDE (id, name, geom)"
                _size(tables, f"{precision} and a name", "events", named, gist=3)
            for index in tables.sessions:
                tables.build(index, "events")
            _queries(tables)

            tables.load(
                "buildings",
                f"""SELECT id, ST_MakeEnvelope(x0, y0, x1, y1, 4326) geom
                    FROM ({data.select(db)}) s(id, x0, y0, x1, y1)""",
                "",
            )
            _size(tables, "buildings", "buildings", COVERING)


def cold(db: Session, choices: Choices) -> None:
    chill = Chiller(db, "events")
    sets = choices.sets("boxes", choices.generated("city", 0.8))
    for trial, data in choices.trials(
        db, "cold-covering", f"table {chill.place}", sets
    ):
        with copies(trial) as tables:
            _load_events(tables, data, "short decimals", "(geom)")
            if "frtree" in tables.sessions:
                tables.build("frtree", "events", COVERING)
            window = _window(db, town.Town.fit(db), 0.01)
            sql = f"SELECT id, geom FROM events WHERE geom && {window}"
            db.run("CHECKPOINT")

            target = {"gist": 10.0}
            tables.race("Rows of 1%, ms", tables.contenders(sql, target), target, chill)
            for _, session in tables.each():
                explain = f"EXPLAIN (ANALYZE, BUFFERS, FORMAT JSON) {sql}"
                plan = session.value(explain)[0]["Plan"]
                pages = plan["Shared Hit Blocks"] + plan["Shared Read Blocks"]
                trial.record("Rows of 1%, pages", pages, gist=50)
