# A paused scan returns each row of its snapshot once, though VACUUM merges the nodes
# that it has yet to visit with those that it has, and their parents too.

setup
{
	CREATE EXTENSION IF NOT EXISTS frtree;
	CREATE TABLE t WITH (autovacuum_enabled = off, vacuum_truncate = off) AS
		SELECT i AS id, point(i % 60, i / 60) AS k, md5(i::text)::name AS a, md5((-i)::text)::name AS b
		FROM generate_series(0, 5999) i;
	CREATE INDEX t_k ON t USING frtree (k) INCLUDE (a, b) WITH (buffer_limit = 100, node_leaves = 2);
	CREATE TABLE before AS SELECT inner_pages, node_pages FROM frtree_stats('t_k');
	DELETE FROM t WHERE hashint4(id) % 40 <> 0;
	CREATE FUNCTION take(n int) RETURNS SETOF text LANGUAGE plpgsql AS $$
	DECLARE c refcursor := 'c'; r record;
	BEGIN
		FOR i IN 1..n LOOP FETCH c INTO r; EXIT WHEN NOT FOUND; RETURN NEXT r.k; END LOOP;
	END $$;
	CREATE FUNCTION open_scan(query text, node text) RETURNS void LANGUAGE plpgsql AS $$
	DECLARE c refcursor := 'c'; plan text;
	BEGIN
		PERFORM set_config('frtree.custom_plans', (node ~ 'Frtree')::text, true);
		EXECUTE 'EXPLAIN (FORMAT JSON) ' || query INTO plan;
		ASSERT strpos(plan, node) > 0, plan;
		OPEN c NO SCROLL FOR EXECUTE query;
		CREATE TEMP TABLE seen ON COMMIT DROP AS SELECT take(20) k;
	END $$;
}
teardown { DROP TABLE t, before; DROP FUNCTION open_scan, take; }

session reader
setup
{
	BEGIN ISOLATION LEVEL REPEATABLE READ;
	CREATE TEMP TABLE expected ON COMMIT DROP AS SELECT k::text FROM t;
	SET LOCAL enable_seqscan = off;
	SET LOCAL enable_bitmapscan = off;
}
step plain { SELECT open_scan($$SELECT id, k FROM t WHERE k <@ box '(0,0),(99,99)'$$, 'Index Scan'); }
step index_only { SELECT open_scan($$SELECT k FROM t WHERE k <@ box '(0,0),(99,99)'$$, 'Index Only Scan'); }
step ordered { SELECT open_scan($$SELECT k FROM t ORDER BY k <-> '(30,15)'$$, 'Index Only Scan'); }
step custom { SELECT open_scan($$SELECT k FROM t WHERE k <@ circle '(30,50),200'$$, 'FrtreeScan'); }
step rest
{
	INSERT INTO seen SELECT take(99999);
	SELECT (SELECT count(*) FROM (TABLE seen EXCEPT ALL TABLE expected) s) AS extra,
		(SELECT count(*) FROM (TABLE expected EXCEPT ALL TABLE seen) s) AS missing,
		(SELECT count(*) FROM seen) AS seen
	FROM frtree_check('t_k', true);
}
teardown { COMMIT; }

session writer
step vacuum { VACUUM t; }
step merged
{
	SELECT s.inner_pages < b.inner_pages AS fewer_parents, s.node_pages < b.node_pages / 3 AS fewer_nodes
	FROM frtree_stats('t_k') s, before b;
}
step grow { INSERT INTO t SELECT i, point(i % 60, i / 60 * 3 + 0.5), md5(i::text), md5((-i)::text) FROM generate_series(0, 1999) i; }

# Growth splits the merged nodes, and would take any page that had been freed too soon.
permutation plain vacuum merged rest
permutation index_only vacuum merged grow vacuum grow rest
permutation ordered vacuum merged rest
permutation ordered vacuum grow vacuum grow rest
permutation custom vacuum grow vacuum rest
