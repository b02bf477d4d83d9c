-- Geography: PostGIS's functions, the poles and the dateline, and other bodies.
\i sql/postgis_prelude.psql

-- Every fifth degree, with both names of the dateline and all those of the poles.
CREATE TABLE places AS
SELECT row_number() OVER ()::int AS id, (x + y)::int % 3 AS sort, ST_Point(x, y, 4326) AS geom,
       ST_Point(x, y, 4326)::geography AS geog
FROM generate_series(-180, 180, 5) x, generate_series(-90, 90, 5) y;
INSERT INTO places (id, geog) VALUES (-1, NULL), (-2, 'POINT EMPTY'), (-3, 'LINESTRING(178 1, -178 -1)'),
    (-4, 'POLYGON((0 86, 120 86, -120 86, 0 86))'), (-5, 'LINESTRING M (9 49 0, 11 51 1)');
CREATE INDEX places_geog ON places USING frtree (geog);
ANALYZE places;

CREATE TABLE targets (name text, target geography);
INSERT INTO targets VALUES ('inland', 'POINT(10 50)'), ('east of the dateline', 'POINT(-180 0)'),
    ('west of it', 'POINT(180 10)'), ('along it', 'LINESTRING(180 -22, 180 22)'),
    ('across it', 'POLYGON((172 -8, -172 -8, -172 8, 172 8, 172 -8))'), ('north pole', 'POINT(33 90)'),
    ('round the south pole', 'POLYGON((0 -78, -120 -78, 120 -78, 0 -78))');

-- Each count is of the rows for one target, in the order above.
SELECT condition, string_agg(DISTINCT plan, ', ') AS plan, array_agg(rows ORDER BY t.ctid) AS rows, bool_and(agrees) AS agrees
FROM unnest(ARRAY['geog && %s', 'ST_Intersects(geog, %s)', 'ST_Covers(%s, geog)', 'ST_CoveredBy(geog, %s)',
                  'ST_DWithin(geog, %s, 0)', 'ST_DWithin(%s, geog, 600000)', 'ST_DWithin(geog, %s, 600000, false)',
                  'geog && _ST_Expand(%s, -200000)']) condition, targets t,
     compare('SELECT id FROM places WHERE id > 0 AND ' || format(condition, format('%L::geography', target)))
GROUP BY condition ORDER BY condition COLLATE "C";
SELECT * FROM compare('SELECT name, id FROM targets JOIN places ON ST_DWithin(geog, target, 300000)');

SELECT name, c.* FROM targets,
    compare(format('SELECT geog <-> %1$L FROM places ORDER BY geog <-> %1$L LIMIT 90', target)) c;

-- The index on a cast, with a further and an included column.
DROP INDEX places_geog;
CREATE INDEX places_cast ON places USING frtree (sort, (geom::geography) gist_geography_ops) INCLUDE (id);
SELECT * FROM compare($$SELECT id FROM places WHERE sort = 0 AND ST_DWithin(geom::geography, 'POINT(179 60)', 1e6)$$);
SELECT frtree_check('places_cast', true);
CREATE INDEX ON places USING frtree (geog, id, sort, (id + 1), (id + 2));

-- A kilometre on the Moon is a wider angle, and its distances are shorter.
CREATE TABLE craters AS SELECT id, ST_SetSRID(geom, 104903)::geography(Point, 104903) AS geog FROM places WHERE id > 0;
CREATE INDEX ON craters USING frtree (geog);
ANALYZE craters;
SELECT * FROM compare($$SELECT id FROM craters WHERE ST_DWithin(geog, 'SRID=104903;POINT(10 10)', 400000)$$);
SELECT * FROM compare('SELECT b.id FROM craters a JOIN craters b ON ST_DWithin(a.geog, b.geog, 400000) WHERE a.id = 1000');
SELECT * FROM compare($$SELECT id FROM craters ORDER BY geog <-> 'SRID=104903;POINT(11 12)' LIMIT 10$$);
