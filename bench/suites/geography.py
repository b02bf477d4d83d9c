"""Geography, and a tenant's rows under a uuid: definitions that people write."""

from harness import town, traffic
from harness.data import Data
from harness.server import Session
from harness.trial import Choices
from harness.whole import Copies, copies

TENANTS, BUILDS, BATCHES = 1000, 2, 10
WITHIN = """
    SELECT sum(t.fare) FROM probes p
    JOIN places t ON ST_DWithin(t.geog, p.geog, {metres})"""
# Ties leave the ids open, so it is the distances that have to agree.
NEAREST = """
    SELECT sum(distance::numeric) FROM probes p, LATERAL
      (SELECT t.geog <-> p.geog distance FROM places t ORDER BY 1 LIMIT 10) nearest"""
TENANT_WINDOWS = """
    SELECT sum(e.fare) FROM probes p
    JOIN events e ON e.tenant = p.tenant AND e.geom && p.geom"""


def points(db: Session, data: Data, columns: str) -> str:
    """The centres in random order; "columns" can use id and geom."""
    return f"""
        SELECT id, 1 + (hashint4(-id) & 63) fare, {columns}
        FROM (SELECT row_number() OVER (ORDER BY hashint4(n), n)::int id,
                     ST_Point((x0 + x1) / 2, (y0 + y1) / 2, 4326) geom
              FROM ({data.select(db)}) s(n, x0, y0, x1, y1)) centres"""


def _load(tables: Copies, data: Data, probes: int) -> None:
    rows = points(tables.trial.db, data, "geom::geography geog")
    tables.load("places", rows, columns="")
    tables.load("probes", f"SELECT geog FROM places WHERE id <= {probes}", columns="")
    tables.everywhere("ANALYZE probes")
    for _ in range(BUILDS):
        for index, _db in tables.each():
            seconds = tables.build(index, "places", "(geog)")
            tables.trial.record("Build a row, µs", 1e6 * seconds / data.rows, gist=6)
    for index, _db in tables.each():
        size = tables.size(index, "places")
        tables.trial.record("Bytes a row", size / data.rows, gist=6)


def _ingest(tables: Copies, rows: int) -> None:
    """As the suite "ingest": batches of a fiftieth, less the same with no index."""
    batch = rows // (50 + BATCHES)
    present, added = rows - batch * BATCHES, batch * BATCHES
    inserts = [
        f"INSERT INTO growing SELECT * FROM arrivals WHERE id > {start}"
        f" AND id <= {start + batch}"
        for start in range(present, rows, batch)
    ]
    first = f"SELECT * FROM places WHERE id <= {present}"
    tables.load("arrivals", f"SELECT * FROM places WHERE id > {present}", columns="")
    tables.load("growing", first, columns="")
    unindexed = traffic.measure(next(iter(tables.sessions.values())), inserts)
    tables.load("growing", first, columns="(geog)")
    for _index, db in tables.each():
        cost = traffic.measure(db, inserts) - unindexed
        tables.trial.record("Ingest, time a row, µs", 1e6 * cost.seconds / added)
        tables.trial.record("Ingest, bytes a row", cost.bytes / added, gist=12)


def _cities(tables: Copies, data: Data) -> None:
    _load(tables, data, 2000)
    tables.compare("Cities within 20 km, ms", WITHIN.format(metres=20_000), gist=5)
    tables.compare("Nearest 10, ms", NEAREST, gist=3)


def _dense(tables: Copies, data: Data) -> None:
    _load(tables, data, 1100)
    [(x, y)] = tables.trial.db.rows(
        """SELECT percentile_disc(0.5) WITHIN GROUP (ORDER BY ST_X(geom)),
                  percentile_disc(0.5) WITHIN GROUP (ORDER BY ST_Y(geom))
           FROM (SELECT geog::geometry geom FROM probes) sample"""
    )
    tables.compare(
        "Count within 2 km, ms",
        f"SELECT count(*) FROM places WHERE ST_DWithin(geog, 'POINT({x} {y})', 2000)",
        gist=20,
    )
    tables.compare("Rows within 50 m, ms", WITHIN.format(metres=50), gist=5)
    _ingest(tables, data.rows)


def _tenants(tables: Copies, data: Data) -> None:
    """A window lies about a row of its tenant, and spans a share of the town."""
    db = tables.trial.db
    db.require("btree_gist")
    rows = points(db, data, f"md5((id % {TENANTS})::text)::uuid tenant, geom")
    tables.load("events", rows, columns="(tenant, geom)")
    for index, _db in tables.each():
        size = tables.size(index, "events")
        tables.trial.record("Bytes a row", size / data.rows, gist=6)
    half_side = town.Town.fit(db).half_side
    for share in (0.01, town.RECTANGLE_SHARE):
        reach = half_side * (share / town.RECTANGLE_SHARE) ** 0.5
        windows = f"SELECT tenant, ST_Expand(geom, {reach:.6g}) geom FROM events"
        tables.load("probes", f"{windows} WHERE id <= 1000", columns="")
        tables.everywhere("ANALYZE probes")
        measure = f"1,000 tenants' windows of {share:.0%} of the town, ms"
        tables.compare(measure, TENANT_WINDOWS, gist=3)


def in_degrees(db: Session, data: Data) -> bool:
    beyond = "greatest(abs(x0), abs(x1)) > 180 OR greatest(abs(y0), abs(y1)) > 90"
    source = f"({data.select(db)}) s(n, x0, y0, x1, y1)"
    return not db.value(f"SELECT EXISTS (SELECT FROM {source} WHERE {beyond})")


def run(db: Session, choices: Choices) -> None:
    """Files of points stand for cities, and files of boxes for a town's buildings."""
    cities = choices.sets("points", choices.generated("places", 0.2))
    dense = choices.sets("boxes", choices.generated("city", 0.56))
    for measure, detail, sets in (
        (_cities, "geography", cities),
        (_dense, "geography", dense),
        (_tenants, "(uuid, geometry)", dense),
    ):
        for trial, data in choices.trials(db, "geography", detail, sets):
            if measure is not _tenants and not in_degrees(db, data):
                trial.progress("skipped, as it is not in degrees")
                continue
            with copies(trial) as tables:
                measure(tables, data)
