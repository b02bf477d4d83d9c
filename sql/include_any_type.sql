-- Columns of any type can be included, and a value that is too large is read from the table.
\i sql/prelude.psql
\i sql/custom_helpers.psql

CREATE FUNCTION noise(seed int, length int) RETURNS text IMMUTABLE PARALLEL SAFE
RETURN (SELECT left(string_agg(md5(seed || '/' || i), ''), length) FROM generate_series(0, length / 32) i);

CREATE FUNCTION made(id int, OUT k point, OUT note text, OUT amount numeric, OUT tags int[], OUT doc jsonb,
                     OUT raw bytea, OUT words tsvector, OUT label name) IMMUTABLE LANGUAGE sql AS $$
    SELECT spot(id), CASE id % 50 WHEN 0 THEN NULL WHEN 1 THEN '' WHEN 2 THEN noise(id, 700) ELSE 'note ' || id % 300 END,
           nullif(id % 7, 0) * 1.50, ARRAY[id, NULL], jsonb_build_object('id', id % 9), sha256(int4send(id)),
           to_tsvector('simple', 'word ' || id % 5), 'label ' || id % 3
$$;
CREATE TABLE t WITH (autovacuum_enabled = off, fillfactor = 90) AS
SELECT id, m.*, 0 AS unindexed FROM generate_series(1, 3000) id, made(id) m;
CREATE INDEX i ON t USING frtree (k) INCLUDE (id, note, amount, tags, doc, raw, words, label)
WITH (buffer_limit = 400, node_leaves = 4);

-- These pass through open pages, seals, flushes and splits.
INSERT INTO t SELECT id, m.* FROM generate_series(3001, 6000) id, made(id) m;
INSERT INTO t (id, k) VALUES (0, '(1,1)'), (-1, NULL);
DELETE FROM t WHERE id % 3 = 1;
VACUUM ANALYZE t;
INSERT INTO t SELECT id, m.* FROM generate_series(6001, 6050) id, made(id) m;
VACUUM (INDEX_CLEANUP off) t;
SELECT frtree_check('i', true);

\set columns 'id, k, note, amount, tags, doc, raw, words, label'
\set window 'SELECT ' :columns ' FROM t WHERE k <@ box ''(0,0),(8000,8000)'''
\set nearest 'SELECT ' :columns ' FROM t ORDER BY k <-> point ''(0,0)'' LIMIT 500'
SET frtree.custom_plans = off;
SELECT * FROM compare(:'window');
SELECT * FROM compare(:'nearest');
SELECT pages_read('t', :'window') < 5 AS heap_left_alone;
SET frtree.custom_plans = on;
SET enable_seqscan = off;
\set disc 'SELECT ' :columns ' FROM t WHERE k <@ circle ''(5000,5000),4000'''
SELECT * FROM chosen(:'disc');
SELECT fetched FROM effort(:'disc');

-- Too large: barely, or only together; compressed in the row; and in the TOAST table.
INSERT INTO t (id, k, note, raw) VALUES
    (7001, '(5000,5000)', noise(1, 1013), NULL),
    (7002, '(5000,5001)', noise(2, 600), noise(3, 600)::bytea),
    (7003, '(5000,5002)', repeat('long ', 20000), NULL),
    (7004, '(5000,5003)', 'short', noise(4, 100000)::bytea),
    (7005, '(5000,5004)', noise(5, 1012), NULL);
VACUUM t;
SELECT * FROM chosen(:'disc');
SELECT fetched FROM effort(:'disc');
SELECT fetched FROM effort($$SELECT id, raw FROM t WHERE k <@ circle '(5000,5000),4000'$$);
SELECT fetched FROM effort($$SELECT id, tags FROM t WHERE k <@ circle '(5000,5000),4000'$$);

-- The entry of a row that has moved within its page, or has been deleted, leads to the right version.
UPDATE t SET unindexed = 1 WHERE id > 7000;
DELETE FROM t WHERE id = 7003;
SELECT * FROM chosen(:'disc');
SET frtree.custom_plans = off;
SELECT * FROM compare(:'window');
SELECT * FROM compare(replace(:'nearest', '(0,0)', '(5000,5000)'));
SELECT frtree_check('i', true);

-- The check compares included values, too.
CREATE TABLE drifting AS SELECT spot(id) AS k, 'before' AS one, 'after' AS other FROM generate_series(1, 10) id;
CREATE INDEX drifted ON drifting USING frtree (k) INCLUDE (one);
UPDATE pg_index SET indkey = (SELECT '1 3'::int2vector) WHERE indexrelid = 'drifted'::regclass;
SELECT frtree_check('drifted', true);
DROP TABLE drifting;

-- Builds that spill, alone and with workers.
DROP INDEX i;
INSERT INTO t (id, k, note) SELECT id, spot(id), noise(id % 1000, 500) FROM generate_series(10001, 16000) id;
VACUUM t;
SET maintenance_work_mem = '1MB';
CREATE INDEX i ON t USING frtree (k) INCLUDE (id, note, raw);
SELECT frtree_check('i', true);
SET max_parallel_maintenance_workers = 2;
ALTER TABLE t SET (parallel_workers = 2);
REINDEX INDEX i;
RESET maintenance_work_mem;
SELECT frtree_check('i', true);
SELECT * FROM compare($$SELECT id, note, raw FROM t WHERE k <@ box '(0,0),(8000,8000)'$$);

-- Text that repeats is stored once in a leaf.
CREATE TABLE shops AS SELECT spot(id) AS k, noise(id % 10, 40) AS category FROM generate_series(1, 20000) id;
CREATE INDEX bare ON shops USING frtree (k);
CREATE INDEX categorised ON shops USING frtree (k) INCLUDE (category);
SELECT (pg_relation_size('categorised') - pg_relation_size('bare')) / 20000.0 < 1.5 AS about_a_byte_a_row;

-- Long strings that repeat fill many more leaves once a flush has mixed them with others.
CREATE TABLE phases (id int, k point, note text);
CREATE INDEX phased ON phases USING frtree (k) INCLUDE (note) WITH (buffer_limit = 2000);
INSERT INTO phases SELECT id, spot(id), note FROM generate_series(0, 11) n, noise(n, 1000) note, generate_series(n / 4 * 900, n / 4 * 900 + 899) id
WHERE id % 4 = n % 4 ORDER BY id;
VACUUM phases;
SELECT frtree_check('phased', true);
SELECT * FROM compare($$SELECT md5(note), k FROM phases WHERE k <@ box '(0,0),(8000,8000)'$$);

-- As many columns as an index can have, wider than an entry's lanes.
DO $$
BEGIN
    EXECUTE format('CREATE TABLE wide AS SELECT spot(id) AS k, %s FROM generate_series(1, 300) id; '
                   'CREATE INDEX widest ON wide USING frtree (k) INCLUDE (%s)',
                   string_agg(format('(%s + id)::%s AS c%1$s', c, CASE WHEN c < 9 THEN 'name' ELSE 'text' END), ', '),
                   string_agg('c' || c, ', '))
    FROM generate_series(1, 31) c;
END $$;
INSERT INTO wide SELECT * FROM wide;
VACUUM wide;
SELECT frtree_check('widest', true);
SELECT * FROM compare($$SELECT * FROM wide WHERE k <@ box '(0,0),(8000,8000)'$$);
SELECT pages_read('wide', $$SELECT * FROM wide WHERE k <@ box '(0,0),(8000,8000)'$$) < 5 AS heap_left_alone;

-- Format 1 has room for neither.
SET frtree.build_format = 1;
CREATE INDEX ON t USING frtree (k) INCLUDE (note);
CREATE INDEX ON wide USING frtree (k) INCLUDE (c1, c2, c3);
