"""Cities, countries and roads: from files, or generated stand-ins."""

from harness.data import Data, load_geometries
from harness.trial import Choices
from harness.whole import Copies

# Voronoi cells of random cities.  Two shears, which cannot make edges cross, bend
# their borders, of some thousands of vertices each.
COUNTRIES = """
    SELECT cell.path[1] id, ST_MakePolygon(ST_MakeLine(ARRAY(
             SELECT ST_Point(x, y + 0.3 * sin(2 * x) + 0.02 * sin(25 * x), 4326)
             FROM (SELECT ST_X(geom) + 0.3 * sin(2 * y) + 0.02 * sin(25 * y) x, y
                   FROM ST_DumpPoints(ST_Segmentize(land, 0.01)), ST_Y(geom) y) s
           ))) geom
    FROM (SELECT ST_Collect(geom) seeds FROM cities WHERE id <= {rows}) s,
         ST_Dump(ST_VoronoiPolygons(seeds)) cell,
         ST_Intersection(cell.geom, ST_MakeEnvelope(-179, -70, 179, 80, 4326)) land"""


def _corner(column: str, row: str) -> str:
    x, y = (
        f"({place} + hashint4extended((2000 * ({column}) + 2 * ({row}))::int, {axis})"
        " % 200 / 1e3) / 1e3"
        for axis, place in enumerate((column, row))
    )
    return f"ST_Point({x}, {y}, 4326)"


# An uneven street grid, whose streets of three vertices meet at their ends.
ROADS = f"""
    SELECT id, ST_MakeLine(ARRAY[{_corner("c", "r")},
                                 {_corner("c + east / 2.0", "r + (1 - east) / 2.0")},
                                 {_corner("c + east", "r + 1 - east")}]) geom
    FROM generate_series(1, {{rows}}) id,
         LATERAL (SELECT id % 2 east, id / 2 % 100 c, id / 200 r) street"""

GENERATORS = {"countries": COUNTRIES, "roads": ROADS}


def outlines_and_networks(choices: Choices) -> tuple[list[Data], list[Data]]:
    """The sets of polygons and the sets of lines."""
    if not choices.files:
        return [Data("countries", 250)], [choices.generated("roads", 0.02)]
    return choices.from_files("polygons"), choices.from_files("lines")


def load_cities(tables: Copies, data: Data) -> None:
    """The rows keep their order, but are numbered at random."""
    tables.load(
        "cities",
        f"""SELECT row_number() OVER (ORDER BY hashint4(n), n)::int id,
                   ST_Point(x, y, 4326) geom
            FROM ({data.select(tables.trial.db)}) s(n, x, y, x1, y1) ORDER BY n""",
    )


def load_shapes(tables: Copies, table: str, data: Data) -> None:
    if data.file:
        load_geometries(tables.trial.db, data.file)
        tables.load(table, "SELECT id, ST_SetSRID(k, 4326) geom FROM file")
    else:
        tables.load(table, GENERATORS[data.name].format(rows=data.rows))
