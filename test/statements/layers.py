"""The data: kinds of spatial column, and the tables that hold each.

A layer is one set of rows, with the columns id, kind, val, name, k and spare; k is
the indexed one. Each storage holds those rows in its own way in the schema "indexed",
and has a flat copy with no index in the schema "plain". A layer's few probes hold the
arguments that its searches take, one in each column.
"""

from dataclasses import dataclass

COLUMNS = "id, kind, val, name, k, spare"
PROBES = 12


@dataclass(frozen=True)
class Layer:
    name: str
    type: str
    rows: int
    value: str  # An expression of id.
    probes: str  # A query of id, whose columns are the arguments.
    empty: str = "NULL"

    @property
    def needs_postgis(self) -> bool:
        return self.type.startswith("geo")


BUILT_IN = """
SELECT point, radius, circle(point, radius) AS circle,
       box(point, point + point(radius * 2, radius)) AS box,
       polygon(3 + id, circle(point, radius * 1.5)) AS polygon
FROM (SELECT point(dice(50), dice(50)) AS point, 5 + dice(8) AS radius, id) p"""

PLANE = """
SELECT CASE id WHEN 10 THEN 'SRID=3857;POINT EMPTY' ELSE point END AS point,
       CASE id WHEN 9 THEN 0 WHEN 8 THEN 70 ELSE radius END AS radius,
       CASE id WHEN 10 THEN 'SRID=3857;POLYGON EMPTY'
               WHEN 8 THEN ST_Buffer(point, 45, 16)
               WHEN 7 THEN ST_Buffer(point, radius, 40)
               ELSE figure(point, 12 + 4 * dice(4), id % 5) END AS area,
       figure(point, 24, 5 + id % 3) AS line,
       z, 1 << z - 1 AS x, (1 << z - 1) - 1 AS y
FROM (SELECT ST_Point(dice(45), dice(45), 3857) AS point, 5 + dice(8) AS radius,
             8 + id % 7 AS z, id) p"""

# Every other distance in metres is exactly that of a row.
GLOBE = """
SELECT point, point::geography AS geog_point, area,
       CASE id WHEN 3 THEN 'POLYGON((0 88.5,120 89,-120 88.5,0 88.5))'
               ELSE area::geography END AS geog_area,
       figure(corner, 2, 5 + id % 3) AS line, 0.5 + dice(8) / 4 AS radius,
       CASE WHEN id = 8 THEN 1.5e7 WHEN id % 2 = 0 THEN 5e4 + 1e4 * dice(15)
            ELSE (SELECT ST_Distance(k::geography, point::geography, id % 4 = 1)
                  FROM (SELECT k FROM {rows} WHERE GeometryType(k) = 'POINT') r
                  ORDER BY 1 OFFSET 3 LIMIT 1) END AS metres,
       id % 3 AS z, (1 << id % 3) / 2 AS x, id % 3 / 2 AS y
FROM (SELECT id, corner,
             CASE id WHEN 10 THEN 'SRID=4326;POINT EMPTY'
                     ELSE spot(id, 89.875) END AS point,
             CASE id WHEN 10 THEN 'SRID=4326;POLYGON EMPTY'
                     ELSE figure(corner, 2.5, id % 5) END AS area
      FROM (SELECT ST_Translate(spot(id, 88), -1, -1) AS corner OFFSET 0) c
      OFFSET 0) p"""

GRID = "ST_Point(dice(60), dice(60), 3857)"
NO_POINT = "'SRID=4326;POINT EMPTY'"
GLOBE_FIGURE = "figure(spot(id, 88.5), 2 ^ (dice(7) - 6), dice(10))"

LAYERS = {
    layer.name: layer
    for layer in (
        Layer("point", "point", 400, "point(dice(60), dice(60))", BUILT_IN),
        Layer(
            "box",
            "box",
            300,
            "box(point(0, 0), point(dice(9), dice(9))) + point(dice(60), dice(60))",
            BUILT_IN,
        ),
        Layer(
            "site", "geometry(Point, 3857)", 300, GRID, PLANE, "'SRID=3857;POINT EMPTY'"
        ),
        Layer(
            "parcel",
            "geometry",
            160,
            f"figure({GRID}, 2 ^ (dice(6) - 1), dice(10))",
            PLANE,
            "'SRID=3857;LINESTRING EMPTY'",
        ),
        # Large polygons, of which a few are stored out of line.
        Layer(
            "zone",
            "geometry(Polygon, 3857)",
            32,
            f"ST_Buffer({GRID}, 8 + dice(14), CASE id % 16 WHEN 1 THEN 150 ELSE 9 END)",
            PLANE,
            "'SRID=3857;POLYGON EMPTY'",
        ),
        Layer(
            "place", "geometry(Point, 4326)", 150, "spot(id, 89.875)", GLOBE, NO_POINT
        ),
        Layer("route", "geometry", 80, GLOBE_FIGURE, GLOBE, NO_POINT),
        # On the poles and out of range, which ST_Transform refuses.
        Layer(
            "stray",
            "geometry",
            120,
            "ST_Translate(spot(id, 90.5), 360 * (id % 7 / 5) * (dice(2) * 2 - 1), 0)",
            GLOBE,
            NO_POINT,
        ),
        Layer("city", "geography(Point, 4326)", 150, "spot(id, 90)", GLOBE, NO_POINT),
        Layer("region", "geography", 80, GLOBE_FIGURE, GLOBE, NO_POINT),
    )
}

FILLED = "CREATE TABLE {t} (LIKE {rows}); INSERT INTO {t} TABLE {rows};"
PARTITIONED = """
CREATE TABLE {t} (LIKE {rows}) PARTITION BY HASH (id);
CREATE TABLE {t}0 PARTITION OF {t} FOR VALUES WITH (MODULUS 3, REMAINDER 0);
CREATE TABLE {t}1 (gone int, k {type}, spare {type}, name text, val int NOT NULL,
                   kind int, id int NOT NULL);
ALTER TABLE {t}1 DROP gone;
ALTER TABLE {t} ATTACH PARTITION {t}1 FOR VALUES WITH (MODULUS 3, REMAINDER 1);
CREATE TABLE {t}2 PARTITION OF {t} FOR VALUES WITH (MODULUS 3, REMAINDER 2);
INSERT INTO {t} TABLE {rows};"""
POLICY = """
ALTER TABLE {t} ENABLE ROW LEVEL SECURITY;
CREATE POLICY few ON {t} USING (val % 4 <> 1);"""

# A line that starts with VACUUM is run apart from the others.
STORAGES = {
    "bare": FILLED + "CREATE INDEX ON {t} USING frtree (k);\nVACUUM {t};",
    "covered": FILLED
    + """
CREATE INDEX ON {t} USING frtree (k) INCLUDE (id, kind, val);
ALTER TABLE {t} ADD PRIMARY KEY (id);
VACUUM {t};""",
    "carried": FILLED
    + """
CREATE INDEX ON {t} USING frtree (k) INCLUDE (id, name, k);
VACUUM {t};
UPDATE {t} SET name = name WHERE id < 4;""",
    "multi": FILLED
    + """
CREATE INDEX ON {t} USING frtree (k, kind);
CREATE INDEX ON {t} (val);
VACUUM {t};""",
    "partial": FILLED
    + """
CREATE INDEX ON {t} USING frtree (k) WHERE val < 70;
CREATE INDEX ON {t} USING frtree (val, k) WHERE kind IS NOT NULL;
CREATE INDEX ON {t} (kind, id);
VACUUM {t};""",
    # Filled by inserts, with dead rows and pages that are not all-visible.
    "churned": """
CREATE TABLE {t} (LIKE {rows}, PRIMARY KEY (id)) WITH (fillfactor = 70);
CREATE INDEX ON {t} USING frtree (k) INCLUDE (kind)
    WITH (buffer_limit = 32, node_leaves = 2);
INSERT INTO {t} TABLE {rows};
VACUUM {t};
UPDATE {t} SET k = spare, spare = k WHERE id % 3 = 0 AND id < {count} / 2;
UPDATE {t} SET val = val + 1 WHERE id % 5 = 0 AND id < {count} / 2;
DELETE FROM {t} WHERE id % 11 = 0 AND id < {count} / 2;""",
    "parted": PARTITIONED
    + "CREATE INDEX ON {t} USING frtree (k) INCLUDE (id);\nVACUUM {t};",
    "patchy": PARTITIONED
    + """
CREATE INDEX ON {t}0 USING frtree (k, kind);
CREATE INDEX ON {t}1 USING frtree (k) INCLUDE (val, id);
VACUUM {t}1;""",
    "inherited": """
CREATE TABLE {t} (LIKE {rows});
CREATE TABLE {t}1 (extra int, LIKE {rows});
ALTER TABLE {t}1 INHERIT {t};
INSERT INTO {t} SELECT * FROM {rows} WHERE id % 3 = 0;
INSERT INTO {t}1 SELECT 0, * FROM {rows} WHERE id % 3 > 0;
CREATE INDEX ON {t} USING frtree (k);
CREATE INDEX ON {t}1 USING frtree (k) INCLUDE (kind);
VACUUM ANALYZE {t}1;""",
    "secured": FILLED
    + POLICY
    + """
CREATE INDEX ON {t} USING frtree (k) INCLUDE (val) WITH (under_row_security = on);
VACUUM {t};""",
}

# Each view reads the storages in braces.
VIEWS = {
    "viewed": "SELECT id, kind, val + 1 AS val, name, k, spare FROM {covered} "
    "WHERE id % 9 > 0",
    "barrier": "SELECT * FROM {multi} WHERE val > 5",
    "united": "SELECT * FROM {bare} UNION ALL SELECT * FROM {churned}",
}


def create_rows(layer: Layer, seed: int, scale: int) -> str:
    """One name is too long for any index, and one probe has only NULLs."""
    rows = f"public.{layer.name}_rows"
    probes = f"public.{layer.name}_probes"
    return f"""
SELECT setseed({seed % 1000003} / 1000003.0);
CREATE TABLE {rows} AS
SELECT *, (lead(k, 5) OVER (ORDER BY id))::{layer.type} AS spare FROM (
    SELECT id, nullif(dice(5), 4)::int AS kind, dice(100)::int AS val,
           CASE WHEN id = 20 THEN (SELECT string_agg(md5(n::text), '')
                                   FROM generate_series(1, 300) n)
                WHEN id % 13 > 0 THEN repeat('né', id % 6) END AS name,
           (CASE id % 29 WHEN 7 THEN NULL WHEN 19 THEN {layer.empty}
            ELSE {layer.value} END)::{layer.type} AS k
    FROM generate_series(1, {layer.rows * scale}) id) r;
ALTER TABLE {rows} ALTER id SET NOT NULL, ALTER val SET NOT NULL;
CREATE TABLE {probes} AS
SELECT id, id % 4 AS kind, id * 8 AS val, arguments.*
FROM generate_series(0, {PROBES - 1}) id LEFT JOIN LATERAL (
    SELECT p.*, (SELECT k FROM {rows} r WHERE r.id = n * 2 + 1) AS same
    FROM ({layer.probes.format(rows=rows)} OFFSET 0) p, (SELECT id AS n) n
) arguments ON id < {PROBES - 1};
ANALYZE {probes};"""


def create_storage(layer: Layer, storage: str, scale: int) -> str:
    name = f"{layer.name}_{storage}"
    indexed = STORAGES[storage].format(
        t=f"indexed.{name}",
        rows=f"public.{layer.name}_rows",
        type=layer.type,
        count=layer.rows * scale,
    )
    policy = POLICY.format(t=f"plain.{name}") if storage == "secured" else ""
    return f"""
{indexed}
CREATE TABLE plain.{name} AS TABLE indexed.{name};{policy}
ANALYZE indexed.{name} (id, kind, val, k), plain.{name} (id, kind, val);"""


def create_view(layer: Layer, view: str) -> str:
    options = " WITH (security_barrier)" if view == "barrier" else ""
    return "".join(
        f"\nCREATE VIEW {schema}.{layer.name}_{view}{options} AS "
        + VIEWS[view].format_map({s: f"{schema}.{layer.name}_{s}" for s in STORAGES})
        + ";"
        for schema in ("indexed", "plain")
    )


def create_layer(layer: Layer, seed: int, scale: int, wanted: set[str]) -> str:
    """The SQL for the wanted storages and views, and for what they need."""
    views = [view for view in VIEWS if view in wanted]
    storages = [
        storage
        for storage in STORAGES
        if storage in wanted or any(f"{{{storage}}}" in VIEWS[v] for v in views)
    ]
    return (
        create_rows(layer, seed, scale)
        + "".join(create_storage(layer, storage, scale) for storage in storages)
        + "".join(create_view(layer, view) for view in views)
    )
