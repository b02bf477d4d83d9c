"""Layers of polygons and lines joined to each other."""

from harness import world
from harness.server import Session
from harness.trial import Choices
from harness.whole import copies

VERTICES = 200


def _zones(count: int, seed: int) -> str:
    """Voronoi cells over the grid of roads.  Their borders wind, and still match."""

    def scattered(axis: int) -> str:
        return f"(hashint4extended(id, {2 * seed + axis}) & 1048575) / 1048576.0 * 0.1"

    def wound(along: str, across: str) -> str:
        wave = f"sin(ST_{across}(p.geom) * {3000 + 700 * seed}) / 10000"
        return f"ST_{along}(p.geom) + {wave}"

    moved = f"ST_Point({wound('X', 'Y')}, {wound('Y', 'X')}, 4326)"
    return f"""
        WITH cells AS (
          SELECT path[1] id, ST_SnapToGrid(ST_Intersection(geom, extent), 1e-9) geom
          FROM ST_MakeEnvelope(0, 0, 0.1, 0.1, 4326) extent,
               (SELECT ST_Collect(ST_Point({scattered(0)}, {scattered(1)}, 4326)) seeds
                FROM generate_series(1, {count}) id) s,
               ST_Dump(ST_VoronoiPolygons(seeds, 0, extent)))
        SELECT id, ST_MakePolygon(ST_MakeLine(
                 ST_SnapToGrid({moved}, 1e-7) ORDER BY p.path)) geom
        FROM cells,
             ST_DumpPoints(ST_Segmentize(geom, {0.4 / count**0.5 / VERTICES})) p
        GROUP BY id"""


def _join(first: str, function: str, second: str) -> str:
    return (
        f"SELECT count(*) FROM {first} a JOIN {second} b ON {function}(a.geom, b.geom)"
    )


def run(db: Session, choices: Choices) -> None:
    sets = [choices.generated("roads", 0.02)]
    for trial, roads in choices.trials(db, "overlays", "and zones", sets):
        with copies(trial) as tables:
            world.load_shapes(tables, "roads", roads)
            count = max(roads.rows // 40, 20)
            tables.load("zones", _zones(count, 1))
            tables.load("districts", _zones(count, 2))
            tables.load("regions", _zones(count // 10, 3))
            for measure, join, target in (
                ("Zones that overlap", ("zones", "ST_Overlaps", "districts"), 2.5),
                ("Zones that touch", ("zones", "ST_Touches", "districts"), 2.5),
                ("Zones in regions", ("regions", "ST_Contains", "zones"), 1),
                ("Roads across zones", ("roads", "ST_Crosses", "zones"), 2.5),
                ("Roads across roads", ("roads", "ST_Crosses", "roads"), 2.5),
                # Shared borders settle nothing, so this shows what the attempt costs.
                ("Neighbours in one layer", ("zones", "ST_Touches", "zones"), 1),
            ):
                tables.compare(f"{measure}, ms", _join(*join), gist=target)
