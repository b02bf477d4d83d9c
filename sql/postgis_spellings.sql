-- Distances, casts and transforms of a column whose index is on the plain column.
\i sql/postgis_prelude.psql
\i sql/custom_helpers.psql
SET client_min_messages = warning;
CREATE TABLE shops AS
SELECT id, id % 20 AS kind,
       ST_Point(-74 + (spot(id))[0] / 5e4, 40.6 + (spot(id))[1] / 5e4, 4326)::geometry(Point, 4326) AS geom
FROM generate_series(1, 8000) id;
INSERT INTO shops VALUES (0, 0, NULL), (-1, 0, 'SRID=4326;POINT EMPTY');
CREATE TABLE cafes AS SELECT id, geom::geography(Point, 4326) AS geog FROM shops;
CREATE TABLE plots AS SELECT id, ST_Transform(ST_Expand(geom, 3e-4), 3857) AS geom FROM shops WHERE id < 4000;
CREATE INDEX ON shops USING frtree (geom);
CREATE INDEX ON cafes USING frtree (geog);
CREATE INDEX ON plots USING frtree (geom);
VACUUM ANALYZE shops, cafes, plots;
CREATE FUNCTION here() RETURNS geometry IMMUTABLE PARALLEL SAFE RETURN ST_Point(-73.9, 40.7, 4326);
CREATE FUNCTION block() RETURNS geometry IMMUTABLE PARALLEL SAFE RETURN ST_Buffer(here(), 0.01, 2);

-- Which scan serves the query, whether it agrees with a sequential scan, and whether few rows were tested.
CREATE FUNCTION served(query text, OUT plan text, OUT rows int, OUT agrees bool, OUT is_spared bool)
LANGUAGE sql AS 'SELECT c.*, greatest(e.rechecked, e.fetched) < 300 FROM chosen(query) c, effort(query) e';

SELECT condition, s.* FROM unnest(ARRAY[
    'shops WHERE ST_DWithin(geom::geography, here()::geography, 900)',
    'shops WHERE ST_DWithin(here()::geography, geom, 900, false) = true',
    'shops WHERE ST_DWithin(geom::geography(Point, 4326), here(), 900) IS TRUE',
    'shops WHERE ST_Intersects(geom::geography, block()::geography)',
    'shops WHERE block()::geography && geom::geography',
    'shops WHERE ST_DistanceSphere(geom, here()) <= 900',
    'shops WHERE 0.9 > ST_DistanceSphere(here(), geom) / 1000',
    'shops WHERE 100 * ST_DistanceSphere(geom, here()) BETWEEN 50000 AND 90000',
    'shops WHERE ST_DistanceSphere(geom, here()) < 900::real',
    'shops WHERE ST_DistanceSpheroid(geom, here()) < 900',
    'shops WHERE ST_Distance(geom, here()) < 0.01',
    'shops WHERE ST_Distance(geom, block()) = 0',
    'shops WHERE ST_Distance(geom, block()) < 0',
    'shops WHERE ST_Distance(geom::geography, block()::geography) <= 0',
    'shops WHERE geom::geography <-> here()::geography < 900',
    'shops WHERE ST_DistanceSphere(geom, here()) < 500 OR geom IS NULL',
    '(SELECT *, ST_DistanceSphere(geom, here()) d FROM shops) s WHERE d < 900',
    'shops WHERE ST_DWithin(ST_Transform(geom, 3857), ST_Transform(here(), 3857), 900)',
    'shops WHERE ST_Within(ST_Transform(geom, 4326), block())',
    'plots WHERE ST_Intersects(ST_Transform(geom, 4326), block())',
    'plots WHERE ST_DWithin(ST_Transform(geom, 4326)::geography, here(), 900)',
    'plots WHERE geom && ST_Transform(block(), ST_SRID(geom))',
    'cafes WHERE ST_Distance(geog, here()) < 900',
    'cafes WHERE geog::geometry && ST_MakeEnvelope(-73.91, 40.69, -73.89, 40.71)',
    'cafes WHERE ST_Contains(block(), geog::geometry)',
    'cafes WHERE ST_Intersects(geog, block()::geography)',
    'cafes WHERE ST_Covers(block()::geography, geog)',
    'cafes WHERE ST_CoveredBy(geog, block()::geography)']) condition,
    served('SELECT id FROM ' || condition) s;

-- No bound can be proved for these, so they are left as they are.
SELECT condition, custom_scans('SELECT id FROM shops ' || condition) FROM unnest(ARRAY[
    'WHERE ST_DistanceSphere(geom, here()) > 900',
    'WHERE NOT ST_DWithin(geom::geography, here(), 900)',
    'WHERE ST_DistanceSphere(geom, here()) * -1 < 900',
    'WHERE 1 / ST_DistanceSphere(geom, here()) < 900',
    'WHERE ST_DistanceSphere(geom, here()) < kind',
    'WHERE ST_Transform(geom, 32618) && ST_Transform(block(), 32618)',
    'ORDER BY ST_DistanceSphere(geom, here()) DESC LIMIT 5',
    'ORDER BY ST_DistanceSphere(geom, here()) NULLS FIRST LIMIT 5',
    'ORDER BY geom <-> here() LIMIT 5']) condition;

-- A function of the same name is not PostGIS's.
CREATE FUNCTION scratch.st_distance(geometry, geometry) RETURNS float8 LANGUAGE plpgsql IMMUTABLE AS 'BEGIN RETURN 0; END';
SELECT * FROM chosen('SELECT count(*) FROM shops WHERE ST_Distance(geom, here()) < 0.01');
DROP FUNCTION scratch.st_distance;

-- Ordered searches; the row's number shows the order.
SELECT search, s.* FROM unnest(ARRAY[
    'shops ORDER BY ST_DistanceSphere(geom, here()) LIMIT 10',
    'shops ORDER BY ST_DistanceSpheroid(here(), geom) / 1000 LIMIT 10',
    'shops ORDER BY ST_Distance(geom, here()), id DESC LIMIT 10 OFFSET 20',
    'shops ORDER BY geom::geography <-> here()::geography LIMIT 10',
    'shops WHERE kind < 10 ORDER BY ST_DistanceSphere(geom, here()) LIMIT 10',
    'shops WHERE ST_DWithin(geom::geography, here(), 5000) ORDER BY geom <-> here() LIMIT 10',
    'cafes ORDER BY ST_Distance(geog, here()) LIMIT 10',
    'plots ORDER BY ST_Distance(ST_Transform(geom, 4326), here()) LIMIT 10']) search,
    served(format('SELECT row_number() OVER (), id FROM (SELECT id FROM %s) nearest', search)) s;

-- Empty and NULL values come last, and a NULL origin returns every row.
SET enable_sort = off;
SELECT * FROM chosen('SELECT row_number() OVER (), d FROM (SELECT ST_DistanceSphere(geom, here()) d FROM shops ORDER BY 1) s');
SELECT * FROM chosen('SELECT id FROM shops ORDER BY ST_Distance(geom, (SELECT NULL::geometry)) LIMIT 9000');
RESET enable_sort;

EXPLAIN (COSTS OFF)
SELECT id FROM plots, (SELECT geom::geography p FROM shops WHERE id = 1 LIMIT 1) s
WHERE ST_Distance(ST_Transform(geom, 4326)::geography, p) / 1000 < 5;
EXPLAIN (COSTS OFF)
SELECT id FROM shops WHERE kind < 10 ORDER BY geom::geography <-> 'POINT(-73.9 40.7)' LIMIT 1;

-- Counts, joins and LATERAL.
CREATE TABLE stops AS SELECT id, geom, id * 20 AS metres FROM shops WHERE id <= 20;
ANALYZE stops;
SELECT s.* FROM unnest(ARRAY[
    'SELECT count(*) FROM cafes WHERE ST_Intersects(geog, ST_Buffer(here(), 0.04)::geography)',
    'SELECT t.id, count(s.geom) FROM stops t LEFT JOIN shops s ON ST_DistanceSphere(s.geom, t.geom) < t.metres GROUP BY 1',
    'SELECT t.id, s.id FROM stops t JOIN shops s ON ST_Distance(t.geom, s.geom) < 0.002',
    'SELECT t.id, d FROM stops t, LATERAL (SELECT ST_DistanceSphere(s.geom, t.geom) d FROM shops s ORDER BY 1 LIMIT 3) n']) query,
    served(query) s;

-- A generic plan meets any radius.
SET plan_cache_mode = force_generic_plan;
PREPARE within (geometry, float8) AS SELECT count(*) FROM shops WHERE ST_DistanceSphere(geom, $1) <= $2;
SELECT custom_scans('EXECUTE within (here(), 900)');
EXECUTE within (here(), 900);
EXECUTE within (here(), 'NaN');
EXECUTE within (here(), 'Infinity');
EXECUTE within (here(), -1);
EXECUTE within (here(), NULL);
EXECUTE within ('POINT EMPTY', 900);
RESET plan_cache_mode;

-- Rows that are locked or changed, and their system columns.
SELECT * FROM served('SELECT id FROM shops WHERE ST_DistanceSphere(geom, here()) < 900 FOR UPDATE');
SELECT * FROM served('SELECT ctid, cmin, shops FROM shops WHERE ST_DistanceSphere(geom, here()) < 900');
SELECT * FROM served('SELECT ctid, shops FROM shops ORDER BY ST_DistanceSphere(geom, here()) LIMIT 3 FOR UPDATE');
SELECT custom_scans('UPDATE shops SET kind = 20 WHERE ST_DistanceSphere(geom, here()) < 900');
UPDATE shops SET kind = 20 WHERE ST_DistanceSphere(geom, here()) < 900;
SELECT count(*), bool_and(ST_DistanceSphere(geom, here()) < 900) FROM shops WHERE kind = 20;

-- Partitions, one with its columns in another order.
CREATE TABLE chain (id int, geom geometry) PARTITION BY RANGE (id);
CREATE TABLE chain_a PARTITION OF chain FOR VALUES FROM (MINVALUE) TO (4000);
CREATE TABLE chain_b (geom geometry, id int);
ALTER TABLE chain ATTACH PARTITION chain_b DEFAULT;
INSERT INTO chain SELECT id, geom FROM shops;
CREATE INDEX ON chain USING frtree (geom);
ANALYZE chain;
SELECT * FROM served('SELECT id FROM chain WHERE ST_DWithin(geom::geography, here(), 900)');
SELECT * FROM served('SELECT row_number() OVER (), id FROM (SELECT id FROM chain ORDER BY ST_DistanceSphere(geom, here()) LIMIT 9) s');

-- Rows that their boxes do not describe: an empty member, and a hole far from its shell.
-- The index has a further column first, and includes the geometry.
CREATE TABLE oddities AS SELECT id, kind, geom::geometry FROM shops WHERE id < 2000;
INSERT INTO oddities VALUES (-2, 0, ST_Collect('SRID=4326;POINT(9 9)'::geometry, 'SRID=4326;POINT EMPTY')),
    (-3, 0, ST_MakePolygon(ST_ExteriorRing(ST_Translate(block(), 9, 0)), ARRAY[ST_ExteriorRing(block())]));
CREATE INDEX ON oddities USING frtree (kind, geom) INCLUDE (geom);
VACUUM ANALYZE oddities;
SELECT s.* FROM unnest(ARRAY[
    'SELECT id FROM oddities WHERE ST_DistanceSpheroid(geom, here()) < 1200',
    'SELECT count(*) FROM oddities WHERE kind = 0 AND ST_DistanceSpheroid(geom, here()) < 1200',
    'SELECT ST_DistanceSpheroid(geom, here()) FROM oddities ORDER BY 1 LIMIT 20',
    'SELECT ST_DistanceSpheroid(geom, here()) FROM oddities WHERE kind = 0 ORDER BY 1 LIMIT 5']) query,
    served(query) s;

-- No error is skipped: for a far row of another SRID, a projected SRID, or a pole.
\set VERBOSITY sqlstate
INSERT INTO chain VALUES (1, 'SRID=4269;POINT(0 0)');
SELECT count(*) FROM chain WHERE ST_DWithin(geom::geography, here(), 900);
SELECT id FROM chain ORDER BY ST_Distance(geom, here()) LIMIT 1;
SELECT count(*) FROM plots WHERE ST_DWithin(geom::geography, here(), 900);
BEGIN;
INSERT INTO shops VALUES (-2, 0, 'SRID=4326;POINT(0 91)');
SELECT count(*) FROM shops WHERE ST_Transform(geom, 3857) && ST_Transform(block(), 3857);
ROLLBACK;
\set VERBOSITY default

-- Under a policy the index serves only if its owner allows that.
CREATE ROLE regress_spellings;
GRANT SELECT ON shops, plots TO regress_spellings;
ALTER TABLE shops ENABLE ROW LEVEL SECURITY;
ALTER TABLE plots ENABLE ROW LEVEL SECURITY;
CREATE POLICY odd ON shops USING (id % 2 <> 0);
CREATE POLICY odd ON plots USING (id % 2 <> 0);
SET ROLE regress_spellings;
SELECT * FROM chosen('SELECT id FROM shops WHERE ST_DistanceSphere(geom, here()) < 900');
RESET ROLE;
ALTER INDEX shops_geom_idx SET (under_row_security = on);
ALTER INDEX plots_geom_idx SET (under_row_security = on);
INSERT INTO plots VALUES (2, ST_SetSRID(ST_Transform(here(), 3857), 32618));
SET ROLE regress_spellings;
SELECT * FROM served('SELECT id FROM shops WHERE ST_DistanceSphere(geom, here()) < 900');
SELECT * FROM served('SELECT id FROM shops ORDER BY ST_DistanceSphere(geom, here()) LIMIT 5');

-- The hidden row of another SRID raises no error.
SELECT * FROM served('SELECT id FROM plots WHERE ST_Distance(geom, ST_Transform(here(), 3857)) < 900');
SELECT * FROM served('SELECT id FROM plots ORDER BY ST_Distance(geom, ST_Transform(here(), 3857)) LIMIT 5');
RESET ROLE;
DROP OWNED BY regress_spellings;
DROP ROLE regress_spellings;

-- Edited definitions, in a session that has not yet read the true ones: 4326 is put on a
-- smaller sphere, and 3857 is shifted.
\c
SET search_path = scratch, public;
BEGIN;
UPDATE spatial_ref_sys SET auth_name = NULL, auth_srid = NULL, srtext = NULL, proj4text = CASE srid
    WHEN 4326 THEN '+proj=longlat +R=6000000' ELSE '+proj=merc +R=6000000 +x_0=5000' END
WHERE srid IN (4326, 3857);
SELECT * FROM served('SELECT id FROM shops WHERE ST_DistanceSphere(geom, here()) < 900');
SELECT * FROM served('SELECT id FROM shops WHERE ST_Intersects(ST_Transform(geom, 3857), ST_Transform(block(), 3857))');
ROLLBACK;
