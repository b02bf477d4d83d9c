"""The planner's choice, over shares of a table and forms of query.

A cell is named "table: form: shape share".  Each form meets each share, and the four
shapes take turns along both, as their full product would take too long.
"""

import math
import statistics
from collections.abc import Iterator
from dataclasses import dataclass

from harness import answers, pgbench, twins
from harness.data import NORMAL
from harness.race import Race, Statement
from harness.scores import Scores
from harness.server import Session
from harness.trial import Choices, progress
from reporting import goals

# A town of side 20 km, in metres.  The shapes are about its centre, the origin.
SIDE = 20_000
SHAPES = ("&&", "rectangle", "disc", "polygon")
SHARES = (0.001, 0.1, 1, 10, 90)  # in percent
FITTED_SHARES = (0.001, 0.1, 1, 10, 20, 50, 90)
PARTITIONS = 300
START = "timestamptz '2026-01-01 00:00+00'"

# The polygon is a star of 256 vertices, whose radius in each direction is this factor.
STAR = "(1 + 0.15 * sin(7 * {angle}))"
# A point is in a shape when this is less than the shape's size.
NORMS = {
    "rectangle": "greatest(abs(x), abs(y))",
    "disc": "sqrt(x * x + y * y)",
    "polygon": f"sqrt(x * x + y * y) / {STAR.format(angle='atan2(y, x)')}",
}


def _coordinate(axis: int) -> str:
    """Two rows in three lie in one of twelve districts, and the others anywhere."""
    return f"""round(100 * CASE WHEN id % 3 = 0 THEN {SIDE} * (random() - 0.5)
        ELSE hashint4({axis} * (1 + id % 18)) % {SIDE // 3} + 1200 * {NORMAL}
        END) / 100"""


def _pings(rows: int) -> list[str]:
    """Points in time order, a minute apart; the trips that they belong to; and the
    size at which each shape holds each share of them."""
    shares = [share / 100 for share in FITTED_SHARES]
    fits = " UNION ALL ".join(
        f"""SELECT '{shape}' shape, unnest(ARRAY{list(FITTED_SHARES)}::float8[]) share,
               unnest(percentile_cont(ARRAY{shares})
                      WITHIN GROUP (ORDER BY {norm})) size
            FROM places"""
        for shape, norm in NORMS.items()
    )
    return [
        f"""CREATE TEMP TABLE places AS
            SELECT id, {_coordinate(1)} x, {_coordinate(-1)} y
            FROM generate_series(1, {rows}) id""",
        f"CREATE TABLE sizes AS {fits}",
        f"""CREATE TABLE pings AS
            SELECT id, {START} + id * interval '1 minute' AS at, id / 25 trip,
                   (500 * random())::int AS owner, (100 * random())::int fare,
                   ST_Point(x, y, 3857)::geometry(Point, 3857) geom
            FROM places""",
        f"""CREATE TABLE trips AS
            SELECT id, id / 40 driver FROM generate_series(0, {rows // 25}) id""",
        "ALTER TABLE pings ADD PRIMARY KEY (id)",
        "ALTER TABLE trips ADD PRIMARY KEY (id)",
        *(f"CREATE INDEX ON pings ({column})" for column in ("at", "trip", "owner")),
        "CREATE INDEX ON trips (driver)",
    ]


def _others(rows: int) -> list[str]:
    """Polygons in map order, two small layers to join, and a partition for each day."""
    daily = max(1, rows * 3 // 20 // PARTITIONS)
    return [
        f"""CREATE TABLE parcels AS
            SELECT row_number() OVER (ORDER BY geom)::int id, owner, fare AS value,
                   ST_Expand(geom, 3 + fare / 15.0)::geometry(Polygon, 3857) geom
            FROM pings WHERE id <= {rows // 5} ORDER BY 1""",
        f"CREATE TABLE marks AS SELECT id, geom FROM pings WHERE id <= {rows // 200}",
        """CREATE TABLE zones AS
           SELECT id, ST_Buffer(geom, 60, 2)::geometry(Polygon, 3857) geom
           FROM marks""",
        *(
            f"ALTER TABLE {t} ADD PRIMARY KEY (id)"
            for t in ("parcels", "marks", "zones")
        ),
        "CREATE INDEX ON parcels (owner)",
        """CREATE TABLE daily (id int, day int, fare int, geom geometry(Point, 3857))
           PARTITION BY RANGE (day)""",
        *(
            f"CREATE TABLE daily_{day} PARTITION OF daily"
            f" FOR VALUES FROM ({day}) TO ({day + 1})"
            for day in range(PARTITIONS)
        ),
        f"""INSERT INTO daily SELECT id, (id - 1) / {daily}, fare, geom
            FROM pings WHERE id <= {daily * PARTITIONS}""",
        "ALTER TABLE daily ADD PRIMARY KEY (day, id)",
    ]


@dataclass
class Shape:
    kind: str
    share: float
    geometry: str  # a constant, as a client would send it
    radius: float

    def __str__(self) -> str:
        return f"{self.kind} {self.share:g}%"

    def holds(self, column: str = "geom", argument: str = "") -> str:
        argument = argument or self.geometry
        if self.kind == "&&":
            return f"{column} && {argument}"
        if self.kind == "disc":
            return f"ST_DWithin({column}, {argument}, {self.radius:.2f})"
        return f"ST_Intersects({column}, {argument})"


class Grid:
    def __init__(self, db: Session, rows: int) -> None:
        self.db, self.rows = db, rows
        self.sizes = {(k, share): size for k, share, size in db.rows("TABLE sizes")}
        self.forms = 0

    def shape(self, kind: str, share: float) -> Shape:
        size = round(self.sizes["rectangle" if kind == "&&" else kind, share], 2)
        if kind == "disc":
            geometry = "ST_Point(0, 0, 3857)"
        elif kind == "polygon":
            radius = f"{size} * {STAR.format(angle='a')}"
            star = self.db.value(
                f"""SELECT ST_MakePolygon(ST_MakeLine(
                      ST_Point({radius} * cos(a), {radius} * sin(a), 3857) ORDER BY i))
                    FROM generate_series(0, 256) i, radians(i % 256 * 360 / 256.0) a"""
            )
            geometry = f"'{star}'::geometry"
        else:
            geometry = f"ST_MakeEnvelope({-size}, {-size}, {size}, {size}, 3857)"
        return Shape(kind, share, geometry, size)

    def cell(self, name: str, sql: str, kind: str, share: float) -> Statement:
        """In sql, {} stands for the shape's condition on geom."""
        shape = self.shape(kind, share)
        statement = Statement(f"{name}: {shape}", sql.format(shape.holds()))
        if "prepared" in name:
            statement.sql = sql.format(shape.holds(argument="$1"))
            statement.argument = shape.geometry
        if sql.startswith("DECLARE"):
            statement.answer = answers.as_many_rows
        return statement

    def form(
        self, name: str, sql: str, shares: tuple[float, ...] = SHARES
    ) -> Iterator[Statement]:
        self.forms += 1
        for turn, share in enumerate(shares, self.forms):
            yield self.cell(name, sql, SHAPES[turn % len(SHAPES)], share)

    def period(self, percent: float) -> str:
        """A condition on the time that keeps this share of the pings."""
        first = self.rows // 4
        last = first + math.ceil(self.rows * percent / 100)
        start, end = (
            self.db.value(f"SELECT ({START} + {minutes} * interval '1 minute')::text")
            for minutes in (first, last)
        )
        return f"at >= '{start}' AND at < '{end}'"


TOTAL = "SELECT sum(fare) FROM pings WHERE {}"
PAGE = "SELECT id, fare, geom FROM pings WHERE {} ORDER BY "
KEY_JOIN = (
    "SELECT sum(fare) FROM trips t JOIN pings p ON p.trip = t.id"
    " WHERE t.driver = 7 AND {}"
)
NEWEST = "SELECT id FROM daily WHERE {} ORDER BY day DESC, id DESC LIMIT 10"


def _points(grid: Grid) -> Iterator[Statement]:
    yield from grid.form("points: count", "SELECT count(*) FROM pings WHERE {}")
    yield from grid.form("points: sum", TOTAL)
    rows = "SELECT id, fare, geom FROM pings WHERE {}"
    yield from grid.form("points: all rows", rows, SHARES[:-1])
    costly = "SELECT sum(ST_Area(ST_Buffer(geom, fare + 1, 2))) FROM pings WHERE {}"
    yield from grid.form("points: costly function", costly, SHARES[:-2])
    for name, sql in {
        "B-tree keeps 0.01%": f"{TOTAL} AND {grid.period(0.01)}",
        "B-tree keeps 0.2%, scattered": f"{TOTAL} AND owner = 7",
        "B-tree keeps 5%": f"{TOTAL} AND {grid.period(5)}",
        "B-tree keeps 50%": f"{TOTAL} AND {grid.period(50)}",
        "first 10 by id": PAGE + "id LIMIT 10",
        "newest 1,000": PAGE + "at DESC LIMIT 1000",
        "100 by id after 500": PAGE + "id LIMIT 100 OFFSET 500",
        "cursor for 10": f"DECLARE page CURSOR FOR {rows}; FETCH 10 FROM page",
        "key join": KEY_JOIN,
        "EXISTS": "SELECT id FROM trips t WHERE driver < 5"
        " AND EXISTS (SELECT FROM pings WHERE trip = t.id AND {})",
    }.items():
        yield from grid.form(f"points: {name}", sql)
    yield from grid.form("points: prepared sum", TOTAL, (0.001, 0.1, 1))
    yield from grid.form("points: prepared page", PAGE + "id LIMIT 10", (0.001, 1, 90))
    yield from grid.form("points: prepared key join", KEY_JOIN, (0.001, 1, 90))


def _cliffs(grid: Grid) -> Iterator[Statement]:
    """Cells in which a mispriced clause costs most, and conditions of other forms."""
    day = f"{TOTAL} AND {grid.period(0.144)}"
    yield grid.cell("points: a day's rows", day, "rectangle", 90)
    yield grid.cell("points: key join", KEY_JOIN, "polygon", 50)
    yield grid.cell(
        "points: last 200 by id", PAGE + "id DESC LIMIT 200", "rectangle", 20
    )
    yield grid.cell("points: one owner", f"{TOTAL} AND owner = 7", "&&", 20)
    aside = "ST_DWithin(geom, ST_Point(3000, 3000, 3857), 800)"
    either = "SELECT count(*) FROM pings WHERE {} OR "
    yield grid.cell("points: OR a second shape", either + aside, "polygon", 1)
    yield grid.cell("points: OR IS NULL", either + "geom IS NULL", "rectangle", 10)
    for name, sql in {
        "ST_Equals": "count(*) FROM marks a JOIN marks b ON ST_Equals(a.geom, b.geom)",
        "ST_Equals, commuted": "count(*) FROM marks a LEFT JOIN marks b"
        " ON ST_Equals(b.geom, a.geom) WHERE a.id <= 300",
        "ST_Equals, outer": "count(*) FROM marks a LEFT JOIN marks b"
        " ON ST_Equals(a.geom, b.geom) WHERE a.id <= 300",
        "pairs of zones": "a.id, b.id FROM zones a JOIN zones b"
        " ON a.id < b.id AND ST_Intersects(a.geom, b.geom)",
    }.items():
        yield Statement(f"join: {name}", f"SELECT {sql}")


def _polygons(grid: Grid) -> Iterator[Statement]:
    for name, (output, rest, shares) in {
        "count": ("count(*)", "", (0.1, 10, 90)),
        "sum": ("sum(value)", "", (0.1, 10, 50)),
        "costly function": ("sum(ST_Area(ST_Buffer(geom, 5, 2)))", "", (0.1, 1)),
        "B-tree keeps 0.2%": ("sum(value)", "AND owner = 7", (0.1, 10, 90)),
        "100 by id": ("id, geom", "ORDER BY id LIMIT 100", (0.1, 10, 90)),
    }.items():
        sql = f"SELECT {output} FROM parcels WHERE {{}} {rest}"
        yield from grid.form(f"polygons: {name}", sql, shares)
    costly = "SELECT sum(ST_Area(ST_Buffer(geom, 5, 2))) FROM parcels WHERE {}"
    yield grid.cell("polygons: costly function", costly, "rectangle", 10)


def _partitions(grid: Grid) -> Iterator[Statement]:
    total = "SELECT sum(fare) FROM daily WHERE {}"
    yield from grid.form("partitions: sum", total, (0.1, 10))
    yield from grid.form("partitions: newest 10", NEWEST, (0.1, 20))
    yield from grid.form("partitions: a week", f"{total} AND day >= 293", (1, 90))


def _out_of_memory(grid: Grid) -> Iterator[Statement]:
    yield from grid.form("large: sum", TOTAL, (0.1, 1, 10, 50))
    yield grid.cell("large: one fare", f"{TOTAL} AND fare = 3", "rectangle", 20)
    yield from grid.form("large: one owner", f"{TOTAL} AND owner = 7", (0.1, 10, 90))
    yield from grid.form("large: 100 by id", PAGE + "id LIMIT 100", (0.1, 10))


def _planning(scores: Scores, race: Race, grid: Grid) -> None:
    """The time of EXPLAIN's planning alone, as the server reports it."""
    for statement in grid.form("planning: newest 10", NEWEST, (0.1, 1, 20, 90)):
        if scores.wants(statement.name):
            times: dict[str, list[float]] = {method: [] for method in twins.METHODS}
            for method in twins.METHODS * 15:
                sql = f"EXPLAIN (SUMMARY, FORMAT JSON) {statement.sql}"
                times[method] += [race.sessions[method].value(sql)[0]["Planning Time"]]
            medians = {method: statistics.median(own) for method, own in times.items()}
            scores.record(statement.name, medians)


def _pgbench(script: str, protocol: str, schema: twins.Schema) -> dict[str, float]:
    """Mean milliseconds, the median of three turns of up to half a second."""

    def mean(method: str, count: int) -> float:
        options = f"-M {protocol} -t {count} {schema.database(method)}"
        # A new backend first loads its libraries and maps the shared buffers.
        warm = pgbench.latencies(script, options, {})[count // 3 :]
        return statistics.mean(warm) / 1e3

    slowest = max(mean(method, 9) for method in twins.METHODS)
    count = max(9, min(1500, round(500 / slowest)))
    turns = [
        {method: mean(method, count) for method in twins.METHODS} for _ in range(3)
    ]
    return {m: statistics.median(turn[m] for turn in turns) for m in twins.METHODS}


def _short(scores: Scores, race: Race, schema: twins.Schema, rows: int) -> None:
    """Statements at random places, from pgbench, as Python's overhead would show."""
    side = 30 * math.sqrt(1e6 / rows)
    point = "ST_Point(:x, :y, 3857)"
    window = f"ST_Expand({point}, {side:.0f})"
    pings, half = "SELECT id, fare FROM pings", SIDE // 2
    variables = {"x": (-half, half), "y": (-half, half), "id": (1, rows)}
    for name, sql in {
        "window": f"{pings} WHERE geom && {window}",
        "radius": f"{pings} WHERE ST_DWithin(geom, {point}, {side:.0f})",
        "nearest 5": f"{pings} ORDER BY geom <-> {point} LIMIT 5",
        "polygon at a point": "SELECT id FROM parcels"
        f" WHERE ST_Contains(geom, {point})",
        "key": f"{pings} WHERE id = :id",
        "key and shape": f"{pings} WHERE id = :id"
        f" AND ST_Intersects(geom, ST_Expand({point}, {half}))",
    }.items():
        script = "".join(f"\\set {v} random{span}\n" for v, span in variables.items())
        for protocol in ("simple", "prepared"):
            cell = f"short: {protocol}: {name}"
            if not scores.wants(cell):
                continue
            # pgbench discards the rows, so one instance has its answer checked here.
            one = sql.replace(":x", "100").replace(":y", "200").replace(":id", "300")
            race.time(Statement(cell, one))
            scores.record(cell, _pgbench(f"{script}{sql};\n", protocol, schema))


def _in_memory(scores: Scores, db: Session, rows: int) -> None:
    tables = "pings", "parcels", "marks", "zones", "daily"
    spatial = [(table, "geom") for table in tables]
    schema = twins.Schema("plans", _pings(rows) + _others(rows), spatial)
    with scores.race(db, schema) as race:
        grid = Grid(race.sessions["gist"], rows)
        for cells in (_points, _cliffs, _polygons, _partitions):
            scores.time(race, list(cells(grid)), force=True)
        _planning(scores, race, grid)
        _short(scores, race, schema, rows)


def _large(scores: Scores, db: Session, rows: int) -> None:
    schema = twins.Schema("large_plans", _pings(rows), [("pings", "geom")])
    with scores.race(db, schema) as race:
        grid = Grid(race.sessions["gist"], rows)
        scores.time(race, list(_out_of_memory(grid)), force=True)


def run(choices: Choices) -> None:
    rows = choices.rows
    scores = Scores(choices, "plans", f"pings, {rows:,} rows")
    # A ping takes 93 bytes of its table.
    quarter_kb = max(1024, rows * 93 // 4 // 1024)
    only_large = choices.pick.lstrip("^").startswith("large")
    if not only_large:
        with twins.server(choices, "2GB") as db:
            _in_memory(scores, db, rows)
    if only_large or not choices.pick:
        with twins.server(choices, f"{quarter_kb}kB") as db:
            buffers = "SELECT pg_size_bytes(current_setting('shared_buffers')) / 1024"
            if db.value(buffers) <= quarter_kb + 8:
                _large(scores, db, rows)
            else:
                progress(
                    f"plans: left out large, for shared_buffers over {quarter_kb}kB"
                )
    scores.finish(goals.plans)
