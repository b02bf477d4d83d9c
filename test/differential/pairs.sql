-- Random lines and polygons against each other, a pair at a time, against PostGIS alone.
-- Needs values.sql and shapes.sql.
CREATE TABLE figures (id serial, geom geometry) WITH (autovacuum_enabled = off);
CREATE INDEX ON figures USING frtree (geom);

-- A walk along a grid, which others join, follow and cross at its vertices.
CREATE FUNCTION random_street() RETURNS geometry LANGUAGE sql AS $$
    SELECT ST_MakeLine(ST_Point(x0 + x, y0 + y) ORDER BY i)
    FROM (SELECT 35 + 5 * below(6), 35 + 5 * below(6)) o (x0, y0),
         (SELECT i, sum(5 * (below(3) - 1)) OVER w, sum(5 * (below(2))) OVER w
          FROM generate_series(0, 1 + below(4)) i WINDOW w AS (ORDER BY i)) s (i, x, y)
$$;

-- Cells of that grid, so that borders run together.
CREATE FUNCTION random_blocks() RETURNS geometry LANGUAGE sql AS $$
    SELECT ST_Union(ST_Expand(ST_Point(32.5 + 5 * below(6), 32.5 + 5 * below(6)), one_of(2.5, 2.5, 7.5)))
    FROM generate_series(0, below(5))
$$;

-- All lie about one place, and the caller moves them to coordinates of another size.
CREATE PROCEDURE renew_figures(count int, scale float8, shift float8) LANGUAGE sql AS $$
    TRUNCATE figures;
    INSERT INTO figures (geom)
    SELECT ST_Affine(ST_SnapToGrid(shape, grid), scale, 0, 0, scale, shift, -shift)
    FROM (SELECT CASE below(8)
              WHEN 0 THEN random_street()
              WHEN 1 THEN ST_Collect(random_street(), random_street())
              WHEN 2 THEN random_blocks()
              WHEN 3 THEN ST_Segmentize(random_blocks(), 1)
              WHEN 4 THEN random_invalid(30)
              WHEN 5 THEN ST_SnapToGrid(random_invalid(30), 5)
              ELSE random_valid(40) END, one_of(0, 0, 0, 5)
          FROM generate_series(1, count)) s (shape, grid)
    WHERE ST_GeometryType(shape) <> 'ST_GeometryCollection';
    DELETE FROM figures WHERE ST_Perimeter(geom) + ST_Length(geom) = 0;
    ANALYZE figures;
$$;

-- Each call is the first of its statement, so PostGIS prepares neither side.  NULL for an error.
CREATE FUNCTION by_postgis(call text, geom geometry, other geometry) RETURNS bool LANGUAGE plpgsql AS $$
DECLARE
    result bool;
BEGIN
    EXECUTE 'SELECT ' || format(call, '$1', '$2') INTO result USING geom, other;
    RETURN result;
EXCEPTION WHEN internal_error THEN
    RETURN NULL;
END $$;

CREATE FUNCTION by_index(call text, id int, other geometry, OUT result bool, OUT is_settled bool)
SET enable_seqscan = off SET enable_bitmapscan = off LANGUAGE plpgsql AS $$
DECLARE
    plan jsonb;
BEGIN
    EXECUTE 'EXPLAIN (ANALYZE, TIMING OFF, FORMAT JSON) SELECT FROM figures WHERE id = $1 AND '
            || format(call, 'geom', '(SELECT $2)') INTO plan USING id, other;
    plan := plan->0->'Plan';
    ASSERT plan->>'Custom Plan Provider' = 'FrtreeScan', plan;
    result := (plan->'Actual Rows')::numeric > 0;
    is_settled := (plan->'Rows Rechecked')::numeric = 0;
END $$;

-- GEOS can find a polygon of no area apart from one that it meets; the manual says so.
CREATE FUNCTION is_collapsed(geom geometry) RETURNS bool
RETURN ST_Dimension(geom) = 2 AND ST_Dimension(ST_ConvexHull(geom)) < 2;

CREATE FUNCTION random_pairs(count int)
RETURNS TABLE (call text, geom geometry, other geometry, expected bool, result bool, is_settled bool)
LANGUAGE sql AS $$
    SELECT call, geom, other, expected, i.*
    FROM (SELECT *, by_postgis(call, geom, other) AS expected
          FROM (SELECT name || one_of('(%1$s, %2$s)'::text, '(%2$s, %1$s)') AS call, a.id, a.geom, b.geom AS other
                FROM figures a, figures b,
                     unnest('{ST_Intersects, ST_Touches, ST_Crosses, ST_Overlaps, ST_Contains, ST_Covers,
                              ST_ContainsProperly, ST_Within, ST_CoveredBy}'::text[]) name
                WHERE a.geom && b.geom AND (name !~ 'Co|Within' OR a.geom @ b.geom OR a.geom ~ b.geom)
                ORDER BY random() LIMIT count) drawn OFFSET 0) known,
         by_index(call, id, other) i
    WHERE expected IS NOT NULL AND NOT is_collapsed(geom) AND NOT is_collapsed(other)
$$;
