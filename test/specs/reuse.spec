# A TID that VACUUM has freed goes to a new row with the old row's key.

setup
{
	CREATE EXTENSION IF NOT EXISTS frtree;
	CREATE TABLE t WITH (autovacuum_enabled = off, vacuum_truncate = off) AS
		SELECT i AS id, point(i % 100, i / 100) AS k FROM generate_series(0, 9999) i;
	CREATE INDEX t_k ON t USING frtree (k) WITH (buffer_limit = 300, node_leaves = 3);
	DELETE FROM t WHERE id IN (9997, 9998);
}
teardown { DROP TABLE t; }

session a
setup { SET enable_seqscan = off; SET enable_bitmapscan = off; }
step plan { EXPLAIN (COSTS off) SELECT ctid, id FROM t WHERE k <@ box '(96,99),(99,99)'; }
step look { SELECT ctid, id FROM t WHERE k <@ box '(96,99),(99,99)' ORDER BY id; }

session b
step vacuum { VACUUM (INDEX_CLEANUP on) t; }
step reuse { INSERT INTO t SELECT -i, point(i, 99) FROM generate_series(97, 98) i; }

# Neither VACUUM's deletes nor a scan's "found dead" marks hide a TID's next owner.
permutation plan vacuum reuse look
permutation look vacuum reuse look
