-- An included geometry comes back bit for bit, and spares border rows and nearest searches the table.
\i sql/postgis_prelude.psql
\i sql/custom_helpers.psql

-- The stored bytes themselves: a text form would hide a cached box, a flag or a NaN's payload.
CREATE FUNCTION same_bytes(query text, OUT plan text, OUT rows bigint, OUT agrees bool)
SET enable_seqscan = off SET enable_bitmapscan = off LANGUAGE plpgsql AS $$
BEGIN
    plan := index_scans(query);
    EXECUTE 'CREATE TEMP TABLE found AS ' || query;
    SELECT count(*), bool_and(record_image_eq(ROW(f.geom), ROW(t.geom))) INTO rows, agrees
    FROM found f JOIN t USING (id);
    DROP TABLE found;
END $$;

CREATE TABLE t (id serial, geom geometry) WITH (autovacuum_enabled = off);
CREATE PROCEDURE add_rows() LANGUAGE sql AS $$
    INSERT INTO t (geom)
    SELECT ST_SetSRID(CASE i % 8
        WHEN 0 THEN ST_MakePoint(p[0] / 7, p[1] / 7)
        WHEN 1 THEN ST_MakePoint(p[0], -p[1], i / 10.0)
        WHEN 2 THEN ST_MakePointM(p[0], p[1], i * pi())
        WHEN 3 THEN ST_MakePoint(p[0], p[1], 0, -i)
        WHEN 4 THEN ST_Expand(p::geometry, 12.25)
        WHEN 5 THEN ST_Force3D(ST_MakeLine(p::geometry, (p + point '(0.1,0.2)')::geometry), i)
        WHEN 6 THEN ST_Multi(ST_Buffer(p::geometry, 40, 1 + i % 5))
        ELSE p::geometry END, CASE WHEN i % 100 = 0 THEN 0 ELSE 3857 END)
    FROM generate_series(1, 3000) i, spot(i) p;
    INSERT INTO t (geom) VALUES (NULL), ('POINT EMPTY'), ('POINT ZM EMPTY'), ('GEOMETRYCOLLECTION EMPTY'),
        (ST_MakePoint('-0', 0)), (ST_MakePoint('NaN', 1)), (ST_MakePoint('Infinity', '-Infinity', 'NaN')),
        (ST_MakePoint(1e300, 5e-324)), (postgis_addbbox('SRID=999999;POINT(1 2)')), ('POINT(16777217 -0.1)'),
        (postgis_dropbbox('LINESTRING(0 0, 1 1, 2 0)')), ('CIRCULARSTRING(0 0, 1 1, 2 0)'),
        ('GEOMETRYCOLLECTION(POINT(1 2), POLYGON((-1 -1, 1 -1, 0 1e-310, -1 -1)))'),
        ('POLYHEDRALSURFACE Z (((0 0 0, 0 1 0, 1 1 0, 0 0 0)))'),
        (ST_Buffer('POINT(5 5)', 1, 50)), (ST_Buffer('POINT(5 5)', 1, 5000));

    -- A box can pass over a NaN.  The entry then gives up its key, against which the vertices are coded.
    INSERT INTO t (geom)
    SELECT ST_MakeLine(ARRAY[ST_MakePoint(74.5, 'NaN'), ST_MakePoint(46.25, 75.5), ST_MakePoint(88.5, y)])
    FROM unnest('{8.25, 75.5}'::float8[]) y;
$$;
SET client_min_messages = warning;
CALL add_rows();
CREATE INDEX i ON t USING frtree (geom) INCLUDE (id, geom) WITH (buffer_limit = 400, node_leaves = 4);
CALL add_rows();
RESET client_min_messages;
VACUUM (INDEX_CLEANUP off, ANALYZE) t;
SELECT frtree_check('i', true);

SET frtree.custom_plans = off;
SELECT * FROM same_bytes('SELECT id, geom FROM t');
SET frtree.custom_plans = on;
SELECT * FROM same_bytes($$SELECT id, geom FROM t WHERE geom && ST_MakeEnvelope(-1, -1, 5000, 5000)$$);
DROP TABLE t;

-- Rows on a shape's border are tested on the index's values.
INSERT INTO shapes VALUES (-1, NULL), (-2, 'SRID=3857;POINT EMPTY');
DROP INDEX shapes_geom_idx;
CREATE INDEX covering ON shapes USING frtree (geom) INCLUDE (id, geom);
VACUUM ANALYZE shapes;
\set disc 'ST_Buffer(ST_Point(5000, 5000, 3857), 3000)'
SELECT c.*, e.rechecked + e.unseen > 0 AS judged, e.fetched
FROM unnest(ARRAY[
    format('SELECT id, geom FROM shapes WHERE ST_Intersects(geom, %s)', :'disc'),
    format('SELECT id FROM shapes WHERE ST_Crosses(geom, %s)', :'disc'),
    format('SELECT count(*) FROM shapes WHERE ST_Within(geom, %s)', :'disc'),
    format('SELECT id FROM shapes WHERE ST_Within(geom, %s) OR ST_Intersects(geom, %s)', :'area', :'disc'),
    'SELECT id FROM shapes WHERE ST_DWithin(geom, ST_Point(10, 10, 3857), 900) AND ST_Area(geom) = 0',
    'SELECT a.id, b.geom FROM shapes a JOIN shapes b ON ST_Intersects(a.geom, b.geom) WHERE a.id < 100'
]) query, chosen(query) c, effort(query) e;

-- A nearest search is index-only, and in the operator's order to the last row.
CREATE FUNCTION distances(query text, is_sequential bool) RETURNS float8[] LANGUAGE plpgsql
SET enable_indexscan = on SET enable_seqscan = on AS $$
DECLARE
    result float8[];
BEGIN
    PERFORM set_config('enable_indexscan', (NOT is_sequential)::text, true),
            set_config('enable_seqscan', is_sequential::text, true);
    EXECUTE format('SELECT array(SELECT d FROM (%s OFFSET 0) q)', query) INTO result;
    RETURN result;
END $$;
CREATE FUNCTION in_order(query text, relation regclass, OUT plan text, OUT agrees bool, OUT heap_left_alone bool)
SET enable_seqscan = off SET enable_bitmapscan = off LANGUAGE sql AS $$
    SELECT index_scans(query), distances(query, false) = distances(query, true), pages_read(relation, query) < 5
$$;
SELECT o.* FROM unnest(ARRAY[
    'SELECT id, geom <-> ST_Point(5000, 5000, 3857) AS d FROM shapes ORDER BY d',
    'SELECT geom, geom <#> ST_Point(5000, 5000, 3857) AS d FROM shapes ORDER BY d LIMIT 100',
    format('SELECT id, geom <-> %s AS d FROM shapes WHERE geom && %s ORDER BY d', :'disc', :'area'),
    'SELECT geom <-> ST_Point(0, 0, 3857) AS d FROM shapes ORDER BY d, geom <-> ST_Point(9, 0, 3857) LIMIT 50',
    'SELECT geom <-> (SELECT NULL::geometry) AS d FROM shapes ORDER BY d',
    $$SELECT geom <-> 'SRID=3857;POINT EMPTY' AS d FROM shapes ORDER BY d$$,
    'SELECT d FROM generate_series(1, 3) i, LATERAL
        (SELECT geom <-> ST_Point(i * 900, 0, 3857) AS d FROM shapes ORDER BY d LIMIT 5) n'
]) query, in_order(query, 'shapes') o;

-- The operator is not shown a row that the snapshot does not see, and is shown one that is too large to include.
INSERT INTO shapes VALUES (-3, ST_Point(5000, 5000, 4326)), (-4, ST_Buffer(ST_Point(4000, 4000, 3857), 1400, 500));
DELETE FROM shapes WHERE id = -3;
SELECT plan, agrees FROM in_order('SELECT id, geom <-> ST_Point(5000, 5000, 3857) AS d FROM shapes ORDER BY d LIMIT 20', 'shapes');

-- On the globe.
CREATE TABLE places AS
SELECT id, ST_Point(round(p[0]::numeric / 30, 4) - 170, round(p[1]::numeric / 60, 4) - 80)::geography AS geog
FROM generate_series(1, 3000) id, spot(id) p;
CREATE INDEX ON places USING frtree (geog) INCLUDE (id, geog);
VACUUM ANALYZE places;
SELECT * FROM in_order('SELECT id, geog <-> ST_Point(180, 0)::geography AS d FROM places ORDER BY d LIMIT 300', 'places');
SELECT c.*, e.fetched FROM format('SELECT * FROM places WHERE ST_DWithin(geog, %L, 3e6)', 'POINT(0 0)') query,
    chosen(query) c, effort(query) e;

-- A point costs a few bytes beside its key.
CREATE TABLE points AS
SELECT ST_Point(round(139 + p[0]::numeric / 9973, 6), round(35 + p[1]::numeric / 9973, 6), 4326) AS short,
       ST_Point(139 + p[0] / 9973, 35 + p[1] / 9973, 4326) AS long
FROM generate_series(1, 40000) id, spot(id) p;
CREATE INDEX bare ON points USING frtree (short);
CREATE INDEX short ON points USING frtree (short) INCLUDE (short);
CREATE INDEX long ON points USING frtree (long) INCLUDE (long);
SELECT pg_relation_size('short') - pg_relation_size('bare') < 2 * 40000 AS decimals_under_2_bytes,
       pg_relation_size('long') - pg_relation_size('bare') < 9 * 40000 AS doubles_under_9_bytes;
