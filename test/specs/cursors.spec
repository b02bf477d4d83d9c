# A paused scan returns each row of its snapshot once, whatever happens to the
# tree meanwhile, and an index-only one returns no row that VACUUM has removed.

setup
{
	CREATE EXTENSION IF NOT EXISTS frtree;
	CREATE TABLE t WITH (autovacuum_enabled = off) AS
		SELECT i AS id, point(i % 100, i / 100) AS k FROM generate_series(0, 9999) i;
	CREATE INDEX t_k ON t USING frtree (k) WITH (buffer_limit = 300, node_leaves = 3);
	DELETE FROM t WHERE id >= 9000 OR id BETWEEN 1000 AND 1999;
	CREATE FUNCTION open_scan(query text, node text) RETURNS void LANGUAGE plpgsql AS $$
	DECLARE c refcursor := 'c'; plan text;
	BEGIN
		EXECUTE 'EXPLAIN (FORMAT JSON) ' || query INTO plan;
		ASSERT strpos(plan, node) > 0, plan;
		OPEN c NO SCROLL FOR EXECUTE query;
	END $$;
	CREATE FUNCTION take(n int) RETURNS SETOF text LANGUAGE plpgsql AS $$
	DECLARE c refcursor := 'c'; r record;
	BEGIN
		FOR i IN 1..n LOOP FETCH c INTO r; EXIT WHEN NOT FOUND; RETURN NEXT r.k; END LOOP;
	END $$;
}
teardown { DROP TABLE t; DROP FUNCTION open_scan, take; }

session reader
setup
{
	BEGIN ISOLATION LEVEL REPEATABLE READ;
	CREATE TEMP TABLE expected ON COMMIT DROP AS SELECT k::text FROM t;
	SET LOCAL frtree.custom_plans = off;
	SET LOCAL enable_seqscan = off;
	SET LOCAL enable_bitmapscan = off;
}
step plain { SELECT open_scan($$SELECT id, k FROM t WHERE k <@ box '(0,0),(99,99)'$$, 'Index Scan'); }
step index_only { SELECT open_scan($$SELECT k FROM t WHERE k <@ box '(0,0),(99,99)'$$, 'Index Only Scan'); }
step ordered { SELECT open_scan($$SELECT k FROM t ORDER BY k <-> '(50,15)'$$, 'Index Only Scan'); }
step first { CREATE TEMP TABLE seen ON COMMIT DROP AS SELECT take(1) k; }
step rest
{
	INSERT INTO seen SELECT take(99999);
	SELECT (SELECT count(*) FROM (TABLE seen EXCEPT ALL TABLE expected) s) AS extra,
		(SELECT count(*) FROM (TABLE expected EXCEPT ALL TABLE seen) s) AS missing,
		(SELECT count(*) FROM seen) AS seen;
}
teardown { COMMIT; }

session writer
step grow { INSERT INTO t SELECT i, point(i % 100, i / 100 % 90 + 0.5) FROM generate_series(1, 20000) i; }
step vacuum { VACUUM (TRUNCATE off) t; }

permutation plain first grow vacuum rest
permutation index_only first vacuum rest
permutation index_only first vacuum grow vacuum rest
permutation ordered first vacuum rest
permutation ordered first grow vacuum rest
