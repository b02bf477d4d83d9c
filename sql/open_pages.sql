-- An open page codes its entries to suit those before them, and loses no bit of any other.
\i sql/prelude.psql

CREATE TABLE t (id int, k box, at timestamptz, n bigint) WITH (autovacuum_enabled = off);
CREATE INDEX i ON t USING frtree (k, at) INCLUDE (n);

-- Each kind of value comes to a page that was planned for the kinds before it.
CREATE TABLE surprises (n serial, x float8);
INSERT INTO surprises (x) VALUES (0), (1), (1000), (0.5), (0.1), (0.1::float8 + 0.2), (-3), ('-0'), (pi()),
    (1e300), (-1e300), (5e-324), ('Infinity'), ('-Infinity'), ('NaN'), (NULL);
INSERT INTO t
SELECT s.n * 10 + copy, box(point(x, copy), point(x, copy + s.n)),
       CASE s.n WHEN 7 THEN '-infinity' WHEN 9 THEN NULL WHEN 11 THEN 'infinity' ELSE to_timestamp(s.n / 4.0) END,
       CASE s.n WHEN 5 THEN -9223372036854775808 WHEN 6 THEN NULL WHEN 8 THEN 9223372036854775807 ELSE s.n * 1000 END
FROM surprises s, generate_series(0, 9) copy ORDER BY 1;
SELECT leaf_pages, buffer_pages, buffered_inserts FROM frtree_stats('i');
SELECT frtree_check('i', true);
VACUUM t;
SELECT * FROM compare($$SELECT k, at, n FROM t WHERE at IS NOT NULL$$);
SELECT bool_and(agrees) AS agree, sum(rows) > 0 AS found, min(plan), max(plan)
FROM surprises, unnest('{&&,<@,@>,<<,&>}'::text[]) operator,
     compare(format('SELECT k, at, n FROM t WHERE k %s box(point(%L, 0), point(%2$L, 7))', operator, x))
WHERE x IS NOT NULL;

-- Appends take fewer bytes of WAL than in format 1, and more of them fit a page.
CREATE FUNCTION load(format int, OUT wal numeric, OUT buffer_pages bigint) LANGUAGE plpgsql AS $$
DECLARE
    plan jsonb;
BEGIN
    PERFORM set_config('frtree.build_format', format::text, true);
    CALL create_squares('fresh', 0);
    CREATE INDEX fresh_k ON fresh USING frtree (k);
    EXECUTE 'EXPLAIN (ANALYZE, WAL, FORMAT JSON)
             INSERT INTO fresh SELECT id, square(spot(id)) FROM generate_series(1, 500) id' INTO plan;
    wal := plan->0->'Plan'->'WAL Bytes';
    buffer_pages := (frtree_stats('fresh_k')).buffer_pages;
    DROP TABLE fresh;
END $$;
SELECT old.buffer_pages AS old_pages, new.buffer_pages AS new_pages, new.wal < old.wal - 500 * 25 AS less_wal
FROM load(1) old, load(2) new;

-- VACUUM seals an open page that is too small to flush, and long for searches to test.
CALL create_squares('u', 0);
CREATE INDEX u_k ON u USING frtree (k);
INSERT INTO u SELECT id, square(spot(id)) FROM generate_series(1, 300) id;
VACUUM u;
INSERT INTO u SELECT id, square(spot(id)) FROM generate_series(301, 700) id;
SELECT leaf_pages, buffer_pages, buffered_inserts FROM frtree_stats('u_k');

-- An ordered search takes the entries near its origin first, and then all the others.
INSERT INTO u VALUES (0, NULL), (-1, '(0,0),(10000,10000)'), (-2, '(4000,-50),(4001,20000)');
SELECT bool_and(agrees) AS agree, min(rows), max(rows), min(plan), max(plan)
FROM unnest('{"(5000,5000)", "(0,0)", "(9990,20)", "(-300,4000)", "(1e9,1e9)"}'::point[]) origin,
     unnest('{3, 40, 1000}'::int[]) most,
     unnest(ARRAY['true', $$k && '(3000,0),(7000,6000)'$$]) condition,
     compare(format('SELECT k <-> %L::point FROM u WHERE %s ORDER BY 1 LIMIT %s', origin, condition, most));
