-- Counts come from inside the index, and only where they mean the same.
\i sql/prelude.psql
\i sql/custom_helpers.psql

CREATE TABLE t (id int NOT NULL, k box, floor int, note text) WITH (autovacuum_enabled = off);
INSERT INTO t SELECT id, CASE WHEN id % 100 > 0 THEN square(spot(id)) END, id % 7, nullif(id % 3, 0)
FROM generate_series(1, 30000) id;
INSERT INTO t VALUES (0, '(NaN,0),(1,1)', 0);
CREATE INDEX i ON t USING frtree (k, floor) WITH (node_leaves = 4);
CREATE TABLE windows AS SELECT n % 8 AS n, square(spot(-n), 900) AS w FROM generate_series(1, 10) n
    UNION ALL VALUES (20, box '(-9,-9),(-5,-5)'), (21, NULL), (1, square(spot(-1), 900));
VACUUM ANALYZE t, windows;
\set inside 'k && box ''(1000,1000),(7000,6000)'''
\set count 'SELECT count(*) FROM t WHERE ' :inside

EXPLAIN (COSTS OFF) :count AND floor < 3 AND note = '1';
SELECT * FROM effort(:'count');
SELECT * FROM effort(:'count' || ' AND floor = 3');

SELECT outputs, rest, c.* FROM (VALUES
    ('count(*)', ''),
    ('count(*)', 'AND floor IN (1, 4)'),
    ('count(*)', 'AND floor % 2 = 0'),
    ('count(*)', 'AND note IS NULL'),
    ('count(*)', 'AND k << box ''(0,0),(0,0)'''),
    ('count(*)', 'AND k && (SELECT NULL::box)'),
    ('count(*)', 'AND (SELECT false)'),
    ('count(1), count(id) + 1', ''),
    ('count(*)', 'HAVING count(*) > 5'),
    ('count(*)', 'HAVING count(*) < 5'),
    ('count(*)', 'AND floor = 99 GROUP BY current_user'),
    ('count(*), rank() OVER ()', ''),
    -- These need more of a row than that it is there.
    ('count(note)', ''),
    ('count(NULL)', ''),
    ('count(DISTINCT id)', ''),
    ('count(*) FILTER (WHERE floor = 1)', ''),
    ('count(*), max(id)', ''),
    ('count(*)', 'GROUP BY floor'),
    ('count(*)', 'GROUP BY GROUPING SETS ((), ())')) v (outputs, rest),
    chosen(format('SELECT %s FROM t WHERE %s %s', outputs, :'inside', rest)) c;
SELECT condition, c.* FROM unnest(ARRAY['k IS NULL', 'k IS NOT NULL', 'k &< box ''(0,0),(900,0)''']) condition,
    chosen('SELECT count(*) FROM t WHERE ' || condition) c;

-- A volatile argument is no index condition: it is evaluated for each row.
CREATE SEQUENCE calls;
SELECT count(*) FROM t WHERE k && square(point(-20, nextval('calls')));
SELECT currval('calls');

-- For each outer row: duplicates count twice, and a group of no rows is absent or NULL-extended.
EXPLAIN (COSTS OFF) SELECT n, count(*) FROM windows LEFT JOIN t ON k && w GROUP BY n;
SELECT query, c.* FROM unnest(ARRAY[
    'SELECT count(*) FROM windows JOIN t ON k && w',
    'SELECT n, count(*) FROM windows JOIN t ON k && w GROUP BY n',
    'SELECT n % 2, count(*) FROM t JOIN windows ON w && k AND floor = n GROUP BY 1',
    'SELECT n, count(*) FROM windows JOIN t ON k && w AND id > n * 999 GROUP BY n HAVING count(*) > 200',
    'SELECT n, count(*), count(id) FROM windows LEFT JOIN t ON k && w GROUP BY n',
    'SELECT n, count(*) FROM t RIGHT JOIN windows ON k && w AND floor = 2 WHERE n > 3 GROUP BY n',
    'SELECT a.n, count(*) FROM windows a JOIN windows b USING (n) JOIN t ON k && a.w AND k && b.w GROUP BY 1',
    'SELECT n, (SELECT count(*) FROM t WHERE k && w) FROM windows',
    'SELECT n, c FROM windows, LATERAL (SELECT count(*) c FROM t WHERE k && w) s',
    -- The scan could not test these clauses, or the count would mean something else.
    'SELECT n, count(*) FROM windows LEFT JOIN t ON k && w AND n > 3 GROUP BY n',
    'SELECT n, count(*) FROM windows LEFT JOIN t ON k && w WHERE note IS NULL GROUP BY n',
    'SELECT n, count(*) FROM windows LEFT JOIN t ON k && w WHERE coalesce(floor, 1) = n GROUP BY n',
    'SELECT count(w) FROM windows JOIN t ON k && w',
    'SELECT count(*) FROM windows WHERE EXISTS (SELECT FROM t WHERE k && w)',
    'SELECT count(*) FROM windows WHERE NOT EXISTS (SELECT FROM t WHERE k && w)',
    'SELECT floor, count(*) FROM windows JOIN t ON k && w GROUP BY floor']) query, chosen(query) c;

-- A constant clause could keep a count from running.  What scan these get differs by major.
SELECT plan ~ 'FrtreeCount' AS is_counted, rows, agrees FROM unnest(ARRAY[
    'SELECT n, count(*) FROM windows LEFT JOIN (SELECT k FROM t WHERE (SELECT false)) s ON k && w GROUP BY n',
    'SELECT count(*) FROM windows LEFT JOIN t ON k && w AND floor = 1 AND floor = 2']) query, chosen(query);
SELECT custom_scans('SELECT count(*) FROM windows JOIN t ON k && w GROUP BY random() < 0.5');

-- A generic plan begins at the sixth execution.
PREPARE counted (box, int) AS SELECT count(*) FROM t WHERE k && $1 AND floor <= $2;
SELECT format('EXECUTE counted (%L, %s)', square(point(0, 0), 3000), n) FROM generate_series(0, 7) n \gexec
SET plan_cache_mode = force_generic_plan;
SELECT custom_scans('EXECUTE counted (NULL, 1)');
EXECUTE counted (NULL, 1);
EXECUTE counted ('(0,0),(3000,3000)', 1);
RESET plan_cache_mode;

-- Only the rows of changed pages are fetched, and the dead ones only once.
UPDATE t SET floor = floor + 1 WHERE id > 29700;
DELETE FROM t WHERE id BETWEEN 100 AND 200;
SELECT * FROM effort(:'count');
SELECT * FROM effort(:'count');
SELECT * FROM chosen(:'count');
BEGIN;
INSERT INTO t SELECT id, square(spot(id)), 0 FROM generate_series(40000, 41000) id;
UPDATE t SET note = 'hot' WHERE id < 50;
SELECT * FROM chosen(:'count');
ROLLBACK;
SELECT * FROM chosen(:'count');
VACUUM t;

-- A flush in the middle of a node makes the count visit it again.  The rows on the comb's
-- border are rechecked, which calls the indexed function, whenever a batch of them is full.
CREATE FUNCTION noisy(p point) RETURNS point IMMUTABLE LANGUAGE plpgsql AS $$
BEGIN
    IF current_setting('scratch.disturb', true) = 'on' THEN
        PERFORM disturb();
    END IF;
    RETURN p;
END $$;
CREATE TABLE grid AS SELECT point(i % 200, i / 200) AS p FROM generate_series(0, 39999) i;
CREATE INDEX noisy ON grid USING frtree (noisy(p));
VACUUM ANALYZE grid;
CREATE FUNCTION disturb() RETURNS void LANGUAGE sql AS $$
    SELECT set_config('scratch.disturb', 'done', true);
    INSERT INTO grid SELECT point(i % 20 * 10, i / 20 * 10) FROM generate_series(0, 399) i;
    SELECT frtree_flush('noisy');
$$;
SELECT format('SELECT count(*) FROM grid WHERE noisy(p) <@ polygon %L',
              string_agg(format('(%1$s,0),(%1$s,199),(%2$s,199),(%2$s,0)', x, x + 10), ',') || ',(200,-1),(0,-1)') AS in_comb
FROM generate_series(0, 180, 20) x \gset
BEGIN;
SELECT custom_scans(:'in_comb'), sequential_answer(:'in_comb');
SET LOCAL work_mem = '64kB';
SET LOCAL scratch.disturb = on;
:in_comb;
SHOW scratch.disturb;
ROLLBACK;

-- Partitions may order their columns otherwise, and be pruned as the query runs.
CREATE TABLE parted (id int NOT NULL, k box) PARTITION BY RANGE (id);
CREATE TABLE low (gone int, k box, id int NOT NULL);
ALTER TABLE low DROP gone;
ALTER TABLE parted ATTACH PARTITION low FOR VALUES FROM (0) TO (10000);
CREATE TABLE high PARTITION OF parted DEFAULT PARTITION BY HASH (id);
CREATE TABLE even PARTITION OF high FOR VALUES WITH (MODULUS 2, REMAINDER 0);
CREATE TABLE odd PARTITION OF high FOR VALUES WITH (MODULUS 2, REMAINDER 1);
INSERT INTO parted SELECT id, k FROM t;
CREATE INDEX ON low USING frtree (k);
CREATE INDEX ON even USING frtree (k);
VACUUM ANALYZE parted;
SELECT * FROM chosen('SELECT count(*) FROM parted WHERE ' || :'inside');
CREATE INDEX ON odd USING frtree (k);
SELECT query, c.* FROM unnest(ARRAY[
    'SELECT count(id) FROM parted WHERE ' || :'inside',
    'SELECT count(*) FROM parted WHERE id < (SELECT 500) AND ' || :'inside',
    'SELECT n, count(*) FROM windows JOIN parted ON k && w GROUP BY n',
    'SELECT n, count(*) FROM windows LEFT JOIN parted ON k && w GROUP BY n',
    'SELECT count(*) FROM (SELECT k FROM low UNION ALL SELECT k FROM odd) s WHERE ' || :'inside']) query,
    chosen(query) c;

-- A partitionwise join copies each partition's clauses; only the one that is implied may go.
CREATE TABLE discs (id int, disc circle) PARTITION BY LIST (id);
CREATE TABLE marks (id int, is_live bool, size int, p point) PARTITION BY LIST (id);
SELECT format('CREATE TABLE %1$s%2$s PARTITION OF %1$s FOR VALUES IN (%2$s)', name, n)
FROM unnest('{discs, marks}'::text[]) name, generate_series(0, 1) n \gexec
INSERT INTO discs SELECT i % 2, circle(spot(-i), 900) FROM generate_series(1, 4) i;
INSERT INTO marks SELECT i % 2, i % 3 > 0, i % 10, spot(i) FROM generate_series(1, 10000) i;
CREATE INDEX ON marks USING frtree (p) WHERE is_live;
VACUUM ANALYZE discs, marks;
SET enable_partitionwise_join = on;
SELECT * FROM chosen('SELECT size, p FROM discs JOIN marks USING (id) WHERE p <@ disc AND is_live AND size < 5');
RESET enable_partitionwise_join;

-- A partial index, and an index on an expression.
CREATE INDEX noted ON t USING frtree (center(k)) WHERE note = '1';
SELECT * FROM chosen($$SELECT count(*) FROM t WHERE center(k) <@ box '(0,0),(900,900)' AND note = '1'$$);
SELECT * FROM effort($$SELECT count(*) FROM t WHERE center(k) <@ box '(0,0),(900,900)' AND note = '1'$$);
SELECT * FROM chosen($$SELECT id FROM t WHERE center(k) <@ circle '(0,0),900' AND note = '2'$$);

-- Workers get the parameters, and a rescan starts each of them afresh.
CALL prefer_parallel_plans();
SELECT query, c.* FROM unnest(ARRAY[
    :'count',
    'SELECT count(*) FROM t WHERE k && (SELECT box ''(0,0),(8000,8000)'')',
    'SELECT count(*) FROM parted WHERE ' || :'inside',
    'SELECT n, count(*) FROM windows JOIN t ON k && w GROUP BY n']) query, chosen(query) c;
SELECT * FROM effort(:'count');
SET enable_material = off;
SELECT * FROM chosen(format('SELECT * FROM (%s) s RIGHT JOIN (VALUES (1), (2), (3)) v ON true', :'count'));
RESET enable_material;

SET frtree.custom_plans = off;
SELECT custom_scans(:'count');
