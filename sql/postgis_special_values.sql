-- Geometries that no box describes, on which releases of PostGIS differ.
\i sql/postgis_prelude.psql

CREATE TABLE special (name text, geom geometry);
INSERT INTO special SELECT name, ST_SetSRID(geom, 3857) FROM (VALUES
    ('empty', 'POINT EMPTY'::geometry),
    ('NaN point', ST_MakePoint('NaN', 5)),
    ('NaN line', ST_MakeLine(ST_MakePoint('NaN', 1), ST_MakePoint('NaN', 2))),
    ('subnormal', ST_MakeEnvelope(0, 0.0000011, 5e-324, 0.000001)),
    ('NaN polygon', ST_MakeEnvelope(11, -46, 1e15, 'NaN')),
    ('ordinary', ST_MakeEnvelope(-100, -100, 3000, 3000))) v (name, geom);
DELETE FROM shapes WHERE id > 300;
INSERT INTO shapes SELECT -row_number() OVER (), geom FROM special WHERE name <> 'NaN polygon';

SELECT plan, agrees
FROM compare('SELECT geom <-> ST_Point(0, 0, 3857) FROM shapes ORDER BY 1 LIMIT 400');

-- PostGIS finds this one nearer than its box, so it joins only for the conditions.
INSERT INTO shapes SELECT 0, geom FROM special WHERE name = 'NaN polygon';
-- The subquery keeps an empty constant from PostGIS's estimator, which Valgrind faults.
SELECT name, plan, count(*) AS operators, bool_and(agrees) AS agree
FROM special, unnest('{&&, ~, @, ~=, <<, &<, &>, >>, <<|, &<|, |&>, |>>}'::text[]) operator,
     compare(format('SELECT id FROM shapes WHERE geom %s (SELECT %L::geometry)', operator, geom))
GROUP BY 1, 2 ORDER BY 1, 2;
