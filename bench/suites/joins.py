"""Spatial joins and look-ups, in the direction that the planner chooses."""

from dataclasses import replace

from harness import town, world
from harness.data import Data
from harness.server import BenchError, Session
from harness.trial import Choices
from harness.whole import Contender, Copies, copies

PAIRS_A_STOP = 37
WITHIN = "SELECT count(*) FROM stops s JOIN events e ON ST_DWithin(s.geom, e.geom, {})"
# Ties leave the ids open, so it is the distances that have to agree.
NEAREST = """
    SELECT sum(distance::numeric) FROM stops s, LATERAL
      (SELECT e.geom <-> s.geom distance FROM events e ORDER BY 1 LIMIT 5) nearest"""
JOINED = """
    SELECT sum(country) FROM
      (SELECT min(z.id) country FROM countries z
       JOIN cities p ON ST_Intersects(z.geom, p.geom) GROUP BY p.id) s"""
CROSSINGS = "SELECT count(*) FROM roads a JOIN roads b ON ST_Intersects(a.geom, b.geom)"


def _zones(tables: Copies, data: Data) -> None:
    town.load_zones(tables, "zones", 500)
    town.load_zones(tables, "districts", 400)
    tables.trial.db.run("CHECKPOINT")
    points = town.per_zone("count(*)", "zones", "events")
    tables.compare("Points per zone, ms", points, gist=15, off=1)
    buildings = town.per_zone("count(*)", "zones", "buildings")
    tables.compare("Buildings per zone, ms", buildings, gist=8, off=1)
    fares = town.per_zone("sum(fare)", "zones", "events")
    tables.compare("Fares per zone, ms", fares, gist=4, off=1)
    with tables.frtree_on("events", "(geom) INCLUDE (fare)"):
        tables.compare("Fares per zone, INCLUDE (fare), ms", fares, gist=8, off=1)
    look_up = town.zone_of_each("districts", "events", round(0.7 * data.rows))
    tables.compare("Zone of each point, ms", look_up, gist=8, off=1)


def _stops(tables: Copies, place: town.Town) -> None:
    x, y = (
        f"hashint4extended(id, {axis}) % 1000 * {place.metres(0.02)}" for axis in (1, 2)
    )
    tables.load(
        "stops",
        f"SELECT id, ST_Translate(geom, {x}, {y}) geom FROM events WHERE id <= 20000",
    )
    if "gist" in tables.sessions:
        # With it, the planner searches the stops for each event, several times slower.
        tables.sessions["gist"].run("DROP INDEX stops_gist")
    db, distance = next(iter(tables.sessions.values())), place.metres(20)
    for _ in range(5):
        pairs = db.value(f"{WITHIN.format(distance)} WHERE s.id <= 1000") / 1000
        distance *= (PAIRS_A_STOP / max(pairs, 1)) ** 0.5
    tables.compare(
        "Distance join, ms", WITHIN.format(f"{distance:.6g}"), gist=10, off=1
    )
    tables.compare("Nearest join, ms", NEAREST, off=1)


def _countries(tables: Copies) -> None:
    per_country = town.per_zone("count(*)", "countries", "cities")
    tables.compare("Cities per country, ms", per_country, gist=8, off=1)
    look_up = town.zone_of_each("countries", "cities", 10_000)
    tables.compare("Country of each city, ms", look_up, gist=30, off=1)


def _subdivided(tables: Copies, cities: Data) -> None:
    """Cutting needs valid polygons, and mending one can move a city out of it.

    So frtree's answer is held against a join on the whole countries instead.
    """
    measure = "Country of every city, GiST subdivided, ms"
    tables.load(
        "pieces", "SELECT id, ST_Subdivide(ST_MakeValid(geom)) geom FROM countries"
    )
    if "gist" in tables.sessions:
        tables.run(measure, Contender("gist", "gist", JOINED, case="countries"))
    contenders = [
        Contender(index, index, town.zone_of_each(of, "cities", cities.rows), case=of)
        for index, of in (("frtree", "countries"), ("gist", "pieces"))
    ]
    tables.race(measure, contenders, {"gist": 1})


def run(db: Session, choices: Choices) -> None:
    sets = choices.sets("boxes", choices.generated("city", 0.8))
    for trial, data in choices.trials(db, "joins", "zones and stops", sets):
        with copies(trial) as tables:
            town.load(tables, data)
            _zones(tables, data)
            _stops(tables, town.Town.fit(db))

    outlines, networks = world.outlines_and_networks(choices)
    sets = choices.sets("points", choices.generated("places", 0.2))
    if outlines and not sets:
        raise BenchError("a file of polygons needs a file of points to be joined to")
    for outline in outlines:
        for trial, data in choices.trials(db, "joins", f"in {outline.name}", sets):
            with copies(trial) as tables:
                world.load_cities(tables, data)
                world.load_shapes(tables, "countries", outline)
                _countries(tables)
                _subdivided(tables, data)

    for trial, data in choices.trials(db, "joins", "lines", networks):
        with copies(trial) as tables:
            world.load_shapes(tables, "roads", data)
            tables.compare("Road crossings, ms", CROSSINGS, off=1)


def _buffers(db: Session, sql: str) -> int:
    """Those of a second run, which finds the catalogs and the shared cache warm."""
    db.run(sql)
    plan = db.value(f"EXPLAIN (ANALYZE, BUFFERS, FORMAT JSON) {sql}")[0]["Plan"]
    return int(plan["Shared Hit Blocks"] + plan["Shared Read Blocks"])


def row_security(db: Session, choices: Choices) -> None:
    """A window of about 100 rows, for the owner and for a role under a policy."""
    db.run("CREATE ROLE reader")
    sets = choices.sets("points", choices.generated("places", 0.2))
    for trial, data in choices.trials(db, "row-security", "geometry", sets):
        with copies(trial) as tables:
            world.load_cities(tables, data)
            [(x, y, reach)] = db.rows(
                """SELECT ST_X(a.geom), ST_Y(a.geom), a.geom <-> b.geom
                   FROM cities a, cities b WHERE a.id = 1
                   ORDER BY 3 OFFSET 80 LIMIT 1"""
            )
            window = f"ST_Expand(ST_Point({x}, {y}, 4326), {reach})"
            sql = f"SELECT sum(id) FROM cities WHERE ST_Intersects(geom, {window})"
            for index, session in tables.each():
                if index == "frtree":
                    tables.build(index, "cities", "(geom) WITH (under_row_security)")
                session.run(
                    f"""GRANT USAGE ON SCHEMA with_{index} TO reader;
                        GRANT SELECT ON cities TO reader;
                        ALTER TABLE cities ENABLE ROW LEVEL SECURITY;
                        CREATE POLICY most ON cities USING (id % 10 > 0)"""
                )
                owner = _buffers(session, sql)
                with session.settings({"role": "reader"}):
                    reader = _buffers(session, sql)
                trial.record("Window, the owner's buffers", owner)
                trial.record("Window under a policy, buffers", reader)
                trial.record("Those over the owner's", reader / owner, limit=1.5)
            # Without the option, a policy leaves an index unused.
            contenders = [
                replace(
                    each, settings={"role": "reader"}, indexed=each.index == "frtree"
                )
                for each in tables.contenders(sql, {})
            ]
            tables.race("Window under a policy, ms", contenders, {})
    db.run("DROP ROLE reader")
