-- Freed pages are used again, so steady churn does not grow the index.
\i sql/prelude.psql

CALL create_squares('t', 0);
CREATE INDEX i ON t USING frtree (k) WITH (buffer_limit = 256);

-- One statement makes over a hundred flushes, each replacing leaves.
INSERT INTO t SELECT id, square(spot(id)) FROM generate_series(1, 40000) id;
SELECT pg_relation_size('i') AS grown \gset
REINDEX INDEX i;
SELECT :grown < 2.5 * pg_relation_size('i') AS reused_within_a_transaction;

-- A window of data that keeps moving to new ground.
TRUNCATE t;
ALTER INDEX i SET (node_leaves = 2);
CREATE TABLE sizes (round int, bytes bigint);
\set ECHO none
SELECT format('INSERT INTO t SELECT %1$s, square(spot(n) + point(%1$s * 10000, 0)) FROM generate_series(1, 4000) n', round),
       format('DELETE FROM t WHERE id < %s', round - 1),
       'VACUUM t',
       format('INSERT INTO sizes VALUES (%s, pg_relation_size(''i''))', round)
FROM generate_series(1, 30) round \gexec
\set ECHO all
SELECT max(bytes) <= 1.2 * max(bytes) FILTER (WHERE round <= 10) AS level FROM sizes;
SELECT frtree_check('i', true);
SELECT * FROM compare($$SELECT id, k FROM t WHERE k && box '(0,0),(400000,500)'$$);

DELETE FROM t;
VACUUM t;
SELECT entries, leaf_pages FROM frtree_stats('i');
