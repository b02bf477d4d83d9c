-- A row or an argument whose stored box does not stand for it is left to PostGIS.
\i sql/postgis_prelude.psql
\i sql/custom_helpers.psql
SET enable_seqscan = off;
SET client_min_messages = warning;

-- Each probe gives the wrong answer if the row is judged by its box.
CREATE TABLE cases (id serial, label text, geom geometry, probe text);
INSERT INTO cases (label, geom, probe) VALUES
    ('small arc, lost', 'CIRCULARSTRING(5 52,5.00003 52.00003,5.00006 52)',
     $$ST_Intersects(geom, 'POLYGON((4.999 52.00002,5.001 52.00002,5.001 51.999,5.002 52.001,4.999 52.00002))')$$),
    ('small arc, accepted', 'CIRCULARSTRING(6 52,6.00003 52.00003,6.00006 52)',
     $$ST_Within(geom, ST_MakeEnvelope(5.999, 51.999, 6.001, 52.00002))$$),
    ('snapped to a tile', ST_AsMVTGeom('LINESTRING(10.4 10.4,15 19,20.4 20.4)', 'BOX(0 0,100 100)'::box2d, 100),
     $$ST_Intersects(geom, ST_MakeEnvelope(20.1, 70, 30, 100))$$),
    ('quantized', ST_QuantizeCoordinates('LINESTRING(300.9 300.9,310.9 300.9,310.9 310.9)', -1),
     $$ST_Within(geom, ST_MakeEnvelope(300.5, 300.5, 320, 320))$$),
    ('quantized, near', ST_QuantizeCoordinates('LINESTRING(400.9 400.9,410.9 400.9,410.9 410.9)', -1),
     $$ST_DWithin(geom, 'POINT(399.9 400)', 0.2)$$),
    ('quantized, bounded', ST_QuantizeCoordinates('LINESTRING(500.9 500.9,510.9 500.9,510.9 510.9)', -1),
     $$geom <-> 'POINT(499.9 500)' < 0.2$$),
    ('quantized point', ST_QuantizeCoordinates(postgis_addbbox('POINT(600.9 600.9)'), -1),
     $$ST_Intersects(geom, ST_MakeEnvelope(600.5, 600.5, 601, 601))$$),
    ('NaN vertex', ST_MakeLine(ARRAY[ST_Point(100, 100), ST_Point('NaN', 'NaN'), ST_Point(2, 2), ST_Point(3, 3)]),
     $$ST_Within(geom, 'POLYGON((0 0,20 0,0 20,0 0))')$$),
    ('stray hole', 'POLYGON((704 4,706 4,706 6,704 6,704 4),(720 20,721 20,721 21,720 20))',
     $$ST_Within(geom, 'POLYGON((699 -1,712 0,710 12,700 11,699 -1))')$$),
    ('empty member', 'GEOMETRYCOLLECTION(POLYGON EMPTY,POINT(800 5))', $$ST_DWithin(geom, 'POINT(800 6)', 5)$$);

-- PostGIS's own answers differ between its releases, and some are errors.
CREATE FUNCTION outcome(query text, oracle bool) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    RETURN CASE WHEN oracle THEN sequential_answer(query) ELSE answer(query) END;
EXCEPTION WHEN internal_error THEN
    RETURN SQLERRM;
END $$;
CREATE FUNCTION probe(rows regclass, OUT custom bigint, OUT differing text[]) LANGUAGE sql AS $$
    SELECT count(*) FILTER (WHERE custom_scans(query) <> 'none'),
           array_agg(label) FILTER (WHERE outcome(query, false) <> outcome(query, true))
    FROM cases, format('SELECT count(*) FROM %s WHERE id = %s AND %s', rows, id, probe) query
$$;
ALTER FUNCTION sequential_answer SET frtree.custom_plans = off;

CREATE TABLE built AS
SELECT -id AS id, ST_SetSRID(ST_Translate(geom, 1000, 1000), 0) AS geom FROM shapes UNION ALL SELECT id, geom FROM cases;
CREATE INDEX ON built USING frtree (geom);
CREATE TABLE inserted AS SELECT * FROM built WHERE id < 0;
CREATE INDEX ON inserted USING frtree (geom) WITH (buffer_limit = 1000);
INSERT INTO inserted SELECT id, geom FROM cases;
-- Five columns leave no room for a mark.
CREATE TABLE wide AS SELECT *, 1 AS a, 2 AS b, 3 AS c, 4 AS d FROM built;
CREATE INDEX wide_geom_idx ON wide USING frtree (geom, a, b, c, d);
VACUUM ANALYZE built, inserted, wide;

-- The other rows are still accepted unseen, where the index can mark the loose ones.
SELECT name, p.*, e.unseen > 10 * e.rechecked AS mostly_unseen, frtree_check((name || '_geom_idx')::regclass, true)
FROM unnest('{built, inserted, wide}'::text[]) name, probe(name::regclass) p,
     effort(format('SELECT count(*) FROM %s WHERE ST_Intersects(geom, ST_Buffer(ST_Point(6000, 6000), 4000))', name)) e;

-- A table of nothing but loose rows is still searched by their boxes.
CREATE TABLE coarse AS SELECT id, ST_QuantizeCoordinates(postgis_addbbox(geom), -2) AS geom FROM shapes;
CREATE INDEX ON coarse USING frtree (geom);
CREATE TABLE solid AS SELECT id, ST_QuantizeCoordinates(postgis_addbbox(ST_Force3D(geom, id)), -2) AS geom FROM shapes;
CREATE INDEX ON solid USING frtree (geom gist_geometry_ops_nd);
VACUUM ANALYZE coarse, solid;
SELECT c.plan, c.agrees, c.rows > 10 AS finds_some, e.fetched < 600 AS few_fetched
FROM unnest(ARRAY['ST_Intersects(geom, %s)', 'ST_Within(geom, %s)', 'ST_DWithin(geom, %s, 30)']) condition,
     format('SELECT id FROM coarse WHERE ' || condition, 'ST_Buffer(ST_Point(5000, 5000, 3857), 700)') query,
     chosen(query) c, effort(query) e;
SELECT plan, bool_and(agrees) AS agree
FROM (VALUES ('coarse', '<->'), ('solid', '<<->>')) v (name, operator), generate_series(1, 5) n,
     format('geom %s ST_Force3D(ST_Point(%s, 5000, 3857), 3000)', operator, 1500 * n) distance,
     compare(format('SELECT %s FROM %s ORDER BY 1 LIMIT 50', distance, name))
GROUP BY plan ORDER BY plan;

-- Loose arguments, against small rows and against the kept shape of a large one.
CREATE TABLE zones AS
SELECT 0 AS id, ST_Buffer(ST_Point(0, 0), 300.5, 64) AS geom UNION ALL SELECT 1, 'POINT(399.9 400)';
CREATE INDEX ON zones USING frtree (geom);
CREATE TABLE probes AS
SELECT geom FROM generate_series(1, 3), unnest(ARRAY[
    'GEOMETRYCOLLECTION(POLYGON EMPTY,POINT(5 5))',
    ST_QuantizeCoordinates('LINESTRING(300.9 0,310.9 0,310.9 10)', -1),
    ST_QuantizeCoordinates('LINESTRING(400.9 400.9,410.9 400.9,410.9 410.9)', -1)]) geom;
VACUUM ANALYZE zones, probes;
SELECT c.plan, c.agrees, c.rows >= 6 AS finds_some
FROM unnest(ARRAY['ST_DWithin(z.geom, p.geom, 0.2)', 'z.geom <-> p.geom < 0.2']) condition,
     chosen('SELECT id FROM (SELECT * FROM probes OFFSET 0) p JOIN zones z ON ' || condition) c;

-- The manual's word: these arguments accept nothing.
SELECT e.unseen, e.rechecked
FROM unnest(ARRAY['MULTIPOINT(EMPTY,5 5)', 'GEOMETRYCOLLECTION(POINT(5 5),POINT(6 6))']) shape,
     effort(format('SELECT id FROM (SELECT %L::geometry AS geom FROM generate_series(1, 5) OFFSET 0) p
                    JOIN zones z ON ST_Intersects(z.geom, p.geom)', shape)) e;

-- Under OR, one arm can bring a row to another whose test of boxes it would have failed.
-- The vertices of each pair meet, but PostGIS goes by the stored boxes, which do not.
CREATE TABLE strays AS
SELECT ST_AsMVTGeom('LINESTRING(10.4 10.4,15 19,20.4 20.4)', 'BOX(0 0,100 100)'::box2d, 100) AS geom
UNION ALL SELECT 'LINESTRING(300.2 304,300.4 306)'
UNION ALL SELECT ST_QuantizeCoordinates(ST_Segmentize(ST_MakeEnvelope(400.9, 300.9, 430.9, 330.9), 2), -1);
CREATE INDEX ON strays USING frtree (geom);
SELECT c.* FROM unnest(ARRAY[
    $$'POLYGON((9 89.8,11 89.9,11 91,9 92,9 89.8))'$$,
    $$ST_QuantizeCoordinates('POLYGON((300.9 300.9,310.9 300.9,305.9 312.9,300.9 310.9,300.9 300.9))', -1)$$,
    $$'POINT(400.2 305)'$$]) shape,
    chosen(format('SELECT i FROM generate_series(1, 5) i JOIN strays
                   ON ST_Intersects(geom, %s) OR ST_Touches(geom, ST_MakeEnvelope(0, 0, 500 + i, 305))', shape)) c;

-- The same for a distance: a line inside a polygon, but clear of the polygon's stored box.
CREATE TABLE plots AS SELECT ST_QuantizeCoordinates(
    ST_Segmentize(ST_MakeEnvelope(30.9, 79.9, 83.9, 90.9), 5), -1) AS geom;
CREATE TABLE paths AS SELECT 'LINESTRING(66 78,69 79)'::geometry AS geom FROM generate_series(1, 5);
CREATE INDEX ON plots USING frtree (geom);
CREATE INDEX ON paths USING frtree (geom);
SELECT c.plan, c.agrees FROM (VALUES ('plots', 'paths'), ('paths', 'plots')) v (probes, indexed),
    chosen(format('SELECT 1 FROM (SELECT * FROM %s OFFSET 0) a JOIN %s b ON ST_DWithin(b.geom, a.geom, 0.1)',
                  probes, indexed)) c;
