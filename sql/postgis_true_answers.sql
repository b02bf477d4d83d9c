-- Where PostGIS errs on shapes that the index can decide, the index gives the true answer.
\i sql/postgis_prelude.psql
\i sql/custom_helpers.psql
SET enable_seqscan = off;

-- A wall has no area in the plane.  These lie outside the first triangle, and inside the second.
CREATE TABLE walls AS
SELECT 'POLYGON Z((80 80 0,85 82 0,85 82 9,80 80 9,80 80 0))'::geometry AS geom FROM generate_series(1, 500);
CREATE INDEX ON walls USING frtree (geom);

-- 217 plots, none nearer to another than 0.3, whose sides lie in common lines.
CREATE TABLE plots AS
SELECT ST_Rotate(ST_MakeEnvelope(x * 1.3, y * 10.1, x * 1.3 + 1, y * 10.1 + 9), 0.7) AS geom
FROM generate_series(-15, 15) x, generate_series(-3, 3) y;
CREATE INDEX ON plots USING frtree (geom);

-- Nine points well inside a polygon, level with an edge that is 1e-13 long.
CREATE TABLE spots AS SELECT ST_Point(x, 0) AS geom FROM generate_series(1, 9) x;
CREATE INDEX ON spots USING frtree (geom);
VACUUM ANALYZE walls, plots, spots;

SELECT truth, answer(query), custom_scans(query) <> 'none' AS custom
FROM (VALUES
    (0, $$walls WHERE ST_CoveredBy(geom, 'POLYGON((0 0,100 0,0 100,0 0))')$$),
    (500, $$walls WHERE ST_Intersects(geom, 'POLYGON((0 0,300 0,0 300,0 0))')$$),
    (217, $$plots a JOIN plots b ON ST_DWithin(a.geom, b.geom, 0.01)$$),
    (9, $$spots WHERE ST_Intersects(geom, 'POLYGON((0 -5,10 0,10 1e-13,0 5,0 -5))')$$)) v (truth, rest),
    concat('SELECT count(*) FROM ', rest) query;
