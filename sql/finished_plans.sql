-- A custom node is right whatever the planner makes of the rest of the query.
\i sql/prelude.psql
\i sql/custom_helpers.psql

CREATE TABLE shops AS SELECT id, spot(id) AS p FROM generate_series(1, 10000) id;
CREATE TABLE cafes AS SELECT id, spot(-id) AS p FROM generate_series(1, 10000) id;
CREATE INDEX shops_p ON shops USING frtree (p);
CREATE INDEX cafes_p ON cafes USING frtree (p);
CREATE TABLE people AS SELECT point '(5000,5000)' AS home, 150::float8 AS walk, 90::float8 AS stroll;
VACUUM ANALYZE shops, cafes, people;

-- A bound whose radius or origin is also in the scan's output.
SELECT c.* FROM unnest(ARRAY[
    'SELECT id, r FROM people, LATERAL (SELECT id, p, walk r FROM shops UNION ALL SELECT id, p, stroll FROM cafes) s
     WHERE p <-> home < r',
    'SELECT id, o FROM people, LATERAL (SELECT id, p, home o FROM shops UNION ALL SELECT id, p, home FROM cafes) s
     WHERE p <-> o < walk',
    'SELECT id, r FROM (SELECT id, p, (SELECT walk FROM people) r FROM shops WHERE id > 0) s WHERE p <-> ''(9,9)'' < r'
]) query, chosen(query) c;
SET plan_cache_mode = force_generic_plan;
PREPARE near (float8) AS
SELECT id, r FROM (SELECT id, p, $1 r FROM shops UNION ALL SELECT id, p, $1 FROM cafes) s
WHERE p <-> '(5000,5000)' < r ORDER BY id;
SELECT custom_scans('EXECUTE near(90)');
EXECUTE near(90);
SELECT id FROM (TABLE shops UNION ALL TABLE cafes) s WHERE (p <-> '(5000,5000)' < 90) IS TRUE ORDER BY id;
RESET plan_cache_mode;

-- A count over partitions tests each clause of its join, or is not used.
CREATE TABLE rides (id int, day int, p point) PARTITION BY HASH (id);
CREATE TABLE rides0 PARTITION OF rides FOR VALUES WITH (MODULUS 2, REMAINDER 0);
CREATE TABLE rides1 (p point, day int, id int);
ALTER TABLE rides ATTACH PARTITION rides1 FOR VALUES WITH (MODULUS 2, REMAINDER 1);
INSERT INTO rides SELECT id, id % 7, p FROM shops;
CREATE INDEX ON rides USING frtree (p);
CREATE TABLE events AS SELECT circle(spot(-n), 900) AS area, n AS shift, 3 AS day FROM generate_series(1, 3) n;
VACUUM ANALYZE rides, events;
SELECT clause, answer(query), c.agrees, c.plan LIKE 'Frtree%' AS is_custom
FROM unnest(ARRAY['true', 'r.day <= e.day', 'r.day = e.day', 'r.day + e.shift = e.day', 'e.day = r.day - e.shift']) clause,
    format('SELECT count(*) FROM events e JOIN rides r ON r.p <@ e.area AND %s', clause) query, chosen(query) c;

-- A bound over an index-only scan names its current row, though the index has an older TID.
CREATE TABLE moved (p point, note int) WITH (fillfactor = 40);
INSERT INTO moved SELECT spot(id) FROM generate_series(1, 3000) id;
CREATE INDEX ON moved USING frtree (p);
UPDATE moved SET note = 1;
VACUUM ANALYZE moved;
\set near 'SELECT p FROM moved WHERE p <-> ''(5000,5000)'' < 300'
BEGIN;
SELECT custom_scans(:'near'), index_scans(:'near');
DECLARE c NO SCROLL CURSOR FOR :near;
MOVE c;
UPDATE moved SET note = 2 WHERE CURRENT OF c RETURNING note;
ROLLBACK;

-- No worker gets an ordered scan whose origin is a column of an outer query.
CALL prefer_parallel_plans();
SET parallel_leader_participation = off;
SET enable_seqscan = off;
SELECT c.plan ~ 'Gather' AS is_parallel, c.rows, c.agrees FROM chosen(
    'SELECT d FROM people, LATERAL (SELECT p <-> home AS d FROM moved WHERE p[0] > 9 ORDER BY 1 LIMIT 10) s') c;
