-- Lines and polygons against each other: the index settles what is certain, and no more.
\i sql/postgis_prelude.psql
\i sql/custom_helpers.psql
SET enable_seqscan = off;
SET client_min_messages = warning;

CREATE TABLE figures (label text, geom geometry);
CREATE INDEX ON figures USING frtree (geom);
INSERT INTO figures VALUES
    ('overlapping', 'POLYGON((5 5,15 6,14 15,5 5))'),
    ('overlapping at shared vertices', 'POLYGON((0 0,4 4,10 0,5 -5,0 0))'),
    ('apart', 'POLYGON((9 12,12 9,12 12,9 12))'),
    ('inside', 'POLYGON((1 1,9 1,9 8,1 1))'),
    ('around', 'POLYGON((-20 -1,30 -1,5 30,-20 -1))'),
    ('around, with it in a hole', 'POLYGON((-20 -9,30 -9,5 50,-20 -9),(-1 -1,11 -1,11 11,-1 11,-1 -1))'),
    ('a part inside and a part apart', 'MULTIPOLYGON(((1 1,2 1,2 2,1 1)),((20 1,21 1,21 2,20 1)))'),
    ('beside', 'POLYGON((10 0,20 0,10 9,10 0))'),
    ('within a rounding', 'POLYGON((10.00000000000001 1,20 0,20 12,9 12,19 8,10.00000000000001 1))'),
    ('bow tie across', 'POLYGON((5 5,25 8,25 5,5 8,5 5))'),
    ('line across', 'LINESTRING(5 5,15 6)'),
    ('line inside', 'LINESTRING(1 1,9 8)'),
    ('line from a corner', 'LINESTRING(10 9,12 12)'),
    ('line along', 'LINESTRING(10 2,10 5,12 5)');

-- Upper case is true and lower case false.  A question mark says that PostGIS decided.
CREATE FUNCTION verdicts(label text, other geometry, OUT verdicts text, OUT agree bool) LANGUAGE sql AS $$
    SELECT string_agg(CASE WHEN e.rechecked > 0 THEN '?' WHEN c.rows > 0 THEN upper(name) ELSE name END, ' ' ORDER BY n),
           bool_and(c.agrees AND c.plan <> 'none')
    FROM unnest('{intersects, touches, crosses, overlaps, within, contains}'::text[]) WITH ORDINALITY f (name, n),
         format('SELECT 1 FROM figures WHERE label = %L AND st_%s(geom, %L::geometry)', label, name, other) query,
         chosen(query) c, effort(query) e
$$;
SELECT label, v.* FROM figures, verdicts(label, 'POLYGON((0 0,10 0,10 9,0 10,0 0))') v;

TRUNCATE figures;
INSERT INTO figures VALUES
    ('crossing', 'LINESTRING(2 -1,3 3)'),
    ('crossing at a vertex', 'LINESTRING(5 -1,5 1,5 3)'),
    ('end to end', 'LINESTRING(10 0,15 0)'),
    ('end to a vertex', 'LINESTRING(5 1,5 3)'),
    ('end to an edge', 'LINESTRING(2.5 0.5,2 3)'),
    ('two ends to an end', 'MULTILINESTRING((10 0,15 0),(10 0,10 5))'),
    ('sharing an edge', 'LINESTRING(0 0,5 1,5 3)'),
    ('the same', 'LINESTRING(0 0,5 1,10 0)'),
    ('apart', 'LINESTRING(4 0,6 0.1)');
SELECT label, v.* FROM figures, verdicts(label, 'LINESTRING(0 0,5 1,10 0)') v;

-- Rows well inside a polygon neither touch, cross nor overlap it, so they are not fetched.
SELECT name, c.*, e.fetched < 400 AS few_fetched, e.rechecked
FROM unnest('{ST_Touches, ST_Crosses, ST_Overlaps}'::text[]) name,
     format('SELECT id FROM shapes WHERE %s(geom, ST_Buffer(ST_Point(5000, 5000, 3857), 4000))', name) query,
     chosen(query) c, effort(query) e;

-- Each row of a join brings another argument, and the same row may come again.
CREATE TABLE discs AS
SELECT id, ST_Buffer(ST_SetSRID(spot(id)::geometry, 3857), 300 + id * 10, 16) AS geom FROM generate_series(1, 60) id;
CREATE INDEX ON discs USING frtree (geom);
ANALYZE discs;
SELECT name, c.*, e.rechecked
FROM unnest('{ST_Overlaps, ST_Touches, ST_Contains}'::text[]) name,
     format('SELECT a.id, b.id FROM (SELECT * FROM discs OFFSET 0) a JOIN discs b ON a.id <> b.id AND %s(b.geom, a.geom)',
            name) query,
     chosen(query) c, effort(query) e;

-- A pair that could be settled is still refused if its SRIDs differ.
\set VERBOSITY sqlstate
SELECT count(*) FROM figures WHERE ST_Crosses(geom, 'SRID=4326;LINESTRING(2 0,3 0.1)') AND label = 'crossing';
