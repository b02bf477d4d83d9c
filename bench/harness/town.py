"""A town's tables, and the queries on one table, fitted to its rows."""

import math
from dataclasses import dataclass

from harness.data import Data
from harness.server import Session
from harness.whole import Copies

METRES_IN_A_DEGREE = 111_320
RECTANGLE_SHARE, DISC_SHARE, LINE_BOX_SHARE = 0.15, 0.12, 0.5


def load(tables: Copies, data: Data) -> None:
    """Buildings in map order, and an event at each in random order."""
    outline = "ST_MakeEnvelope(x0, y0, x1, y1, 4326)"
    if data.file and data.file.shape == "points":
        outline = "ST_Point(x0, y0, 4326)"
    tables.load(
        "buildings",
        f"""SELECT row_number() OVER ()::int id, geom
            FROM (SELECT {outline} geom
                  FROM ({data.select(tables.trial.db)}) s(id, x0, y0, x1, y1)
                  ORDER BY 1) sorted""",
    )
    tables.load(
        "events",
        """SELECT row_number() OVER ()::int id, fare, ST_Point(x, y, 4326) geom
           FROM (SELECT 1 + (hashint4(-id) & 63) fare,
                        (ST_XMin(geom) + ST_XMax(geom)) / 2 x,
                        (ST_YMin(geom) + ST_YMax(geom)) / 2 y
                 FROM buildings ORDER BY hashint4(id), id) shuffled""",
    )


@dataclass
class Town:
    """Shapes about the median event, each sized to hold its share of the rows."""

    x: float
    y: float
    half_side: float
    radius: float
    half_line: float
    in_degrees: bool  # if not, the coordinates are taken for metres

    @classmethod
    def fit(cls, db: Session) -> "Town":
        # Events lie in random order, so the first are a fair sample.
        sample = "(SELECT ST_X(geom) x, ST_Y(geom) y FROM events LIMIT 100000) s"

        def quantile(share: float, of: str) -> float:
            order = f"percentile_disc({share}) WITHIN GROUP (ORDER BY {of})"
            return float(db.value(f"SELECT {order} FROM {sample}"))

        x, y = quantile(0.5, "x"), quantile(0.5, "y")
        across, along = f"abs(x - ({x}))", f"abs(y - ({y}))"
        return cls(
            x,
            y,
            quantile(RECTANGLE_SHARE, f"greatest({across}, {along})"),
            quantile(DISC_SHARE, f"sqrt({across} ^ 2 + {along} ^ 2)"),
            quantile(LINE_BOX_SHARE, f"greatest({across}, {along})"),
            quantile(0.99, "greatest(abs(x) / 4, abs(y))") <= 90,
        )

    def metres(self, length: float) -> float:
        """A length from north to south, in the unit of the coordinates."""
        return length / METRES_IN_A_DEGREE if self.in_degrees else length

    def point(self, offset: float = 0) -> str:
        return f"ST_Point({self.x + offset:.12g}, {self.y + offset:.12g}, 4326)"

    def envelope(self, across: float, along: float) -> str:
        corners = self.x - across, self.y - along, self.x + across, self.y + along
        return f"ST_MakeEnvelope({', '.join(f'{c:.12g}' for c in corners)}, 4326)"

    def queries(self) -> dict[str, str]:
        rectangle = self.envelope(self.half_side, self.half_side)
        disc = f"{self.point()}, {self.radius:.6g}"
        ends = self.point(-self.half_line), self.point(self.half_line)
        line = f"ST_MakeLine({', '.join(ends)})"
        squeeze = math.cos(math.radians(self.y)) if self.in_degrees else 1
        tile = self.envelope(self.metres(1000) / squeeze, self.metres(1000))
        in_rectangle = f"WHERE ST_Intersects(geom, {rectangle})"
        count, total = "SELECT count(*) FROM", "SELECT sum(id) FROM buildings"
        reach, cell = f"{self.metres(100):.6g}", f"{self.half_side / 10:.6g}"
        return {
            "Points in a rectangle": f"{count} events {in_rectangle}",
            "Points &&": f"{count} events WHERE geom && {rectangle}",
            "Buildings in a rectangle": f"{count} buildings {in_rectangle}",
            "Points in a disc": f"{count} events WHERE ST_DWithin(geom, {disc})",
            "Sum in a polygon": "SELECT sum(fare) FROM events"
            f" WHERE ST_Intersects(geom, ST_Buffer({disc}, 64))",
            "Corridor": f"{total} WHERE ST_DWithin(geom, {line}, {reach})",
            "Line crossing": f"{total} WHERE ST_Intersects(geom, {line})",
            "Heat map": f"SELECT ST_SnapToGrid(geom, {cell}), count(*)"
            f" FROM events {in_rectangle} GROUP BY 1",
            "Tile": f"SELECT sum(ST_NPoints(ST_AsMVTGeom(geom, {tile})))"
            f" FROM buildings WHERE geom && {tile}",
        }


def load_zones(tables: Copies, table: str, vertices: int) -> None:
    """The Voronoi cells of 300 random events, within the events' extent."""
    tables.load(
        table,
        f"""SELECT row_number() OVER ()::int id,
                   ST_Segmentize(cell, ST_Perimeter(cell) / {vertices}) geom
            FROM (SELECT ST_SetSRID(ST_Extent(geom), 4326) extent FROM events) e,
                 (SELECT ST_Collect(geom) seeds FROM events WHERE id <= 300) s,
                 ST_Dump(ST_VoronoiPolygons(seeds, 0, extent)) part,
                 ST_Intersection(part.geom, extent) cell
            WHERE ST_Perimeter(cell) > 0""",
    )


def per_zone(output: str, zones: str, rows: str) -> str:
    return (
        f"SELECT z.id, {output} FROM {zones} z"
        f" JOIN {rows} r ON ST_Intersects(z.geom, r.geom) GROUP BY z.id"
    )


def zone_of_each(zones: str, points: str, count: int) -> str:
    """Takes the least id, so that a point in two zones has one answer."""
    return (
        f"SELECT sum((SELECT min(z.id) FROM {zones} z"
        f" WHERE ST_Intersects(z.geom, p.geom))) FROM {points} p WHERE p.id <= {count}"
    )
