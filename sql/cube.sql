-- The class for cube serves earthdistance's queries.
\i sql/prelude.psql
SET client_min_messages = warning;
CREATE EXTENSION frtree_cube SCHEMA public CASCADE;
CREATE EXTENSION earthdistance SCHEMA public;
RESET client_min_messages;
SELECT opcname, amvalidate(c.oid) FROM pg_opclass c JOIN pg_am am ON am.oid = opcmethod
WHERE amname = 'frtree' AND opcintype = 'cube'::regtype;

CREATE TABLE towns AS SELECT id, p[0] * 0.036 - 180 AS lon, p[1] * 0.018 - 90 AS lat FROM generate_series(1, 5000) id, spot(id) p;
CREATE INDEX towns_earth ON towns USING frtree (ll_to_earth(lat, lon));
ANALYZE towns;
SELECT centre, c.* FROM unnest('{"50, 10", "0, 180", "90, 0"}'::text[]) centre,
    compare(format('SELECT id FROM towns WHERE earth_box(ll_to_earth(%s), 500000) @> ll_to_earth(lat, lon)', centre)) c;
SELECT * FROM compare('SELECT id FROM towns ORDER BY ll_to_earth(lat, lon) <-> ll_to_earth(50, 10) LIMIT 10');

-- Cubes that differ only beyond the key are told apart.
CREATE TABLE features AS SELECT id, cube(ARRAY[1, 2, 3, 4, 5, id]) AS k FROM generate_series(1, 100) id;
CREATE INDEX ON features USING frtree (k gist_cube_ops);
SELECT * FROM compare($$SELECT id FROM features WHERE k <@ '(0, 0, 0, 0, 0, 10), (9, 9, 9, 9, 9, 19)'$$);
SELECT * FROM compare($$SELECT id FROM features WHERE k && '(0, 0, 0), (9, 9, 9)'$$);
SELECT * FROM compare($$SELECT id FROM features ORDER BY k <-> '(1, 2, 3, 4, 5, 70)' LIMIT 3$$);
DROP EXTENSION earthdistance, frtree_cube, cube CASCADE;
