-- Each function that PostGIS indexes uses frtree, with either argument order.
\i sql/postgis_prelude.psql

SELECT opcname, opcdefault, amvalidate(c.oid) FROM pg_opclass c JOIN pg_am am ON am.oid = opcmethod
WHERE amname = 'frtree' AND opcintype IN ('geometry'::regtype, 'geography'::regtype) ORDER BY 1;

-- The area and a point inside it are rows too, so that every function matches something.
INSERT INTO shapes VALUES (0, :area), (-1, ST_Expand(:area, 5)), (-2, ST_Translate(:area, 2000, 0));
-- The 3D functions send a notice for each row without a z.
SET client_min_messages = warning;
SELECT name, geom_first.*, geom_last.plan = geom_first.plan AS same_plan, geom_last.rows, geom_last.agrees
FROM (VALUES ('ST_Intersects', ''), ('ST_Contains', ''), ('ST_ContainsProperly', ''), ('ST_Within', ''),
             ('ST_Covers', ''), ('ST_CoveredBy', ''), ('ST_Touches', ''), ('ST_Crosses', ''), ('ST_Overlaps', ''),
             ('ST_3DIntersects', ''), ('ST_DWithin', ', 100'), ('ST_3DDWithin', ', 100')) f (name, rest),
     compare(format('SELECT id FROM shapes WHERE %s(geom, %s%s)', name, :'area', rest)) geom_first,
     compare(format('SELECT id FROM shapes WHERE %s(%s, geom%s)', name, :'area', rest)) geom_last;

-- Releases differ on what these mean, and some derive a condition from them that loses rows.
SELECT call, plan, rows > 100 AS some_rows, agrees
FROM unnest('{ST_DFullyWithin, ST_3DDFullyWithin}'::text[]) name,
     unnest(ARRAY['(geom, %s, 2500)', '(%s, geom, 2500)']) arguments, concat(name, arguments) call,
     compare('SELECT id FROM shapes WHERE ' || format(call, :'area'));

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

-- The class has GiST's name and its own, and both serve the functions.
DROP INDEX shapes_geom_idx;
CREATE INDEX by_gist_name ON shapes USING frtree (geom gist_geometry_ops_2d);
SELECT * FROM compare(format('SELECT id FROM shapes WHERE ST_Intersects(geom, %s)', :'area'));
DROP INDEX by_gist_name;
CREATE INDEX by_own_name ON shapes USING frtree (geom geometry_ops);
SELECT * FROM compare(format('SELECT id FROM shapes WHERE ST_Intersects(geom, %s)', :'area'));
