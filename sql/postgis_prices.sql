-- Every path of a table pays one price for a spatial clause, so the best of them is chosen.
\i sql/postgis_prelude.psql
\i sql/custom_helpers.psql

CREATE TABLE pings AS
SELECT id, id / 25 AS trip, id * 7919 % 500 AS owner, ST_SetSRID(spot(id)::geometry, 3857)::geometry(Point, 3857) AS geom
FROM generate_series(1, 40000) id;
CREATE UNIQUE INDEX by_id ON pings (id);
CREATE INDEX by_trip ON pings (trip);
CREATE INDEX by_owner ON pings (owner);
CREATE INDEX by_place ON pings USING frtree (geom);
CREATE TABLE trips AS SELECT trip, trip / 10 AS driver FROM generate_series(0, 1599) trip;
VACUUM ANALYZE pings, trips;

\set wide 'ST_Intersects(geom, ST_MakeEnvelope(200, 200, 9700, 9700, 3857))'
\set narrow 'ST_Intersects(geom, ST_MakeEnvelope(200, 200, 300, 300, 3857))'
SELECT query, index_scans(format(query, :'wide')) ~ 'by_place' AS wide, index_scans(format(query, :'narrow')) ~ 'by_place' AS narrow
FROM unnest(ARRAY[
    'SELECT sum(owner) FROM pings WHERE %s',
    'SELECT sum(owner) FROM pings WHERE %s AND id BETWEEN 1000 AND 2000',
    'SELECT sum(id) FROM pings WHERE %s AND owner = 7',
    'SELECT sum(id) FROM pings JOIN trips USING (trip) WHERE %s AND driver < 4',
    'SELECT id, geom FROM pings WHERE %s ORDER BY id DESC LIMIT 20']) query;

-- A few rows are looked up among the zones, rather than all of each zone's rows fetched.
CREATE TABLE zones AS
SELECT ST_Buffer(ST_Point(x, y, 3857), 1000) AS zone FROM generate_series(1000, 9000, 2000) x, generate_series(1000, 9000, 2000) y;
CREATE INDEX by_zone ON zones USING frtree (zone);
ANALYZE zones;
SELECT rest, index_scans('SELECT sum(owner) FROM zones JOIN pings ON ST_Intersects(zone, geom) ' || rest) ~ 'by_place' AS by_place
FROM unnest(ARRAY['', 'WHERE id < 500']) rest;

-- A bitmap of a fifth of the table is no help to a selective B-tree.
SELECT index_scans('SELECT sum(id) FROM pings WHERE owner = 7 AND geom && ST_MakeEnvelope(0, 0, 4500, 4500, 3857)');

-- Without the custom plans, the server's own prices hold.
CREATE FUNCTION explained(query text, options text DEFAULT '') RETURNS jsonb LANGUAGE plpgsql AS $$
DECLARE
    plan jsonb;
BEGIN
    EXECUTE format('EXPLAIN (%s FORMAT JSON) %s', options, query) INTO plan;
    RETURN plan->0;
END $$;
\set cost 'SELECT (explained(''SELECT FROM pings WHERE id < 101 AND '' || ' :'wide' ')->''Plan''->''Total Cost'')::float8'
SELECT (:cost) < 100 AS true_price;
SET frtree.custom_plans = off;
SELECT (:cost) > 1000 AS declared_price;
SET frtree.custom_plans = on;
SHOW random_page_cost;

-- Clauses are still tested in the order of their declared costs.
SELECT explained('SELECT FROM pings WHERE id < 9 AND ST_IsValid(geom) AND ' || :'wide')->'Plan'->>'Filter' ~ 'st_isvalid.*st_intersects'
    AS in_order;

-- Workers follow the work on each row.
SET max_parallel_workers_per_gather = 2;
SELECT output, custom_scans(format('SELECT sum(%s) FROM pings WHERE ST_DWithin(geom, ST_Point(0, 0, 3857), 9000)', output))
FROM unnest(ARRAY['owner', 'ST_X(ST_Transform(geom, 4326))', 'ST_Area(ST_Buffer(geom, 5))']) output;
SET max_parallel_workers_per_gather = 0;

-- The declared costs of PostGIS's functions do not start the JIT compiler.
SET jit = on;
SET jit_above_cost = 5000;
\set transformed 'SELECT sum(ST_X(ST_Transform(geom, 4326))) FROM pings WHERE ' :wide
SELECT (plan->'Plan'->'Total Cost')::float8 > 5000 AS is_dear, plan ? 'JIT' AS is_compiled FROM explained(:'transformed') plan;
SET jit_above_cost = 100;
SELECT explained(:'transformed') ? 'JIT' = pg_jit_available() AS is_compiled_for_many_rows;
SET jit = off;

-- ST_Equals() is served with the column on either side, also where no custom scan is.
SELECT call, index_scans('SELECT id FROM pings WHERE ' || call) <> 'none' AS is_served,
       answer('SELECT id FROM pings WHERE ' || call), index_scans('DELETE FROM pings WHERE ' || call) ~ 'by_place' AS in_delete
FROM unnest('{ST_Equals, ST_OrderingEquals}'::text[]) name, unnest(ARRAY['%s(geom, %s)', '%s(%s, geom)']) form,
    format(form, name, 'ST_SetSRID(spot(7)::geometry, 3857)') call;

-- A look-up of a few rows gets its generic plan.
CREATE TABLE points AS SELECT id, spot(id) AS p FROM generate_series(1, 40000) id;
CREATE INDEX ON points USING frtree (p);
VACUUM ANALYZE points;
PREPARE in_box (box) AS SELECT id FROM points WHERE p <@ $1;
PREPARE near (geometry) AS SELECT id FROM pings WHERE ST_DWithin(geom, $1, 5);
DO $$
BEGIN
    FOR n IN 1..8 LOOP
        EXECUTE format('EXECUTE in_box (%L)', square(spot(n)));
        EXECUTE format('EXECUTE near (%L)', ST_SetSRID(spot(n)::geometry, 3857));
    END LOOP;
END $$;
SELECT name, custom_plans, generic_plans FROM pg_prepared_statements ORDER BY name;
DEALLOCATE ALL;

-- But not where the shape decides which index is best, unless the B-tree always is.
PREPARE page (geometry) AS SELECT id FROM pings WHERE ST_DWithin(geom, $1, 9000) ORDER BY id LIMIT 10;
PREPARE by_key (geometry, int) AS SELECT id FROM pings WHERE ST_DWithin(geom, $1, 9000) AND id = $2;
DO $$
BEGIN
    FOR n IN 1..8 LOOP
        EXECUTE format('EXECUTE page (%L)', ST_SetSRID(spot(n)::geometry, 3857));
        EXECUTE format('EXECUTE by_key (%L, 5)', ST_SetSRID(spot(n)::geometry, 3857));
    END LOOP;
END $$;
SELECT name, custom_plans, generic_plans FROM pg_prepared_statements ORDER BY name;
