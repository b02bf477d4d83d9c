-- A bound on any of PostGIS's distances bounds the search.
\i sql/postgis_prelude.psql
SET frtree.custom_plans = on;
ALTER FUNCTION sequential_answer SET frtree.custom_plans = off;

INSERT INTO shapes VALUES (-1, NULL), (-2, 'SRID=3857;POINT EMPTY'), (-3, 'SRID=3857;LINESTRING(0 0,9000 9000)');
CREATE TABLE solids AS
SELECT id, CASE WHEN id % 2 = 0 THEN ST_Force3D(geom, id % 500) ELSE geom END AS geom FROM shapes;
CREATE INDEX ON solids USING frtree (geom gist_geometry_ops_nd);
CREATE TABLE places AS
SELECT id, ST_Point((spot(id))[0] * 0.036 - 180, (spot(id))[1] * 0.018 - 90)::geography AS geog
FROM generate_series(1, 6000) id;
CREATE INDEX ON places USING frtree (geog);
ANALYZE shapes, solids, places;

CREATE FUNCTION entries_read(query text) RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE
    plan jsonb;
BEGIN
    EXECUTE 'EXPLAIN (ANALYZE, FORMAT JSON) ' || query INTO plan;
    RETURN ((scan->'Actual Rows')::numeric + (scan->'Rows Removed by Filter')::numeric) * (scan->'Actual Loops')::numeric
        FROM jsonb_path_query(plan, 'strict $.** ? (@."Custom Plan Provider" == "FrtreeBound").Plans[0]') scan;
END $$;

SELECT c.*, entries_read('SELECT a.id FROM ' || rest) < 2 * c.rows + 5 AS reads_little FROM unnest(ARRAY[
    $$shapes a WHERE geom <-> ST_Point(5000, 5000, 3857) < 300$$,
    $$shapes a WHERE geom <-> ST_Point(5000, 5000, 3857) < 300 ORDER BY geom <-> ST_Point(5000, 5000, 3857)$$,
    $$shapes a WHERE 100 >= 'SRID=3857;LINESTRING(1000 1000,1000 3000)' <#> geom$$,
    $$shapes a JOIN (SELECT geom FROM shapes WHERE id BETWEEN 1 AND 9 LIMIT 9) b ON a.geom <-> b.geom <= 100$$,
    $$solids a WHERE geom <<->> 'SRID=3857;POINT(5000 5000 100)' < 400$$,
    $$places a WHERE geog <-> 'POINT(180 0)' < 900000$$,
    $$places a WHERE geog <-> 'POINT(0 90)' < 200000$$
]) rest, compare('SELECT a.id FROM ' || rest) c;

SELECT * FROM compare($$SELECT id FROM shapes WHERE geom <-> 'SRID=3857;POINT EMPTY' < 'NaN'$$);
