-- The index decides by the query's shape what is certain, and PostGIS the rest.
\i sql/postgis_prelude.psql
\i sql/custom_helpers.psql

\set ring 'ST_Difference(ST_Buffer(ST_Point(5000, 5000, 3857), 4000), ST_Buffer(ST_Point(5000, 5000, 3857), 1500))'
INSERT INTO shapes VALUES (0, :ring), (-1, ST_Buffer(:ring, 50)), (-2, ST_PointN(ST_ExteriorRing(:ring), 3)),
    (-3, 'SRID=3857;POINT EMPTY'), (-4, NULL), (-5, 'SRID=3857;POINT(1000 2000)'), (-6, 'SRID=3857;POINT(3100 2000)');
VACUUM ANALYZE shapes;

EXPLAIN (COSTS OFF) SELECT id FROM shapes WHERE ST_DWithin(geom, 'SRID=3857;POINT(1 1)', 500);

-- The 3D functions send a notice for each row without a z.
SET client_min_messages = warning;
SELECT name, c.*, e.unseen > 2 * e.rechecked AS mostly_unseen, e.fetched < 600 AS few_fetched,
       last.plan = c.plan AS same_plan, last.rows, last.agrees
FROM (VALUES ('ST_Intersects', ''), ('ST_Contains', ''), ('ST_ContainsProperly', ''), ('ST_Within', ''),
             ('ST_Covers', ''), ('ST_CoveredBy', ''), ('ST_DWithin', ', 100'), ('ST_Touches', ''), ('ST_Crosses', ''),
             ('ST_Overlaps', ''), ('ST_3DIntersects', ''), ('ST_3DDWithin', ', 100')) f (name, rest),
     format('%s(%s, geom%s)', name, :'ring', rest) condition,
     chosen('SELECT id FROM shapes WHERE ' || condition) c,
     effort('SELECT 1 FROM shapes WHERE ' || condition) e,
     chosen(format('SELECT id FROM shapes WHERE %s(geom, %s%s)', name, :'ring', rest)) last;
SELECT name, c.plan, c.rows > 0 AS finds_some, c.agrees FROM unnest('{ST_DFullyWithin, ST_3DDFullyWithin}'::text[]) name,
     chosen(format('SELECT id FROM shapes WHERE %s(ST_Point(5000, 5000, 3857), geom, 900)', name)) c;
RESET client_min_messages;

-- Shapes of every kind, sound or not.  Points alone are asked about, as GEOS refuses some.
CREATE TABLE spots AS SELECT id, geom FROM shapes WHERE GeometryType(geom) = 'POINT';
CREATE INDEX ON spots USING frtree (geom);
VACUUM ANALYZE spots;
SELECT label, meets.rows, meets.agrees, near.rows, near.agrees, meets.plan = near.plan AND near.plan <> 'none' AS custom
FROM (VALUES
    ('rectangle', 'POLYGON((1000 1000,3000 1000,3000 3000,1000 3000,1000 1000))'),
    ('point', 'POINT(1000 2000)'),
    ('points', 'MULTIPOINT(1000 2000,8000 8000,EMPTY)'),
    ('line', 'LINESTRING(0 0,1000 2000,9000 9000)'),
    ('closed line', 'LINESTRING(0 0,9000 0,9000 9000,0 0)'),
    ('z and m', 'POLYGON ZM((0 0 1 2,9000 0 3 4,0 9000 5 6,0 0 1 2))'),
    ('collection', 'GEOMETRYCOLLECTION(POINT(1000 2000),LINESTRING(0 9000,9000 9000),POLYGON((5000 0,9000 0,9000 4000,5000 0)))'),
    ('curve', 'CURVEPOLYGON(CIRCULARSTRING(2000 5000,8000 5000,2000 5000))'),
    ('bow tie', 'POLYGON((0 0,9000 9000,9000 0,0 9000,0 0))'),
    ('twice round', 'POLYGON((0 0,9000 0,0 9000,0 0,9000 0,0 9000,0 0))'),
    ('hole outside', 'POLYGON((0 0,9000 0,0 9000,0 0),(8000 8000,8000 5000,5000 8000,8000 8000))'),
    ('parts touch', 'MULTIPOLYGON(((0 0,1000 0,1000 5000,0 0)),((1000 0,5000 0,1000 5000,1000 0)))'),
    ('collapsed', 'POLYGON((0 0,2000 4000,0 0,0 0))'),
    ('empty', 'POLYGON EMPTY'),
    ('vast', 'POLYGON((-1e300 -1e300,1e300 -1e300,0 1e300,-1e300 -1e300))')) v (label, wkt),
    format('(SELECT ST_GeomFromText(%L, 3857))', wkt) shape,
    chosen(format('SELECT id FROM spots WHERE ST_Intersects(geom, %s)', shape)) meets,
    chosen(format('SELECT id FROM spots WHERE ST_DWithin(geom, %s, 100)', shape)) near;

-- One row lies on the border, and one exactly 100 from it.
SELECT distance, c.* FROM unnest(ARRAY['0', '100', '99.999999999', 'Infinity', 'NaN', NULL]) distance,
    chosen(format('SELECT id FROM spots WHERE id < 0 AND ST_DWithin(geom, %s, (SELECT %L::float8))', :'area', distance)) c;
\set VERBOSITY sqlstate
SELECT count(*) FROM spots WHERE ST_DWithin(geom, :area, -1);

-- Mixed SRIDs are refused, even where each row in the box lies well inside the shape.
\set everywhere 'SELECT count(*) FROM spots WHERE ST_Intersects(geom, ST_MakeEnvelope(-9, -9, 20000, 20000, %s))'
SELECT * FROM effort(format(:'everywhere', 3857));
SELECT * FROM effort(format(:'everywhere', 4326));
INSERT INTO spots VALUES (0, 'SRID=4326;POINT(5000 5000)');
VACUUM spots;
SELECT * FROM effort(format(:'everywhere', 3857));
DELETE FROM spots WHERE id = 0;
SELECT * FROM effort(format(:'everywhere', 3857));
ALTER TABLE spots ALTER geom TYPE geometry(Point, 3857);
VACUUM ANALYZE spots;
SELECT * FROM effort(format(:'everywhere', 3857));
SELECT * FROM effort(format(:'everywhere', 4326));
\set VERBOSITY default

-- PostGIS's box leaves out a hole that lies beyond the shell, as a row and as an argument.
\set stray '''POLYGON((4 4,6 4,6 6,4 6,4 4),(20 20,21 20,21 21,20 20))''::geometry'
\set within 'SELECT 1 FROM holed WHERE ST_Within(geom, ''POLYGON((-1 -1,12 0,10 12,0 11,-1 -1))'')'
CREATE TABLE holed AS SELECT ST_Difference(ST_Buffer(ST_Point(5, 5), r, 30), ST_Buffer(ST_Point(5, 5), 0.5)) AS geom
    FROM unnest('{1, 8}'::int[]) r;
CREATE INDEX ON holed USING frtree (geom);
SET enable_seqscan = off;
SELECT c.*, e.unseen FROM chosen(:'within') c, effort(:'within') e;
SELECT * FROM chosen($$SELECT n FROM generate_series(0, 0.4, 0.1) n, holed WHERE ST_Contains(geom,
    ST_Translate('POLYGON((1 4,2 4,2 6,1 4),(20 20,21 20,21 21,20 20))'::geometry, n, 0))$$);
SELECT format('TRUNCATE holed; INSERT INTO holed VALUES (%L)', geom),
       format('SELECT c.*, e.unseen FROM chosen(%1$L) c, effort(%1$L) e', :'within')
FROM unnest(ARRAY[:stray, ST_Force4D(ST_Multi(:stray))]) geom \gexec
TRUNCATE holed;
INSERT INTO holed SELECT ST_Segmentize(:stray, 0.001);
REINDEX TABLE holed;
SELECT c.*, e.unseen FROM chosen(:'within') c, effort(:'within') e;
RESET enable_seqscan;

-- A shape that work_mem cannot hold is judged more coarsely.
CREATE TABLE large AS SELECT ST_Segmentize(:ring, 0.2) AS shape;
SELECT ST_NPoints(shape) > 150000 AS is_large FROM large;
\set in_large 'SELECT id FROM spots WHERE ST_Intersects(geom, (SELECT shape FROM large))'
SELECT * FROM chosen(:'in_large');
SET work_mem = '64kB';
SELECT * FROM chosen(:'in_large');
RESET work_mem;

-- A function of the same name in another schema is just a filter.
CREATE FUNCTION scratch.ST_Within(geometry, geometry) RETURNS bool IMMUTABLE STRICT LANGUAGE plpgsql
    AS 'BEGIN RETURN NOT public.ST_Within($1, $2); END';
SELECT * FROM chosen(format('SELECT id FROM spots WHERE scratch.ST_Within(geom, %s)', :'area'));

-- The operators need no row either, with further columns, in a view, or in an expression.
CREATE INDEX covering ON shapes USING frtree (id, ST_Centroid(geom));
CREATE VIEW centres AS SELECT id, ST_Centroid(geom) AS centre FROM shapes;
SELECT query, c.*, e.fetched < 10 AS few_fetched FROM unnest(ARRAY[
    'SELECT count(*) FROM shapes WHERE geom && ' || :'area',
    'SELECT sum(id) FROM centres WHERE id > 3000 AND centre @ ' || :'area',
    'SELECT sum(id) FROM centres WHERE id > 3000 AND ST_DWithin(centre, ' || :'area' || ', 300)']) query,
    chosen(query) c, effort(query) e;

-- An ordinary scan stays where it has a further condition, or can stop at the nearest rows.
CREATE INDEX flagged ON spots USING frtree (geom, (id % 100 = 0));
SELECT rest, c.*, e.fetched FROM unnest(ARRAY[
    'AND ST_Equals(geom, ST_Point(1000, 2000, 3857))',
    'ORDER BY geom <-> ST_Point(2000, 2000, 3857) LIMIT 1',
    'AND id % 100 = 0']) rest,
    format('SELECT id FROM spots WHERE ST_DWithin(geom, ST_Point(2000, 2000, 3857), 3000) %s', rest) query,
    chosen(query) c, effort(query) e;
DROP INDEX flagged;

-- Within so many metres: at the dateline, at a pole, and on the sphere.
CREATE TABLE places AS
SELECT id, ST_Point(p[0] * 0.036 - 180, p[1] * 0.018 - 90)::geography AS place FROM generate_series(1, 20000) id, spot(id) p;
INSERT INTO places VALUES (-1, 'LINESTRING(170 0,-170 5)'), (-2, 'POLYGON((0 80,120 80,-120 80,0 80))'), (-3, 'POINT EMPTY');
CREATE INDEX ON places USING frtree (place);
VACUUM ANALYZE places;
SELECT arguments, c.*, e.unseen > 5 * e.rechecked AS mostly_unseen FROM unnest(ARRAY[
    'place, ''POINT(180 0)'', 2000000', '''POINT(0 90)'', place, 900000', 'place, ''POINT(10 50)'', 1500000, false',
    'place, ''POINT(0 0)'', 30000000', 'place, ''LINESTRING(0 0,20 20)'', 100000', 'place, ''POINT(0 0)'', 0']) arguments,
    chosen(format('SELECT id FROM places WHERE ST_DWithin(%s)', arguments)) c,
    effort(format('SELECT count(*) FROM places WHERE ST_DWithin(%s)', arguments)) e;

-- Rows just inside and just outside the distance, in every direction and at every latitude.
CREATE TABLE centres_on_globe AS SELECT ST_Point(20, latitude)::geography AS centre, metres
FROM unnest('{-89.9, -60, -35, 0, 10, 48, 75}'::float8[]) latitude, unnest('{300, 50000, 4000000}'::float8[]) metres;
TRUNCATE places;
INSERT INTO places SELECT 0, ST_Project(centre, metres * (1 + step / 2000.0 + 1e-5), radians(azimuth))
FROM centres_on_globe, generate_series(-12, 12) step, generate_series(0, 315, 45) azimuth;
VACUUM ANALYZE places;
SELECT spheroid, c.*, e.unseen > e.rechecked AS mostly_unseen FROM unnest('{true, false}'::text[]) spheroid,
    format('SELECT centre, metres, count(*) FROM centres_on_globe JOIN places ON ST_DWithin(place, centre, metres, %s) GROUP BY 1, 2', spheroid) query,
    chosen(query) c, effort(query) e;

-- A connection's first statement, before anything has loaded the library.
\connect
EXPLAIN (COSTS OFF) SELECT count(*) FROM scratch.spots WHERE ST_Intersects(geom, 'SRID=3857;POINT(1 1)');
