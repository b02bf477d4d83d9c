# A paused custom scan returns each row of its snapshot once, whatever VACUUM and
# flushes do meanwhile, and SERIALIZABLE sees what a count has read.

setup
{
	CREATE EXTENSION IF NOT EXISTS frtree;
	CREATE TABLE t WITH (autovacuum_enabled = off, vacuum_truncate = off) AS
		SELECT i AS id, point(i % 100, i / 100) AS k FROM generate_series(0, 9999) i;
	CREATE INDEX t_k ON t USING frtree (k) WITH (buffer_limit = 300, node_leaves = 3);
	CREATE FUNCTION planned(statement text, node text) RETURNS text LANGUAGE plpgsql AS $$
	DECLARE plan text;
	BEGIN
		EXECUTE 'EXPLAIN (FORMAT JSON) ' || statement INTO plan;
		ASSERT strpos(plan, node) > 0, plan;
		RETURN statement;
	END $$;
	CREATE FUNCTION open_scan(outputs text) RETURNS void LANGUAGE plpgsql AS $$
	DECLARE c refcursor := 'c';
	BEGIN
		CREATE TEMP TABLE expected ON COMMIT DROP AS SELECT k::text FROM t WHERE (k <@ circle '(50,50),45') IS TRUE;
		SET LOCAL enable_seqscan = off;
		OPEN c NO SCROLL FOR EXECUTE
			planned(format('SELECT %s FROM t WHERE k <@ circle ''(50,50),45''', outputs), 'FrtreeScan');
		CREATE TEMP TABLE seen ON COMMIT DROP AS SELECT take(30) k;
	END $$;
	CREATE FUNCTION take(n int) RETURNS SETOF text LANGUAGE plpgsql AS $$
	DECLARE c refcursor := 'c'; r record;
	BEGIN
		FOR i IN 1..n LOOP FETCH c INTO r; EXIT WHEN NOT FOUND; RETURN NEXT r.k; END LOOP;
	END $$;
	CREATE FUNCTION count_near(x int, OUT n bigint) LANGUAGE plpgsql AS $$
	BEGIN
		EXECUTE planned(format('SELECT count(*) FROM t WHERE k <@ circle ''(%1$s,%1$s),2.5''', x), 'FrtreeCount') INTO n;
	END $$;
}
setup { VACUUM ANALYZE t; }
teardown { DROP TABLE t; DROP FUNCTION planned, open_scan, take, count_near; }

session a
step covered { BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT open_scan('k'); }
step fetching { BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT open_scan('id, k'); }
step rest
{
	INSERT INTO seen SELECT take(99999);
	SELECT (SELECT count(*) FROM (TABLE seen EXCEPT ALL TABLE expected) s) AS extra,
		(SELECT count(*) FROM (TABLE expected EXCEPT ALL TABLE seen) s) AS missing,
		(SELECT count(*) FROM seen) AS seen;
}
step a_count { BEGIN ISOLATION LEVEL SERIALIZABLE; SELECT count_near(10); }
step a_insert { INSERT INTO t VALUES (0, '(80.5,80.5)'); }
step a_delete { DELETE FROM t WHERE ctid = '(51,74)' RETURNING k; }
step a_apart { INSERT INTO t VALUES (0, '(10.5,10.5)'); }
step a_commit { COMMIT; }

session b
step thin { DELETE FROM t WHERE id % 3 = 0; }
step grow { INSERT INTO t SELECT i, point(i % 100, i / 100 % 90 + 0.5) FROM generate_series(1, 20000) i; }
step vacuum { VACUUM t; }
step b_count { BEGIN ISOLATION LEVEL SERIALIZABLE; SELECT count_near(80); }
step b_insert { INSERT INTO t VALUES (0, '(10.5,10.5)'); }
step b_delete { DELETE FROM t WHERE ctid = '(6,69)' RETURNING k; }
step b_apart { INSERT INTO t VALUES (0, '(80.5,80.5)'); }
step b_commit { COMMIT; }

permutation thin covered vacuum rest a_commit
permutation thin covered vacuum grow vacuum rest a_commit
permutation thin fetching vacuum grow rest a_commit
permutation a_count b_count a_insert b_insert a_commit b_commit
permutation a_count b_count a_delete b_delete a_commit b_commit
permutation a_count b_count a_apart b_apart a_commit b_commit
