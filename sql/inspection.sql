-- frtree_stats and frtree_nodes describe the index truly.
\i sql/prelude.psql

CREATE TABLE t WITH (autovacuum_enabled = off) AS SELECT id, spot(id) AS k FROM generate_series(1, 30000) id;
CREATE INDEX i ON t USING frtree (k) WITH (node_leaves = 2);
SELECT entries, height > 3 AS tall, decimal_share, buffered_inserts, buffered_deletes, leaf_overlap < 0.1 AS tight,
       abs(bytes_per_entry - pg_relation_size('i') / 30000.0) < 0.5 AS size_matches,
       (1 + inner_pages + node_pages + leaf_pages + buffer_pages + free_pages) * 8192 = pg_relation_size('i') AS pages_add_up,
       leaf_pages = (SELECT count(*) FROM frtree_nodes('i') WHERE level = 0) AS leaves_match,
       node_pages = (SELECT count(*) FROM frtree_nodes('i') WHERE level = 1) AS nodes_match
FROM frtree_stats('i') \gx
SELECT sum(entries) FROM frtree_nodes('i') WHERE level = 0;

-- At each level, some node covers each row.
CREATE TABLE nodes AS SELECT * FROM frtree_nodes('i');
SELECT count(*) AS uncovered FROM t, (SELECT DISTINCT level FROM nodes) l
WHERE NOT EXISTS (SELECT FROM nodes n WHERE n.level = l.level AND k <@ n.box);

INSERT INTO t SELECT id, spot(id) FROM generate_series(30001, 30007) id;
SELECT buffered_inserts FROM frtree_stats('i');

UPDATE t SET k = point(sqrt(id + 0.5), ln(id + 0.5));
REINDEX INDEX i;
SELECT decimal_share < 0.01 AS not_decimal FROM frtree_stats('i');

-- heapallindexed finds rows that the index was not told about.
UPDATE pg_index SET indisready = false WHERE indexrelid = 'i'::regclass;
INSERT INTO t VALUES (0, '(1,1)');
UPDATE pg_index SET indisready = true WHERE indexrelid = 'i'::regclass;
SELECT frtree_check('i');
\set VERBOSITY sqlstate
SELECT frtree_check('i', true);
