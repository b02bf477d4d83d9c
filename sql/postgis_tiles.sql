-- A query that draws a vector tile skips the rows that are too small to draw.
\i sql/postgis_prelude.psql
\i sql/custom_helpers.psql

-- A pixel of tile 8/227/100 is 38 m wide.  Sizes crowd around half of that, and a line that
-- long is drawn or not by the least difference, as it crosses from one pixel to the next.
CREATE FUNCTION feature(id int, tile geometry) RETURNS geometry
RETURN (SELECT ST_SetSRID(CASE id % 6
            WHEN 0 THEN ST_Point(x, y)
            WHEN 1 THEN ST_MakeLine(ST_Point(x - r, y), ST_Point(x + r, y))
            WHEN 2 THEN ST_MakeLine(ARRAY[ST_PointZ(x, y - r, 1), ST_PointZ(x, y, 2), ST_PointZ(x, y + r, 3)])
            WHEN 3 THEN ST_Multi(ST_MakeLine(ST_Point(x - r, y - r), ST_Point(x + r, y + r)))
            WHEN 4 THEN ST_Expand(ST_Point(x, y), r)
            ELSE ST_Multi(ST_Buffer(ST_Point(x, y), r, 2)) END, 3857)
        FROM (SELECT (ST_XMax(tile) - ST_XMin(tile)) / 4096 AS pixel) p,
            LATERAL (SELECT ST_XMin(tile) + (floor((spot(id))[0] * 0.4) + 0.5) * pixel AS x,
                            ST_YMin(tile) + (floor((spot(id))[1] * 0.4) + 0.5) * pixel AS y,
                            pixel / 4 * CASE WHEN id % 5 = 0 THEN 0.8 + id % 101 / 250.0
                                             ELSE 0.3 + id % 31 / 100.0 END AS r) s);
\set tile 'ST_TileEnvelope(8, 227, 100)'
CREATE TABLE metres AS SELECT id, id % 3 AS kind, feature(id, :tile) AS geom FROM generate_series(1, 1500) id;
CREATE TABLE degrees AS SELECT id, kind, ST_Transform(geom, 4326) AS geom FROM metres;
CREATE INDEX ON metres USING frtree (geom);
CREATE INDEX ON degrees USING frtree (geom);
INSERT INTO degrees VALUES (0, 0, NULL), (-1, 0, 'SRID=4326;POLYGON EMPTY');
INSERT INTO degrees SELECT id, 0, ST_Transform(feature(id, :tile), 4326) FROM generate_series(1501, 1600) id;
VACUUM ANALYZE metres, degrees;

-- The fields of a protocol buffer that has only numbers and strings of bytes.
CREATE FUNCTION fields(message bytea, OUT field int, OUT number bigint, OUT bytes bytea) RETURNS SETOF record
LANGUAGE plpgsql AS $$
DECLARE
    at int := 0;
    tag int;
BEGIN
    WHILE at < length(message) LOOP
        tag := get_byte(message, at); field := tag >> 3; number := 0; bytes := '';
        FOR shift IN 0..63 BY 7 LOOP
            at := at + 1;
            number := number | ((get_byte(message, at) & 127)::bigint << shift);
            EXIT WHEN get_byte(message, at) < 128;
        END LOOP;
        IF tag & 7 = 2 THEN bytes := substr(message, at + 2, number::int); END IF;
        at := at + 1 + length(bytes);
        RETURN NEXT;
    END LOOP;
END $$;

-- A tile's bytes depend on the order of its rows.  This lists its layers, their values, and the id, type and geometry
-- of each feature, in place of each tile among some rows.
CREATE FUNCTION contents(rows text[]) RETURNS text[] RETURN ARRAY(
    SELECT regexp_replace(unnest(rows), 'x1a[0-9a-f]+', '', 'g')
    UNION ALL
    SELECT CASE WHEN part.field <> 2 THEN part::text
                ELSE (SELECT string_agg(f::text, '') FROM fields(part.bytes) f WHERE field <> 2) END
    FROM regexp_matches(rows::text, 'x(1a[0-9a-f]+)', 'g') hex, fields(decode(hex[1], 'hex')) layer, fields(layer.bytes) part
    ORDER BY 1);

CREATE FUNCTION tile(query text, OUT by_size bool, OUT skips bool, OUT agrees bool) LANGUAGE plpgsql AS $$
DECLARE
    plan jsonb;
BEGIN
    EXECUTE 'EXPLAIN (ANALYZE, FORMAT JSON) ' || query INTO plan;
    by_size := plan @? '$.**."Size Cond"';
    skips := plan @? '$.**."Rows Too Small" ? (@ > 0)';
    agrees := contents(answer(query)) = contents(sequential_answer(query));
END $$;

CREATE FUNCTION martin(source text, tile text DEFAULT :'tile', rest text DEFAULT '') RETURNS text
RETURN format($$SELECT ST_AsMVT(tile, 'layer', 4096, 'geom', 'id') FROM (
    SELECT ST_AsMVTGeom(ST_Transform(ST_CurveToLine(geom::geometry), 3857), %2$s, 4096, 64, true) AS geom, id, kind
    FROM %1$s WHERE geom && ST_Expand(ST_Transform(%2$s, 4326), 0.02) %3$s) AS tile$$, source, tile, rest);
CREATE FUNCTION tileserv(source text, srid int, rest text) RETURNS text
RETURN format($$SELECT ST_AsMVT(mvtgeom, 'layer', 4096, 'geom') FROM (
    SELECT ST_AsMVTGeom(ST_Transform(ST_Force2D(t.geom), 3857), bounds.geom_clip, 4096, 256) AS geom, id
    FROM %s t, (SELECT %s AS geom_clip, ST_Expand(%2$s, 9000) AS geom_query) bounds
    WHERE ST_Intersects(t.geom, ST_Transform(bounds.geom_query, %s)) %s) mvtgeom$$, source, :'tile', srid, rest);

-- What the tile servers send.  A LIMIT counts the rows that are too small, so it must be beyond them all.
SELECT name, t.* FROM (VALUES
    ('Martin', martin('degrees')),
    ('Martin, one zoom out', martin('degrees', 'ST_TileEnvelope(7, 113, 50)')),
    ('Martin, a limit that all rows fit', martin('degrees', rest => 'LIMIT 1600')),
    ('Martin, one that they do not', martin('degrees', rest => 'ORDER BY id LIMIT 1599')),
    ('pg_tileserv', tileserv('degrees', 4326, 'LIMIT 50000')),
    ('pg_tileserv, in metres', tileserv('metres', 3857, 'AND kind > 0 LIMIT 50000')),
    ('pg_tileserv, a low limit', tileserv('metres', 3857, 'ORDER BY id LIMIT 700'))) v (name, query), tile(query) t;

-- The rows that are skipped are not fetched.
SELECT fetched < 700 AS few_fetches FROM effort(martin('degrees'));
EXPLAIN (COSTS OFF)
SELECT ST_AsMVT(t) FROM (SELECT ST_AsMVTGeom(geom, 'BOX(15497760 4226661,15654303 4383204)') FROM metres) t;

-- Martin prepares its statement.
PREPARE request (int, int, int) AS
SELECT ST_AsMVT(tile, 'layer', 4096, 'geom') FROM (
    SELECT ST_AsMVTGeom(ST_Transform(ST_CurveToLine(geom), 3857), ST_TileEnvelope($1, $2, $3), 4096, 64, true) AS geom, id
    FROM degrees WHERE geom && ST_Transform(ST_TileEnvelope($1, $2, $3), 4326)) AS tile;
SET plan_cache_mode = force_generic_plan;
CREATE FUNCTION too_small(query text) RETURNS jsonb LANGUAGE plpgsql AS $$
DECLARE
    plan jsonb;
BEGIN
    EXECUTE 'EXPLAIN (ANALYZE, FORMAT JSON) ' || query INTO plan;
    RETURN jsonb_path_query_first(plan, '$.**."Rows Too Small"');
END $$;
SELECT too_small('EXECUTE request(8, 227, 100)') > '0' AS far, too_small('EXECUTE request(11, 1816, 800)') AS near;
RESET plan_cache_mode;

-- Other ways to discard a row, and queries that have a use for it.  From here on, cost is no excuse.
SET enable_seqscan = off;
SET enable_bitmapscan = off;
\set drawn 'ST_AsMVTGeom(geom, ' :tile ')'
\set rows '(SELECT id, kind, ' :drawn ' AS geom FROM metres WHERE geom && ' :tile
SELECT left(query, 90) AS query, t.* FROM unnest(ARRAY[
    'SELECT id FROM metres WHERE $drawn IS NOT NULL',
    'SELECT count(*) FROM $rows) t WHERE geom IS NOT NULL',
    'SELECT id FROM $rows LIMIT 2000) t WHERE geom IS NOT NULL',
    'SELECT id FROM $rows) t WHERE geom IS NOT NULL ORDER BY id LIMIT 100',
    'WITH t AS $rows) SELECT ST_AsMVT(t.*) FROM t',
    'SELECT ST_AsMVT(t) FROM $rows ORDER BY id DESC) t',
    'SELECT ST_AsMVT(t ORDER BY -id) FILTER (WHERE kind = 1) || ST_AsMVT(t, ''b'') FROM $rows) t',
    'SELECT ST_AsMVT(t ORDER BY id) FROM (SELECT id, n, $drawn FROM metres, generate_series(0, 1) n WHERE kind = n) t',
    'SELECT (SELECT ST_AsMVT(t) FROM (SELECT ST_AsMVTGeom(geom, b, e) FROM metres) t) FROM $tile b, unnest(''{2048,NULL,9999}''::int[]) e',
    'SELECT ST_AsMVT(t) FROM (SELECT ST_AsMVTGeom(ST_Transform(geom, 4326), ST_Transform($tile, 4326)) FROM metres) t',
    'SELECT id FROM $rows) t',
    'SELECT id FROM $rows) t WHERE geom IS NULL',
    'SELECT id FROM $rows) t WHERE geom IS NOT NULL OR kind = 1',
    'SELECT count(*), ST_AsMVT(t) FROM $rows) t',
    'SELECT ST_AsMVT(t) FROM $rows) t HAVING count(*) > 1000',
    'SELECT ST_AsMVT(t), (SELECT max(t.id)) FROM $rows) t',
    'SELECT id, ST_AsMVT(t) FROM $rows) t GROUP BY id',
    'SELECT ST_AsMVT(t, id::text ORDER BY id) FROM $rows AND id > 6) t',
    'SELECT ST_AsMVT(t) FROM $rows ORDER BY id OFFSET 500) t',
    'SELECT ST_AsMVT(t) FROM (SELECT row_number() OVER (), $drawn FROM metres) t',
    'SELECT ST_AsMVT(t) FROM (SELECT DISTINCT ON (id / 9) id, $drawn FROM metres ORDER BY id / 9, id) t',
    'SELECT ST_AsMVT(t) FROM (SELECT generate_series(1, 2), $drawn FROM metres LIMIT 2000) t',
    'SELECT ST_AsMVT(t) FROM (SELECT $drawn FROM metres, generate_series(1, 2) n ORDER BY id, n LIMIT 2000) t',
    'SELECT ST_AsMVT(t) FROM (SELECT $drawn FROM metres WHERE random() < 2) t',
    'SELECT ST_AsMVT(t) FROM (SELECT ST_Point(1, 1) AS first, $drawn FROM metres) t',
    'SELECT ST_AsMVT(t, ''a'', 4096, ''b'') FROM (SELECT $drawn, ST_Point(1, 1) FROM metres) t (a, b)',
    'SELECT ST_AsMVT(t, ''a'', 4096, ''b'') FROM (SELECT $drawn AS b, ST_Point(1, 1) FROM metres LIMIT 2000) t (a, b)',
    'SELECT ST_AsMVT(t) FROM (SELECT ST_AsMVTGeom(ST_Centroid(geom), $tile) FROM metres) t',
    'SELECT ST_AsMVT(t) FROM (SELECT ST_AsMVTGeom(geom, $tile, 4096 * (1 + kind)) FROM metres) t',
    'WITH t AS MATERIALIZED $rows) SELECT ST_AsMVT(t), (SELECT count(*) FROM t) FROM t']) query,
    tile(replace(replace(replace(query, '$rows', :'rows'), '$drawn', :'drawn'), '$tile', :'tile')) t;

-- The scale of Web Mercator grows towards the poles, and a float's step away from the origin.
CREATE TABLE places (id int, kind int, geom geometry);
CREATE INDEX ON places USING frtree (geom);
CREATE FUNCTION in_tile(tile text, OUT by_size bool, OUT skips bool, OUT agrees bool) LANGUAGE plpgsql AS $$
BEGIN
    TRUNCATE places;
    EXECUTE format('INSERT INTO places SELECT id, 0, ST_Transform(feature(id, %s), 4326) FROM generate_series(1, 700) id', tile);
    ANALYZE places;
    SELECT * INTO by_size, skips, agrees FROM tile(martin('places', tile));
END $$;
SELECT xyz, t.* FROM unnest('{"2, 1, 1", "5, 16, 0", "5, 2, 31", "7, 126, 64", "12, 2048, 2047"}'::text[]) xyz,
    in_tile(format('ST_TileEnvelope(%s)', xyz)) t;

-- PostGIS draws these however small they are.  An index marks some, and gives up for the others.
CREATE FUNCTION beside(odd text, OUT by_size bool, OUT skips bool, OUT agrees bool) LANGUAGE plpgsql AS $$
BEGIN
    TRUNCATE few;
    INSERT INTO few SELECT * FROM metres WHERE id < 200;
    EXECUTE format('INSERT INTO few SELECT 0, 0, %s FROM metres, ST_Expand(geom, 5) box WHERE id = 6', odd);
    SELECT * INTO by_size, skips, agrees
    FROM tile('SELECT ST_AsMVT(t) FROM (SELECT id, ST_AsMVTGeom(geom, ST_TileEnvelope(8, 227, 100)) FROM few) t');
END $$;
CREATE TABLE few (LIKE metres INCLUDING INDEXES);
SELECT odd, b.* FROM unnest(ARRAY['box', 'ST_Points(box)', 'ST_ForceCollection(box)', 'postgis_dropbbox(box)',
    'postgis_dropbbox(ST_ExteriorRing(box))', 'postgis_addbbox(geom)']) odd, beside(odd) b;
TRUNCATE places;
INSERT INTO places SELECT * FROM degrees;
INSERT INTO places SELECT id, 0, ST_ForceCurve(geom) FROM degrees WHERE id % 6 IN (1, 4);
SELECT * FROM tile(martin('places'));

-- No error is skipped with the rows.
\set VERBOSITY sqlstate
SELECT ST_AsMVT(t) FROM (SELECT ST_AsMVTGeom(geom, :tile, -1) FROM metres WHERE id = 4) t;
SELECT ST_AsMVT(t) FROM (SELECT ST_AsMVTGeom(geom, NULL) FROM metres WHERE geom && :tile) t;
BEGIN;
UPDATE degrees SET geom = ST_SetSRID(geom, 0) WHERE id = 4;
SELECT answer(martin('degrees'));
ROLLBACK;
DELETE FROM few WHERE id <> 4;
SELECT ST_AsMVT(t) FROM (SELECT ST_AsMVTGeom(geom, :tile) FROM few WHERE ST_Intersects(geom, ST_SetSRID(:tile, 0))) t;
\set VERBOSITY default

-- Partitions, workers, and row security.
CREATE TABLE parts (LIKE degrees) PARTITION BY RANGE (id);
CREATE TABLE early PARTITION OF parts FOR VALUES FROM (MINVALUE) TO (800);
CREATE TABLE late (geom geometry, kind int, id int);
ALTER TABLE parts ATTACH PARTITION late DEFAULT;
INSERT INTO parts SELECT * FROM degrees;
CREATE INDEX ON parts USING frtree (geom);
ANALYZE parts;
SELECT * FROM tile(martin('parts'));
SELECT * FROM tile(martin('parts', rest => 'ORDER BY id LIMIT 1000'));
CREATE ROLE regress_frtree_mapper;
GRANT SELECT ON metres TO regress_frtree_mapper;
SET ROLE regress_frtree_mapper;
SELECT * FROM tile(tileserv('metres', 3857, ''));
RESET ROLE;
ALTER TABLE metres ENABLE ROW LEVEL SECURITY;
CREATE POLICY most ON metres USING (kind > 0);
ALTER INDEX metres_geom_idx SET (under_row_security);
SET ROLE regress_frtree_mapper;
SELECT * FROM tile(tileserv('metres', 3857, ''));
RESET ROLE;
DROP OWNED BY regress_frtree_mapper;
DROP ROLE regress_frtree_mapper;
CALL prefer_parallel_plans();
\set query 'SELECT id FROM metres WHERE ' :drawn ' IS NOT NULL'
SELECT custom_scans(:'query'), t.* FROM tile(:'query') t;
