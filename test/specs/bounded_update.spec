# A search within a distance tests the new version of a row that it waited for.

setup
{
	CREATE EXTENSION IF NOT EXISTS frtree;
	CREATE TABLE t AS SELECT i AS id, point(i % 100, i / 100) AS k FROM generate_series(0, 9999) i;
	CREATE INDEX t_k ON t USING frtree (k);
	ANALYZE t;
}
teardown { DROP TABLE t; }

session a
setup { SET frtree.custom_plans = on; }
step plan { EXPLAIN (COSTS off) UPDATE t SET id = -id WHERE k <-> point '(0.5,1)' < 0.6; }
step take { UPDATE t SET id = -id WHERE k <-> point '(0.5,1)' < 0.6 RETURNING id, k; }

session b
step move { BEGIN; UPDATE t SET k = CASE id WHEN 100 THEN point '(9,9)' ELSE '(0.5,1)' END WHERE id IN (100, 101); }
step commit { COMMIT; }

permutation plan move take commit
