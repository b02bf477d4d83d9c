-- VACUUM merges sparse nodes, so rows that survive their neighbours keep few pages.
\i sql/prelude.psql

-- A window that rolls through time, and leaves one row in 200 behind.
CREATE TABLE t (id int, k point, at timestamptz) WITH (autovacuum_enabled = off);
CREATE INDEX i ON t USING frtree (k, at) WITH (buffer_limit = 500, node_leaves = 4);
SET frtree.build_format = 1;
CREATE INDEX unmerged ON t USING frtree (k, at) WITH (buffer_limit = 500, node_leaves = 4);
RESET frtree.build_format;
CREATE TABLE sizes (round int, nodes bigint, unmerged_nodes bigint, bytes bigint);
\set ECHO none
SELECT format('INSERT INTO t SELECT n, spot(n), to_timestamp(n) FROM generate_series(%s, %s) n', round * 3000, round * 3000 + 2999),
       format('DELETE FROM t WHERE id < %s AND id %% 200 <> 0', (round - 2) * 3000),
       'VACUUM t',
       format('INSERT INTO sizes SELECT %s, a.node_pages, b.node_pages, pg_relation_size(''i'')
               FROM frtree_stats(''i'') a, frtree_stats(''unmerged'') b', round)
FROM generate_series(1, 30) round \gexec
\set ECHO all
SELECT max(bytes) <= 1.2 * max(bytes) FILTER (WHERE round <= 12) AS level,
       2 * max(nodes) < max(unmerged_nodes) AS fewer_nodes_than_format_1
FROM sizes;
SELECT frtree_check('i', true), frtree_check('unmerged', true);
DROP INDEX unmerged;
SELECT * FROM compare($$SELECT id FROM t WHERE k <@ box '(0,0),(5000,9000)' AND at < to_timestamp(85000)$$);

-- Sparse nodes on either side of a dense one stay apart, lest its searches read them.
DROP TABLE t;
CREATE TABLE t WITH (autovacuum_enabled = off) AS
SELECT id, square(spot(id) * point(0.001, 0) + point(id, 0), 1) AS k FROM generate_series(1, 30000) id;
CREATE INDEX i ON t USING frtree (k) WITH (node_leaves = 4);
SELECT node_pages AS built FROM frtree_stats('i') \gset
DELETE FROM t WHERE id % 500 <> 0 AND id NOT BETWEEN 10000 AND 20000;
VACUUM t;
SELECT count(*) < :built AS merged, count(*) FILTER (WHERE box @> point(15000, 5)) AS over_the_middle
FROM frtree_nodes('i') WHERE level = 1;
SELECT * FROM verify('i');

-- The old nodes and their pages are freed by a later VACUUM.
DELETE FROM t WHERE id % 500 <> 0;
VACUUM t;
SELECT txid_current() > 0 AS time_passes;
VACUUM t;
SELECT node_pages, leaf_pages, entries FROM frtree_stats('i');
SELECT pg_relation_size('i') AS size \gset
INSERT INTO t SELECT id, square(point(id, 0), 1) FROM generate_series(1, 10000) id;
SELECT pg_relation_size('i') = :size AS reused;
SELECT * FROM verify('i');
