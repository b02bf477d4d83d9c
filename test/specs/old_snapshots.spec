# A custom scan answers for its snapshot, whatever has been committed since.

setup
{
	CREATE EXTENSION IF NOT EXISTS frtree;
	CREATE TABLE t AS
		SELECT nullif(i % 2, 0) AS v, i % 2 AS kind, point(i % 100, i / 100) AS p FROM generate_series(0, 9999) i;
	CREATE INDEX ON t USING frtree (p, kind);
	CREATE TABLE areas AS SELECT * FROM (VALUES (1, circle '(10,10),1'), (2, circle '(50,50),3')) v (id, c);
	CREATE TABLE jobs AS SELECT i AS area, 0 AS kind FROM generate_series(1, 2) i;
	CREATE FUNCTION run(statement text) RETURNS SETOF text LANGUAGE plpgsql AS $$
	DECLARE plan text; r record;
	BEGIN
		EXECUTE 'EXPLAIN (FORMAT JSON) ' || statement INTO plan;
		ASSERT strpos(plan, 'FrtreeCount') > 0, plan;
		FOR r IN EXECUTE statement LOOP RETURN NEXT r::text; END LOOP;
	END $$;
}
setup { VACUUM ANALYZE t, areas, jobs; }
teardown { DROP TABLE t, areas, jobs; DROP FUNCTION run; }

session a
step snapshot { BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT FROM areas; }
step count { SELECT run($$SELECT count(v), count(*) AS n FROM t WHERE p <@ circle '(50,50),3'$$); COMMIT; }

# EvalPlanQual runs the count again, for each area with that area's shape.
step lock
{
	SELECT run($$SELECT id, n FROM (SELECT * FROM areas ORDER BY id) a, LATERAL (
		SELECT (SELECT count(*) FROM t WHERE p <@ c AND kind = j.kind) AS n
		FROM jobs j WHERE area = id LIMIT 1 FOR UPDATE) l$$);
}

session b
step forbid_nulls { UPDATE t SET v = 0 WHERE v IS NULL; ALTER TABLE t ALTER v SET NOT NULL; }
step touch { BEGIN; UPDATE jobs SET kind = kind; }
step commit { COMMIT; }

permutation snapshot forbid_nulls count
permutation touch lock commit
