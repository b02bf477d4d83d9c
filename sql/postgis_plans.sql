-- PostGIS functions reach the index from every kind of statement.
\i sql/postgis_prelude.psql

\set inside 'ST_Intersects(geom, ' :area ')'
CREATE TABLE zones AS SELECT i, ST_Buffer(ST_SetSRID(spot(-i)::geometry, 3857), 300, 2) AS zone FROM generate_series(1, 10) i;
ANALYZE zones;
SELECT * FROM compare('SELECT i, id FROM zones JOIN shapes ON ST_Contains(zone, geom)');

CREATE VIEW even_shapes AS SELECT * FROM shapes WHERE id % 2 = 0;
SELECT * FROM compare('SELECT id FROM even_shapes WHERE ' || :'inside');

SET plan_cache_mode = force_generic_plan;
PREPARE near (geometry, float8) AS SELECT count(*) FROM shapes WHERE ST_DWithin(geom, $1, $2);
SELECT index_scans('EXECUTE near (ST_Point(5000, 5000, 3857), 300)') ~ 'shapes_geom_idx \(condition\)' AS indexed;
EXECUTE near (ST_Point(5000, 5000, 3857), 300);
SELECT count(*) FROM shapes WHERE ST_Distance(geom, ST_Point(5000, 5000, 3857)) <= 300;

CREATE TABLE parted (LIKE shapes) PARTITION BY RANGE (id);
CREATE TABLE low PARTITION OF parted FOR VALUES FROM (0) TO (3000);
CREATE TABLE high PARTITION OF parted DEFAULT;
CREATE INDEX ON parted USING frtree (id, geom);
INSERT INTO parted TABLE shapes;
SELECT * FROM compare('SELECT id FROM parted WHERE ' || :'inside');

-- A connection's first statement, before anything has loaded the library.
\connect
EXPLAIN (COSTS OFF) SELECT id FROM scratch.shapes WHERE ST_Intersects(geom, 'SRID=3857;POINT(1 1)');
