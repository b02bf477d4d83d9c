-- A database of the release :old, with built and with buffered entries in each index.
CREATE EXTENSION frtree VERSION :'old';
CREATE TABLE t (k box);
CREATE FUNCTION add_rows(n int) RETURNS void LANGUAGE sql AS
$$ INSERT INTO t (k) SELECT box(point(i % 97, i % 89), point(i % 97 + 2, i % 89 + 2))
   FROM generate_series(1, n) i $$;
SELECT add_rows(5000);
CREATE INDEX t_box ON t USING frtree (k);

SELECT count(*) > 0 AS postgis FROM pg_available_extensions WHERE name = 'postgis' \gset
\if :postgis
CREATE EXTENSION frtree_postgis VERSION :'old' CASCADE;
CREATE INDEX t_geometry ON t USING frtree ((k::polygon::geometry));
\endif

SELECT count(*) > 0 AS cube FROM pg_available_extensions WHERE name = 'cube' AND :'old' <> '1.0' \gset
\if :cube
CREATE EXTENSION frtree_cube VERSION :'old' CASCADE;
CREATE INDEX t_cube ON t USING frtree (cube(ARRAY[(k[0])[0], (k[0])[1]]));
\endif
SELECT add_rows(100);

-- Each index takes writes, is sound, and finds what a sequential scan does.
CREATE PROCEDURE verify() LANGUAGE plpgsql AS $$
DECLARE
	index regclass;
	query text;
	plan text;
	expected bigint;
	actual bigint;
BEGIN
	PERFORM add_rows(100);
	FOR index, query IN
		SELECT to_regclass(name), 'SELECT count(*) FROM t WHERE ' || condition
		FROM (VALUES ('t_box', $q$k && '(10,10),(30,30)'$q$),
			('t_geometry', 'k::polygon::geometry && ST_MakeEnvelope(10, 10, 30, 30)'),
			('t_cube', $q$cube(ARRAY[(k[0])[0], (k[0])[1]]) && '(10,10),(30,30)'$q$)
		) v(name, condition)
		WHERE to_regclass(name) IS NOT NULL
	LOOP
		PERFORM frtree_check(index, true);
		SET enable_seqscan = off;
		EXECUTE 'EXPLAIN (FORMAT JSON) ' || query INTO plan;
		ASSERT strpos(plan, index::text) > 0, plan;
		EXECUTE query INTO actual;
		RESET enable_seqscan;
		EXECUTE replace(query, 'FROM t', 'FROM (TABLE t OFFSET 0) t') INTO expected;
		ASSERT actual = expected AND actual > 0, query;
	END LOOP;
END $$;

-- This leaves the old library's cache in shared memory, for the new one to meet.
CALL verify();
