"""Distances, casts and transforms: SQL that no index on the plain column served."""

from dataclasses import dataclass

from harness.data import Data
from harness.server import Session
from harness.trial import Choices
from harness.whole import Contender, Copies, copies
from suites.geography import in_degrees, points

FEW, MANY, ORIGINS = 200, 10_000, 5
SPHEROID = """'SPHEROID["WGS 84",6378137,298.257223563]'"""


@dataclass
class Around:
    """The median row, and the radii in metres that hold a few rows and many."""

    point: str
    few: float
    many: float

    @classmethod
    def fit(cls, db: Session, rows: int) -> "Around":
        median = "percentile_disc(0.5) WITHIN GROUP (ORDER BY ST_{}(geom))"
        middle = f"SELECT ST_Point({median.format('X')}, {median.format('Y')}, 4326)"
        nearest = f"SELECT geom FROM shops ORDER BY geom <-> ({middle} FROM shops)"
        point = f"'{db.value(f'{nearest} LIMIT 1')}'::geometry"
        distances = f"SELECT ST_DistanceSphere(geom, {point}) FROM shops ORDER BY 1"
        few, many = (
            float(db.value(f"{distances} OFFSET {min(count, rows // 2)} LIMIT 1"))
            for count in (FEW, MANY)
        )
        return cls(point, few, many)

    def disc(self, metres: float) -> str:
        return f"ST_Buffer({self.point}::geography, {metres})"


def _compare(tables: Copies, measure: str, sql: str, gist: float) -> None:
    """GiST's plan reads the whole table, so only frtree's has to name an index."""
    entered = [
        Contender(index, index, sql, indexed=index == "frtree")
        for index in tables.sessions
    ]
    tables.race(f"{measure}, ms", entered, {"gist": gist})


def _conditions(tables: Copies, around: Around) -> None:
    p, r = around.point, around.few
    disc, box = around.disc(r), f"ST_Envelope({around.disc(r)}::geometry)"
    mercator = f"ST_Transform({box}, 3857)"
    for measure, table, condition, gist in (
        (
            "ST_DWithin of a cast",
            "shops",
            f"ST_DWithin(geom, {p}::geography, {r})",
            200,
        ),
        (
            "ST_Intersects of a cast",
            "shops",
            f"ST_Intersects(geom::geography, {disc})",
            200,
        ),
        ("&& of a cast", "shops", f"geom::geography && {disc}", 200),
        ("ST_DistanceSphere <=", "shops", f"ST_DistanceSphere(geom, {p}) <= {r}", 200),
        (
            "ST_DistanceSpheroid <",
            "shops",
            f"ST_DistanceSpheroid(geom, {p}, {SPHEROID}) < {r}",
            200,
        ),
        (
            "ST_Distance <, geography",
            "cafes",
            f"ST_Distance(geog, {p}) / 1000 < {r / 1000}",
            200,
        ),
        (
            "ST_Distance <, geometry",
            "stops",
            f"ST_Distance(geom, ST_Transform({p}, 3857)) < {r}",
            200,
        ),
        (
            "Transform to 3857",
            "shops",
            f"ST_Intersects(ST_Transform(geom, 3857), {mercator})",
            50,
        ),
        ("Transform to 4326", "stops", f"ST_Transform(geom, 4326) && {box}", 50),
        (
            "Transform to its own SRID",
            "shops",
            f"ST_Within(ST_Transform(geom, 4326), {box})",
            50,
        ),
        (
            "Argument to ST_SRID",
            "stops",
            f"ST_Intersects(geom, ST_Transform({box}, ST_SRID(geom)))",
            50,
        ),
        ("&& as geometry", "cafes", f"geog::geometry && {box}", 50),
        ("ST_Within as geometry", "cafes", f"ST_Within(geog::geometry, {box})", 50),
    ):
        _compare(tables, measure, f"SELECT id FROM {table} WHERE {condition}", gist)
    origins = f"(SELECT geom FROM shops WHERE id <= {ORIGINS} LIMIT {ORIGINS}) o"
    join = f"shops s JOIN {origins} ON ST_DistanceSphere(s.geom, o.geom) < {r}"
    _compare(tables, "Join on a distance", f"SELECT sum(s.fare) FROM {join}", 200)


def _orders(tables: Copies, around: Around) -> None:
    """Ties leave the ids open, so it is the distances that have to agree."""
    p = around.point
    sphere = f"ST_DistanceSphere(geom, {p})"
    for measure, distance, source, gist in (
        ("ST_DistanceSphere", sphere, "shops", 200),
        (
            "ST_DistanceSpheroid",
            f"ST_DistanceSpheroid(geom, {p}, {SPHEROID})",
            "shops",
            200,
        ),
        ("ST_Distance, geography", f"ST_Distance(geog, {p})", "cafes", 200),
        ("ST_Distance, geometry", f"ST_Distance(geom, {p})", "shops", 200),
        ("<-> of a cast", f"geom::geography <-> {p}", "shops", 200),
        (
            "a distance, in a radius",
            sphere,
            f"shops WHERE {sphere} <= {around.many}",
            30,
        ),
        ("a distance, after a filter", sphere, "shops WHERE fare <= 4", 30),
    ):
        sql = f"SELECT {distance} FROM {source} ORDER BY 1 LIMIT 10"
        _compare(tables, f"Nearest 10 by {measure}", sql, gist)


def _polygons(tables: Copies, around: Around) -> None:
    disc = around.disc(around.many)
    # A containment accepts rows unseen only if the type says that they are points.
    for aggregate, condition, table, kind in (
        ("count(*)", f"ST_Intersects(geog, {disc})", "cafes", "geography"),
        ("sum(fare)", f"ST_Intersects(geog, {disc})", "cafes", "geography"),
        ("count(*)", f"ST_Covers({disc}, geog)", "cafes", "geography"),
        ("sum(fare)", f"ST_CoveredBy(geog, {disc})", "cafes", "geography"),
        ("count(*)", f"ST_Covers({disc}, geog)", "bars", "geography(Point)"),
        ("sum(fare)", f"ST_CoveredBy(geog, {disc})", "bars", "geography(Point)"),
    ):
        measure = f"{aggregate} by {condition.partition('(')[0]} of a {kind}, ms"
        tables.compare(
            measure, f"SELECT {aggregate} FROM {table} WHERE {condition}", gist=8
        )


def _measure(tables: Copies, data: Data) -> None:
    tables.load("shops", points(tables.trial.db, data, "geom"))
    others = "SELECT id, fare, {} FROM shops"
    tables.load("cafes", others.format("geom::geography geog"), columns="(geog)")
    tables.load("bars", others.format("geom::geography(Point) geog"), columns="(geog)")
    tables.load("stops", others.format("ST_Transform(geom, 3857) geom"))
    around = Around.fit(tables.trial.db, data.rows)
    for part in (_conditions, _orders, _polygons):
        part(tables, around)


def run(db: Session, choices: Choices) -> None:
    sets = choices.sets("points", choices.generated("city", 0.5))
    for trial, data in choices.trials(db, "spellings", "points", sets):
        if not in_degrees(db, data):
            trial.progress("skipped, as it is not in degrees")
            continue
        with copies(trial) as tables:
            _measure(tables, data)
