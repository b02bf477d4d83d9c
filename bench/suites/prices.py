"""What PostGIS's functions take for a row, beside the planner's price for them.

The tariffs in src/planner/prices.c are fitted to this table.  Every row lies in the box
of the constants, so none is spared the work by PostGIS's first test.
"""

from harness import twins
from harness.server import Session
from harness.trial import Choices

NANOSECONDS_PER_OPERATOR = 10
TURNS = 3

# By the vertices of each row: the share of --rows that the table has.
TABLES = {1: 0.02, 9: 0.004, 129: 0.001}

POINT = "ST_Point(5, 45, 4326)"
RECTANGLE = "ST_MakeEnvelope(0, 40, 10, 50, 4326)"
POLYGON = f"ST_Buffer({POINT}, 6, 64)"
CONDITIONS = {
    "&&": f"geom && {RECTANGLE}",
    "ST_Intersects, rectangle": f"ST_Intersects(geom, {RECTANGLE})",
    "ST_Intersects, 257 vertices": f"ST_Intersects(geom, {POLYGON})",
    "ST_Intersects, its own centre": "ST_Intersects(geom, centre)",
    "ST_Touches, rectangle": f"ST_Touches(geom, {RECTANGLE})",
    "ST_DWithin": f"ST_DWithin(geom, {POINT}, 3)",
    "ST_Transform": "ST_Transform(geom, 3857) IS NULL",
    "ST_Area": "ST_Area(geom) < 0",
    "ST_AsGeoJSON": "ST_AsGeoJSON(geom) IS NULL",
    "ST_AsMVTGeom": f"ST_AsMVTGeom(geom, {RECTANGLE}::box2d) IS NULL",
    "ST_Buffer": "ST_Buffer(geom, 0.1) IS NULL",
    "geography &&": f"geog && {POINT}::geography",
    "geography ST_DWithin": f"ST_DWithin(geog, {POINT}::geography, 3e5)",
    "geography ST_Intersects": f"ST_Intersects(geog, {RECTANGLE}::geography)",
}


def _create(db: Session, vertices: int, rows: int) -> None:
    shape = "centre" if vertices == 1 else f"ST_Buffer(centre, 0.1, {vertices // 4})"
    db.run(
        f"""DROP TABLE IF EXISTS priced;
            CREATE TABLE priced AS
            SELECT centre::geometry(Point), geom, geom::geography geog
            FROM (SELECT ST_Point(10 * random(), 40 + 10 * random(), 4326) centre
                  FROM generate_series(1, {rows})) c, LATERAL (SELECT {shape} geom) g;
            CREATE INDEX ON priced USING frtree (geom);
            ANALYZE priced"""
    )


def _scan(db: Session, condition: str) -> tuple[float, float]:
    """Seconds and cost.  The index could serve the first test, so the table is priced.
    No row passes the second, so none is sent."""
    sql = f"SELECT FROM priced WHERE geom IS NOT NULL AND ({condition}) IS NULL"
    cost: float = db.value(f"EXPLAIN (FORMAT JSON) {sql}")[0]["Plan"]["Total Cost"]
    return min(db.run(sql) for _ in range(TURNS)), cost


def run(choices: Choices) -> None:
    with twins.server(choices, "256MB") as db:
        db.require("frtree_postgis")
        db.run("SET jit = off; SET max_parallel_workers_per_gather = 0")
        db.run("SET enable_indexscan = off; SET enable_bitmapscan = off")
        operator = float(db.value("SHOW cpu_operator_cost"))
        print("\n| Call | Vertices | Operators taken | Priced |")
        print("| --- | --- | --- | --- |")
        for vertices, share in TABLES.items():
            rows = max(100, round(choices.rows * share))
            _create(db, vertices, rows)
            bare_seconds, bare_cost = _scan(db, "centre IS NULL")
            for name, condition in CONDITIONS.items():
                seconds, cost = _scan(db, condition)
                taken = (seconds - bare_seconds) * 1e9 / rows / NANOSECONDS_PER_OPERATOR
                priced = (cost - bare_cost) / rows / operator
                print(
                    f"| {name} | {vertices} | {taken:.0f} | {priced:.0f} |", flush=True
                )
        db.run("DROP TABLE priced")
