"""The demo's tables and queries, for each kind of data."""

from collections.abc import Callable
from dataclasses import dataclass

from harness import town, world
from harness.data import Data
from harness.whole import Copies

# The points that are scattered over a file's lines or polygons, to be joined to them.
POINTS_A_ROW, MOST_POINTS = 200, 100_000


@dataclass
class Tour:
    table: str  # the one that holds the data
    searches: dict[str, str]  # on one table, so that a sequential scan can check them
    joins: dict[str, str]


def _map_view(place: town.Town, table: str) -> dict[str, str]:
    """The everyday query.  Its time goes into fetching and sending rows."""
    view = place.envelope(place.half_side / 4, place.half_side / 4)
    return {
        "Rows of a map's view": f"SELECT id, geom FROM {table} WHERE geom && {view}"
    }


def _nearest(table: str, count: int) -> str:
    """Ties leave the rows open, so it adds up their distances."""
    return (
        f"SELECT sum(distance::numeric) FROM events p, LATERAL (SELECT geom <-> p.geom"
        f" distance FROM {table} ORDER BY 1 LIMIT {count}) near WHERE p.id <= 2000"
    )


def _town(tables: Copies, data: Data, table: str, names: list[str]) -> Tour:
    town.load(tables, data)
    town.load_zones(tables, "zones", 500)
    place = town.Town.fit(tables.trial.db)
    searches = {name: place.queries()[name] for name in names}
    joins = {"Points per zone": town.per_zone("count(*)", "zones", "events")}
    return Tour(table, searches | _map_view(place, table), joins)


def boxes(tables: Copies, data: Data) -> Tour:
    names = ["Points in a disc", "Sum in a polygon", "Heat map"]
    names += ["Buildings in a rectangle", "Corridor", "Line crossing"]
    tour = _town(tables, data, "buildings", names)
    tour.joins["Zone of each point"] = town.zone_of_each("zones", "events", 50_000)
    return tour


def points(tables: Copies, data: Data) -> Tour:
    names = [
        "Points in a rectangle",
        "Points in a disc",
        "Sum in a polygon",
        "Heat map",
    ]
    tour = _town(tables, data, "events", names)
    tour.joins["Nearest ten of each point"] = _nearest("events", 10)
    return tour


def _features(
    tables: Copies, data: Data, noun: str
) -> tuple[town.Town, dict[str, str]]:
    """Loads the file's rows, and points at random in their boxes; returns searches."""
    world.load_shapes(tables, "features", data)
    tables.trial.db.run("SELECT setseed(0.5)")
    tables.load(
        "events",
        f"""WITH boxes AS MATERIALIZED (SELECT id, geom::box3d box FROM features)
            SELECT n id, ST_Point(
                     ST_XMin(box) + random() * (ST_XMax(box) - ST_XMin(box)),
                     ST_YMin(box) + random() * (ST_YMax(box) - ST_YMin(box)), 4326) geom
            FROM generate_series(1, {min(MOST_POINTS, POINTS_A_ROW * data.rows)}) n
            JOIN boxes ON id = 1 + abs(hashint4(n) % {data.rows}) ORDER BY n""",
    )
    place = town.Town.fit(tables.trial.db)
    count = "SELECT count(*) FROM features WHERE"
    rectangle = place.envelope(place.half_side, place.half_side)
    ends = place.point(-place.half_line), place.point(place.half_line)
    disc, line = f"{place.point()}, {place.radius}", f"ST_MakeLine({', '.join(ends)})"
    searches = {
        f"{noun} in a rectangle": f"{count} ST_Intersects(geom, {rectangle})",
        f"{noun} in a disc": f"{count} ST_DWithin(geom, {disc})",
        f"{noun} on a line": f"{count} ST_Intersects(geom, {line})",
    }
    return place, searches | _map_view(place, "features")


def polygons(tables: Copies, data: Data) -> Tour:
    _, searches = _features(tables, data, "Polygons")
    # Under GiST a look-up takes time by the vertices of the polygons that it tests.
    vertices = tables.trial.db.value("SELECT avg(ST_NPoints(geom))::int FROM features")
    look_ups = max(200, min(20_000, 5_000_000 // vertices))
    joins = {
        "Points per polygon": town.per_zone("count(*)", "features", "events"),
        "Polygon of each point": town.zone_of_each("features", "events", look_ups),
    }
    return Tour("features", searches, joins)


def lines(tables: Copies, data: Data) -> Tour:
    place, searches = _features(tables, data, "Lines")
    pairs = "SELECT count(*) FROM features a JOIN"
    near = f"ST_DWithin(a.geom, p.geom, {place.half_side / 100})"
    joins = {
        "Points beside each line": f"{pairs} events p ON {near}",
        "Lines that meet": f"{pairs} features b"
        " ON a.id < b.id AND ST_Intersects(a.geom, b.geom) WHERE a.id <= 20000",
        "Nearest line of each point": _nearest("features", 1),
    }
    return Tour("features", searches, joins)


# By the shape of a file.
TOURS: dict[str, Callable[[Copies, Data], Tour]] = {
    "boxes": boxes,
    "points": points,
    "polygons": polygons,
    "lines": lines,
}
