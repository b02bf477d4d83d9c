-- Each function that PostGIS indexes uses frtree, with either argument order.
\i sql/postgis_prelude.psql

SELECT amvalidate(oid) FROM pg_opclass WHERE opcname = 'geometry_ops';

-- The area and a point inside it are rows too, so that every function matches something.
INSERT INTO shapes VALUES (0, :area), (-1, ST_Expand(:area, 5)), (-2, ST_Translate(:area, 2000, 0));
-- The 3D functions send a notice for each row without a z.
SET client_min_messages = warning;
SELECT name, geom_first.*, geom_last.plan = geom_first.plan AS same_plan, geom_last.rows, geom_last.agrees
FROM (VALUES ('ST_Intersects', ''), ('ST_Contains', ''), ('ST_ContainsProperly', ''), ('ST_Within', ''),
             ('ST_Covers', ''), ('ST_CoveredBy', ''), ('ST_Touches', ''), ('ST_Crosses', ''), ('ST_Overlaps', ''),
             ('ST_3DIntersects', ''), ('ST_DWithin', ', 100'),
             ('ST_DFullyWithin', ', 2500'), ('ST_3DDWithin', ', 100'), ('ST_3DDFullyWithin', ', 2500')) f (name, rest),
     compare(format('SELECT id FROM shapes WHERE %s(geom, %s%s)', name, :'area', rest)) geom_first,
     compare(format('SELECT id FROM shapes WHERE %s(%s, geom%s)', name, :'area', rest)) geom_last;

-- PostGIS indexes these only with the column first.
SELECT name, c.* FROM unnest('{ST_Equals, ST_OrderingEquals}'::text[]) name,
     compare(format('SELECT id FROM shapes WHERE %s(geom, %s)', name, :'area')) c;

SELECT * FROM compare('SELECT id FROM shapes ORDER BY geom <-> ST_Point(5000, 5000, 3857) LIMIT 10');
SELECT * FROM compare('SELECT id FROM shapes ORDER BY geom <#> ST_Point(5000, 5000, 3857) LIMIT 10');

-- As under GiST, a wrong SRID is noticed only on a row whose box matches.
\set VERBOSITY sqlstate
SELECT count(*) FROM shapes WHERE ST_Intersects(geom, ST_SetSRID(:area, 4326));
SELECT count(*) FROM shapes WHERE ST_Intersects(geom, ST_Point(-500, -500, 4326));
\set VERBOSITY default
