"""Vector tiles at low zoom, as Martin asks for them, at the default settings."""

from harness import town
from harness.server import Session
from harness.trial import Choices
from harness.whole import Contender, Copies, copies

DEFAULTS = {"work_mem": "4MB", "jit": "on", "max_parallel_workers_per_gather": "2"}
EXTENT = 4096
# A tile's bytes depend on the order of its rows, so FEATURES compares the answers.
TILE = """
    SELECT length(ST_AsMVT(tile, 'buildings', {extent}, 'geom', 'id')) > 0 FROM (
      SELECT ST_AsMVTGeom(ST_Transform(ST_CurveToLine(geom::geometry), 3857),
                          {bounds}, {extent}, 64, true) AS geom, id
      FROM buildings WHERE geom && ST_Transform({bounds}, 4326)) AS tile"""
FEATURES = """
    SELECT count(*), sum(id) FROM buildings WHERE geom && ST_Transform({bounds}, 4326)
    AND ST_AsMVTGeom(ST_Transform(geom, 3857), {bounds}, {extent}, 64) IS NOT NULL"""
SAMPLE = """(SELECT ST_Transform(geom, 3857) geom FROM buildings
             WHERE hashint4(id) % 20 = 0) sample"""
SIZE = "greatest(ST_XMax(geom) - ST_XMin(geom), ST_YMax(geom) - ST_YMin(geom))"


def _quantile(db: Session, share: float, of: str) -> float:
    order = f"percentile_disc({share}) WITHIN GROUP (ORDER BY {of})"
    return float(db.value(f"SELECT {order} FROM {SAMPLE}"))


def _race(tables: Copies, measure: str, half_pixel: float, target: float) -> None:
    """The tile lies about the median building, at the zoom that has this pixel."""
    db, half_side = tables.trial.db, EXTENT * half_pixel
    x, y = (_quantile(db, 0.5, f"ST_{axis}Min(geom)") for axis in "XY")
    bounds = f"ST_Expand(ST_Point({x}, {y}, 3857), {half_side})"
    for index in tables.sessions:
        features = FEATURES.format(bounds=bounds, extent=EXTENT)
        tables.run(f"{measure} features", Contender(index, index, features, DEFAULTS))
    sql = TILE.format(bounds=bounds, extent=EXTENT)
    contenders = [
        Contender(index, index, sql, DEFAULTS, indexed=False)
        for index in tables.sessions
    ]
    tables.race(measure, contenders, {"gist": target})


def run(db: Session, choices: Choices) -> None:
    sets = choices.sets("boxes", choices.generated("city", 0.8))
    for trial, data in choices.trials(db, "tiles", "buildings", sets):
        with copies(trial) as tables:
            town.load(tables, data)
            _race(tables, "0.5% are large enough, ms", _quantile(db, 0.995, SIZE), 20)
            _race(tables, "A tenth are, ms", _quantile(db, 0.9, SIZE), 2)
            _race(tables, "All are, ms", _quantile(db, 0.001, SIZE) / 8, 1)
