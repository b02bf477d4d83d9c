-- Row estimates for PostGIS's functions follow the shape, and not just its box.
\i sql/prelude.psql
SET client_min_messages = warning;
CREATE EXTENSION IF NOT EXISTS frtree_postgis SCHEMA public CASCADE;
RESET client_min_messages;
SET frtree.custom_plans = on;

CREATE TABLE t AS SELECT ST_Expand(spot(id)::geometry, 20) AS geom,
    ST_Point((spot(id))[0] / 1000, (spot(id))[1] / 1000)::geography AS geog
FROM generate_series(1, 20000) id;
CREATE INDEX ON t USING frtree (geom);
CREATE INDEX ON t USING frtree (geog);
ANALYZE t;

CREATE FUNCTION judge(clause text, OUT rows bigint, OUT is_close bool) LANGUAGE plpgsql AS $$
DECLARE
    plan json;
BEGIN
    EXECUTE 'SELECT count(*) FROM t WHERE ' || clause INTO rows;
    EXECUTE 'EXPLAIN (FORMAT JSON) SELECT FROM t WHERE ' || clause INTO plan;
    is_close := (plan->0->'Plan'->>'Plan Rows')::float8 BETWEEN rows / 1.5 AND rows * 1.5;
END $$;

SELECT clause, j.* FROM unnest(ARRAY[
    $$ST_Intersects(geom, 'LINESTRING(0 0,10000 10000)')$$,
    $$ST_DWithin(geom, 'LINESTRING(0 0,5000 9000,10000 0)', 100)$$,
    $$ST_DWithin(geom, 'POINT(5000 5000)', 1500)$$,
    $$ST_Contains('POLYGON((0 0,9000 9000,9000 7000,0 0))', geom)$$,
    $$ST_DWithin(geog, 'POINT(5 5)', 200000)$$,
    $$geom <-> 'POINT(5000 5000)' < 1500$$,
    $$geog <-> 'POINT(5 5)' < 200000$$
]) clause, judge(clause) j;

-- An estimate evaluates nothing that the statement would not.
SET regress.view = '';
SELECT count(*) FROM t WHERE current_setting('regress.view') = ''
    OR ST_DWithin(geom, current_setting('regress.view')::geometry, 5)
    OR ST_DWithin(geog, 'POINT(5 5)', current_setting('regress.view')::float8);
