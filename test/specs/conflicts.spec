# SERIALIZABLE sees inserts into ground that no node covered or whose node has
# split, and an exclusion constraint sees an uncommitted entry.

setup
{
	CREATE EXTENSION IF NOT EXISTS frtree;
	CREATE TABLE t AS SELECT box(point(i % 100, i / 100)) AS k FROM generate_series(0, 9999) i;
	CREATE INDEX t_k ON t USING frtree (k);
	ALTER INDEX t_k SET (node_leaves = 2);
	INSERT INTO t VALUES (box(point(1, 1)));
	CREATE TABLE plots (k box, EXCLUDE USING frtree (k WITH &&));
}
teardown { DROP TABLE t, plots; }

session a
setup { BEGIN ISOLATION LEVEL SERIALIZABLE; SET enable_seqscan = off; SET enable_bitmapscan = off; }
step a_plan { EXPLAIN (COSTS off) SELECT FROM t WHERE k && '(-9,-9),(-5,-5)'; }
step a_read { SELECT count(*) FROM t WHERE k && '(-9,-9),(-5,-5)'; }
step a_write { INSERT INTO t VALUES (box(point(200, 200))); }
step a_read_in { SELECT count(*) FROM t WHERE k && '(90.2,90.2),(90.8,90.8)'; }
step a_read_left { SELECT count(*) FROM t WHERE k << '(-5,0),(-5,0)'; }
step a_read_strip { SELECT count(*) FROM t WHERE k >> '(90.2,0),(90.2,0)' AND k << '(90.8,0),(90.8,0)'; }
step a_claim { INSERT INTO plots VALUES ('(0,0),(2,2)'); }
step a_commit { COMMIT; }

session b
setup { SET enable_seqscan = off; SET enable_bitmapscan = off; }
step b_read { BEGIN ISOLATION LEVEL SERIALIZABLE; SELECT count(*) FROM t WHERE k && '(190,190),(210,210)'; }
step b_write { INSERT INTO t VALUES (box(point(-7, -7))); }
step b_write_in { INSERT INTO t VALUES (box(point(90.5, 90.5))); }
step b_commit { COMMIT; }
step b_claim { INSERT INTO plots VALUES ('(1,1),(3,3)'); }
step b_try { INSERT INTO plots VALUES ('(1,1),(3,3)') ON CONFLICT DO NOTHING RETURNING k; }

session c
step c_flush { SELECT frtree_flush('t_k'); }
step c_split { SELECT count(*) > 1 AS has_split FROM frtree_nodes('t_k') WHERE level = 1; }

permutation a_plan a_read b_read a_write b_write a_commit b_commit
permutation a_read_in b_read c_flush c_split b_write_in a_write a_commit b_commit

# Searches without bounds lock nodes, whose locks must follow widening and splits.
permutation a_read_left b_read a_write b_write a_commit b_commit
permutation a_read_strip b_read c_flush c_split b_write_in a_write a_commit b_commit

permutation a_claim b_claim a_commit
permutation a_claim b_try a_commit
