"""Data sets, generated or from files, and loading them into a table."""

import io
from dataclasses import dataclass

from harness.datafile import DataFile
from harness.delimited import COLUMNS
from harness.server import Session

NORMAL = "sqrt(-2 * ln(1 - random())) * cos(2 * pi() * random())"
SERIES = "generate_series(1, {rows}) id"


def _squares(coordinate: str, source: str = SERIES, other: str = "") -> str:
    """Counting in hundredths makes each corner the double nearest a decimal."""
    return f"""
        SELECT id, x / 100, y / 100, (x + 1000) / 100, (y + 1000) / 100
        FROM (SELECT id, round(1e7 * ({coordinate})) x,
                     round(1e7 * ({other or coordinate})) y FROM {source}) s"""


def _doubles(side: str) -> str:
    return f"""
        SELECT id, x, y, x + {side}, y + {side}
        FROM (SELECT id, 1e5 * random() x, 1e5 * random() y FROM {SERIES}) s"""


def _walk(axis: str) -> str:
    """A position that bounces off the edges of a space of side 30,000."""
    start = f"abs(hashtext('{axis}' || id) % 30000)"
    step = "floor(201 * random())::int - 100"
    travelled = f"sum({step}) OVER (PARTITION BY id ORDER BY report)"
    return f"abs(abs({start} + {travelled}) % 60000 - 30000)::float8"


DRIFT = "0.5 + sum(random() - 0.5) OVER (ORDER BY id) / 500"

# Boxes are (id, xmin, ymin, xmax, ymax); traces are (id, epoch seconds, x, y).
GENERATORS = {
    "uniform": _squares("random()"),
    "gauss": _squares(f"least(1, greatest(0, 0.5 + {NORMAL} / 8))"),
    "skew": _squares("random() ^ 2"),
    "uniform-float": _doubles("10"),
    "random-doubles": _doubles("20 * random()"),
    "sorted": _squares("random()") + " ORDER BY 2",
    "track": _squares(DRIFT),
    "continents": f"""
        SELECT id, x / 100, y / 100, (x + side) / 100, (y + side) / 100
        FROM (SELECT id, round(1e7 * random()) x, round(1e7 * random()) y,
                     CASE id % 10000 WHEN 0 THEN 4e6 ELSE 1000 END side
              FROM {SERIES}) s""",
    # Forty districts, each with its own street grid, in millionths of a degree.
    "city": f"""
        SELECT id, x / 1e6, y / 1e6, (x + w) / 1e6, (y + h) / 1e6
        FROM (SELECT id, w, h,
                round(10e6 + hashint4(d) % 70000 + u * cos(d) - v * sin(d)) x,
                round(50e6 + hashint4(-d) % 45000 + u * sin(d) + v * cos(d)) y
              FROM (SELECT id, 1 + id % 40 d,
                      1100 * floor(7 * {NORMAL}) + 850 * random() u,
                      700 * floor(9 * {NORMAL}) + 500 * random() v,
                      round(120 * exp({NORMAL} / 2)) w,
                      round(100 * exp({NORMAL} / 2)) h
                    FROM {SERIES}) lots) s""",
    # Towns in 400 regions of unequal size, in degrees with 5 decimals.
    "places": f"""
        SELECT id, x, y, x, y
        FROM (SELECT id, round(hashint4(r) % 15000000 + 25e4 * {NORMAL}) / 1e5 x,
                     round(5e5 + hashint4(-r) % 5500000 + 20e4 * {NORMAL}) / 1e5 y
              FROM (SELECT id, 1 + (400 * (id::float8 / {{rows}}) ^ 2)::int r
                    FROM {SERIES}) regions) s""",
    # Each object has a clock of its own, so that no two reports share a time.
    "walks": f"""
        SELECT id, 1700000000 + 30 * report + round(30000.0 * id / {{rows}}, 3),
               {_walk("x")}, {_walk("y")}
        FROM generate_series(1, {{rows}} / 1000) id, generate_series(1, 1000) report""",
}

KEYS = {
    "box": "box(point(x0, y0), point(x1, y1))",
    "point": "point(x0, y0)",
    "geometry": "ST_MakeEnvelope(x0, y0, x1, y1)",
}


@dataclass
class Data:
    name: str
    rows: int
    file: DataFile | None = None

    @classmethod
    def of(cls, file: DataFile) -> "Data":
        return cls(file.name, len(file.lines), file)

    def label(self, detail: str) -> str:
        return f"{self.name}, {detail}, {self.rows:,} rows"

    def select(self, db: Session, seed: float = 0.5) -> str:
        """A query for the rows, to be run next."""
        if not self.file:
            db.run(f"SELECT setseed({seed})")
            return GENERATORS[self.name].format(rows=self.rows)
        columns = "abcd"[: len(COLUMNS[self.file.shape])]
        db.run(
            "DROP TABLE IF EXISTS file; CREATE UNLOGGED TABLE file"
            f" (id serial, {', '.join(f'{column} float8' for column in columns)})"
        )
        text = io.StringIO("\n".join(self.file.lines))
        db.cursor.copy_from(text, "file", columns=list(columns))
        outputs = {
            "boxes": "id, a, b, c, d",
            "points": "id, a, b, a, b",
            "traces": "a::int, b, c, d",
        }
        return f"SELECT {outputs[self.file.shape]} FROM file LIMIT {self.rows}"

    def keys(self, db: Session, kind: str, seed: float = 0.5) -> str:
        source = self.select(db, seed)
        return f"SELECT id, {KEYS[kind]} k FROM ({source}) s(id, x0, y0, x1, y1)"


def create(db: Session, table: str, query: str) -> None:
    db.run(f"DROP TABLE IF EXISTS {table}; CREATE TABLE {table} AS {query}")
    db.run(f"VACUUM (FREEZE, ANALYZE) {table}")


def load_geometries(db: Session, file: DataFile) -> None:
    """A file's polygons or lines, into the table file(id, k)."""
    db.run("DROP TABLE IF EXISTS file; CREATE TABLE file (id serial, k geometry)")
    db.cursor.copy_from(io.StringIO("\n".join(file.lines)), "file", columns=["k"])
