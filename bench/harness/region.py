"""The generated region that the suite `applications` asks its questions of.

Everything is drawn in metres from a town's centre, at 10° E, 50° N, in a square of side
40 km.  Each table is then placed in the reference system of its application.
"""

from harness.data import NORMAL
from harness.twins import Schema

HALF = 20_000
# What ST_TransScale takes to place a drawing: the centre, then the unit, on each axis.
PLACINGS = {
    4326: "717000, 5560000, 1 / 71700.0, 1 / 111200.0",
    32632: "571667, 5539110, 1, 1",
    3857: "715420, 4142842, 1.556, 1.556",
}


def _coordinate(axis: int) -> str:
    """A fifth lie downtown, a fifth anywhere, and the others in 24 suburbs."""
    return f"""round(100 * CASE id % 5
        WHEN 0 THEN 2000 * {NORMAL}
        WHEN 1 THEN {HALF} * (2 * random() - 1)
        ELSE hashint4({axis} * (1 + id % 24)) % 15000 + 1100 * {NORMAL} END) / 100"""


FUNCTIONS = [
    f"""CREATE FUNCTION pg_temp.spots(count int) RETURNS TABLE (id int, spot geometry)
        LANGUAGE sql AS $$ SELECT id, ST_Point({_coordinate(1)}, {_coordinate(-1)})
                           FROM generate_series(1, count) id $$""",
    # A ring that winds about its centre, and so never crosses itself.
    """CREATE FUNCTION pg_temp.blob(centre geometry, radius float8, vertices int)
       RETURNS geometry LANGUAGE sql AS $$
       SELECT ST_MakePolygon(ST_MakeLine(ST_Point(x + r * cos(a), y + r * sin(a))
                                         ORDER BY i))
       FROM ST_X(centre) x, ST_Y(centre) y, generate_series(0, vertices) i,
            LATERAL (SELECT 2 * pi() * (i % vertices) / vertices a) angle,
            LATERAL (SELECT radius * (1 + 0.3 * sin(2 * a + x)
                                        + 0.15 * sin(5 * a + y)) r) s
       $$""",
    # The Voronoi cells of some seeds, with a vertex at every step.  Two shears, which
    # cannot make edges cross, bend their borders.  Rounding keeps the vertices that
    # neighbours share equal.
    """CREATE FUNCTION pg_temp.cells(seeds geometry, frame geometry, step float8)
       RETURNS TABLE (id int, cell geometry) LANGUAGE sql AS $$
       SELECT part.path[1], ST_SnapToGrid(ST_MakePolygon(ST_MakeLine(ARRAY(
                SELECT ST_Point(x, y + 3 * step * sin(x / step / 9))
                FROM (SELECT ST_X(geom) + 3 * step * sin(y / step / 9) x, y
                      FROM ST_DumpPoints(ST_Segmentize(inside, step)), ST_Y(geom) y) s
              ))), step / 1024)
       FROM ST_Dump(ST_VoronoiPolygons(seeds, 0, frame)) part,
            ST_Intersection(part.geom, frame) inside
       WHERE ST_Area(inside) > 0 $$""",
]


def _placed(drawing: str, kind: str, srid: int) -> str:
    moved = f"ST_TransScale({drawing}, {PLACINGS[srid]})"
    return f"ST_SetSRID({moved}, {srid})::geometry({kind}, {srid})"


def _one_of(*words: str) -> str:
    """The earlier a word, the more often it comes."""
    return f"(ARRAY{list(words)})[1 + floor({len(words)} * random() ^ 2)]"


def _cells(count: int, step: int) -> str:
    frame = f"ST_MakeEnvelope({-HALF}, {-HALF}, {HALF}, {HALF})"
    seeds = f"(SELECT ST_Collect(spot) FROM pg_temp.spots({count}))"
    return f"pg_temp.cells({seeds}, {frame}, {step})"


def _streets(count: int) -> str:
    """An uneven grid of streets of three vertices, which meet at their ends."""
    across = max(2, round((count / 2) ** 0.5))

    def corner(column: str, row: str) -> str:
        key = f"(4 * {across} * ({column}) + 2 * ({row}))::int"
        x, y = (
            f"({place} + hashint4extended({key}, {axis}) % 200 / 1e3::float8)"
            f" * {2 * HALF / across} - {HALF}"
            for axis, place in enumerate((column, row))
        )
        return f"ST_Point({x}, {y})"

    middle = corner("c + east * 0.5::float8", "r + (1 - east) * 0.5::float8")
    return f"""(SELECT id, c, r, east,
                       ST_MakeLine(ARRAY[{corner("c", "r")}, {middle},
                                         {corner("c + east", "r + 1 - east")}]) line
                FROM generate_series(1, {count}) id, LATERAL (SELECT id % 2 east,
                     id / 2 % {across} c, id / 2 / {across} r) place) streets"""


def _tables(scale: float) -> dict[str, str]:
    """Each table's query.  Those of what stays put are in map order, as imports are."""

    def rows(count: int) -> int:
        return max(20, round(count * scale))

    def spots(count: int) -> str:
        return f"pg_temp.spots({rows(count)})"

    def house(srid: int) -> str:
        outline = "ST_Expand(spot, 3 + 14 * random() ^ 3, 3 + 9 * random() ^ 3)"
        return _placed(f"ST_Rotate({outline}, id % 7, spot)", "Polygon", srid)

    def blob(least: int, most: int, vertices: int, srid: int) -> str:
        radius = f"{least} + {most - least} * random() ^ 6"
        return _placed(f"pg_temp.blob(spot, {radius}, {vertices})", "Polygon", srid)

    def point(srid: int) -> str:
        return _placed("spot", "Point", srid)

    ride = f"ST_Translate(spot, 2500 * {NORMAL}, 2500 * {NORMAL})"
    category = _one_of(
        "shop", "restaurant", "cafe", "school", "bank", "pharmacy", "fuel"
    )
    highway = """CASE WHEN (CASE east WHEN 1 THEN r ELSE c END) % 40 = 0 THEN 'motorway'
                      WHEN (CASE east WHEN 1 THEN r ELSE c END) % 8 = 0 THEN 'primary'
                      ELSE 'residential' END"""
    return {
        # In degrees, as web applications and public data sets keep them.
        "trips": f"""SELECT id, timestamptz '2026-01-01 00:00+00'
                + id * interval '365 days' / {rows(300_000)} AS pickup_at,
              (20000 * random())::int customer, (5 + 60 * random() ^ 2)::int fare,
              (10 * random() ^ 3)::int tip, {point(4326)} pickup,
              {_placed(ride, "Point", 4326)} dropoff FROM {spots(300_000)}""",
        "buildings": f"""SELECT id, 1 + (12 * random() ^ 4)::int floors,
              {house(4326)} geom FROM {spots(300_000)} ORDER BY geom""",
        "places": f"""SELECT id, 'Place ' || id AS name, {category} category,
              (10 + 40 * random())::int rating, {point(4326)} geom
              FROM {spots(200_000)}""",
        "stores": f"""SELECT id, 'Store ' || id AS name, (1000 * random())::int chain,
              {point(4326)}::geography(Point, 4326) geog FROM {spots(100_000)}""",
        "checkins": f"""SELECT id, NULL::int zone, {point(4326)} geom
              FROM {spots(10_000)}""",
        "zones": f"""SELECT id, 'Zone ' || id AS name,
              {_placed("cell", "Polygon", 4326)} geom FROM {_cells(300, 20)}""",
        "districts": f"""SELECT id, {_placed("cell", "Polygon", 4326)} geom
              FROM {_cells(200, 30)}""",
        "countries": """SELECT id, 'Country ' || id AS name,
              ST_SetSRID(cell, 4326)::geometry(Polygon, 4326) geom
              FROM pg_temp.cells(
                (SELECT ST_Collect(ST_Point(340 * random() - 170, 120 * random() - 55))
                 FROM generate_series(1, 80)),
                ST_MakeEnvelope(-179, -60, 179, 70), 0.02)""",
        "roads": f"""SELECT id, 'Road ' || id / 6 AS name,
              {_placed("line", "LineString", 4326)} geom
              FROM {_streets(rows(60_000))}""",
        "parks": f"SELECT id, {blob(30, 400, 40, 4326)} geom FROM {spots(3000)}",
        "waters": f"SELECT id, {blob(15, 500, 60, 4326)} geom FROM {spots(3000)}",
        # A city's open data, in metres.
        "neighborhoods": f"""SELECT id, 'Neighborhood ' || id AS name, id % 5 borough,
              {_placed("cell", "Polygon", 32632)} geom FROM {_cells(130, 150)}""",
        "blocks": f"""SELECT id, (400 * random())::int population,
              (100 * random())::int graduates, {blob(30, 90, 8, 32632)} geom
              FROM {spots(39_000)} ORDER BY geom""",
        "streets": f"""SELECT id, 'Street ' || id / 10 AS name,
              {_placed("line", "LineString", 32632)} geom
              FROM {_streets(rows(19_000))}""",
        "stations": f"""SELECT id, 'Station ' || id AS name, chr(65 + id % 20) route,
              {point(32632)} geom FROM pg_temp.spots(490)""",
        "incidents": f"""SELECT id, 2015 + id % 9 AS year, {point(32632)} geom
              FROM {spots(4000)}""",
        # What osm2pgsql makes, in Web Mercator.
        "osm_point": f"""SELECT id, 'Name ' || id AS name,
              CASE WHEN id % 3 = 0 THEN {category} END amenity,
              CASE WHEN id % 3 = 1 THEN id % 200 END housenumber,
              CASE WHEN id % 300 = 2 THEN (50000 * random() ^ 4)::int END population,
              {point(3857)} way FROM {spots(100_000)} ORDER BY way""",
        "osm_line": f"""SELECT id, 'Way ' || id / 6 AS name, {highway} highway,
              id % 97 = 0 AS bridge, {_placed("line", "LineString", 3857)} way
              FROM {_streets(rows(100_000))} ORDER BY way""",
        "osm_polygon": f"""SELECT row_number() OVER (ORDER BY way)::int id, kind,
              ST_Area(way)::real way_area, way
              FROM (SELECT 'building' kind, {house(3857)} way FROM {spots(150_000)}
                    UNION ALL
                    SELECT {_one_of("grass", "forest", "water", "industrial")},
                           {blob(20, 900, 24, 3857)} FROM {spots(5000)}) shapes""",
    }


BTREES = {
    "trips": ["pickup_at", "customer"],
    "places": ["category"],
    "stores": ["chain"],
    "roads": ["name"],
    "neighborhoods": ["name"],
    "streets": ["name"],
    "stations": ["name"],
}
SPATIAL_COLUMNS = {
    "trips": ["pickup", "dropoff"],
    "stores": ["geog"],
    "osm_point": ["way"],
    "osm_line": ["way"],
    "osm_polygon": ["way"],
}


def schema(scale: float) -> Schema:
    statements, spatial = list(FUNCTIONS), []
    for table, query in _tables(scale).items():
        statements.append(f"CREATE TABLE {table} AS {query}")
        statements.append(f"ALTER TABLE {table} ADD PRIMARY KEY (id)")
        statements += [f"CREATE INDEX ON {table} ({c})" for c in BTREES.get(table, [])]
        spatial += [(table, column) for column in SPATIAL_COLUMNS.get(table, ["geom"])]
    return Schema("applications", statements, spatial)
