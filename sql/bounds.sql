-- "k <-> p < r" bounds a search, and never loses a row.
\i sql/prelude.psql
SET frtree.custom_plans = on;

CREATE TABLE t AS SELECT id, spot(id) AS p, square(spot(id), id % 30) AS b,
    polygon(square(spot(id), id % 30)) AS g, circle(spot(id), id % 30) AS c
FROM generate_series(1, 10000) id;
INSERT INTO t VALUES (-1, NULL, NULL, NULL, NULL),
    (-2, '(NaN,5000)', '(NaN,5001),(5000,5000)', '((NaN,1),(5000,5000),(5001,5000))', '<(NaN,1),1>'),
    (-3, '(Infinity,NaN)', '(5001,5001),(5000,NaN)', NULL, '<(1,1),NaN>'),
    (-4, '(5003,5004)', '(5003,5004),(5009,5009)', '((5003,5004))', '<(5006,5008),5>');
CREATE INDEX t_p ON t USING frtree (p, id);
CREATE INDEX t_b ON t USING frtree (b);
CREATE INDEX t_g ON t USING frtree (g);
CREATE INDEX t_c ON t USING frtree (c);
VACUUM ANALYZE t;

CREATE FUNCTION is_bounded(query text) RETURNS bool LANGUAGE plpgsql AS $$
DECLARE
    plan text;
BEGIN
    EXECUTE 'EXPLAIN (FORMAT JSON) ' || query INTO plan;
    RETURN plan ~ 'FrtreeBound';
END $$;
ALTER FUNCTION sequential_answer SET frtree.custom_plans = off;

-- With the planner's own choice.  Unbounded, each search would fetch the whole table.
CREATE FUNCTION try(query text, OUT plan text, OUT bounded bool, OUT rows int, OUT agrees bool,
                    OUT reads_little bool) LANGUAGE plpgsql AS $$
DECLARE
    before bigint := sum(pg_stat_get_xact_tuples_returned(oid)) FROM pg_class WHERE relname ~ '^(t|t_.|part.*)$';
    result text[] := answer(query);
BEGIN
    reads_little := sum(pg_stat_get_xact_tuples_returned(oid)) - before < 400 FROM pg_class WHERE relname ~ '^(t|t_.|part.*)$';
    SELECT index_scans(query), is_bounded(query), cardinality(result), result = sequential_answer(query)
    INTO plan, bounded, rows, agrees;
END $$;

SELECT clause, r.* FROM unnest(ARRAY[
    $$p <-> '(5000,5000)'::point < 100$$,
    $$p <-> '(5000,5000)'::point < 100 ORDER BY p <-> '(5000,5000)'::point LIMIT 50$$,
    $$p <-> '(5000,5000)'::point < 5$$,
    $$p <-> '(5000,5000)'::point <= 5$$,
    $$p <-> '(5000,5000)'::point = 5::float4$$,
    $$100 > '(5000,5000)'::point <-> p AND id % 2 = 0$$,
    $$p <-> '(5000,5000)'::point BETWEEN 50 AND 200 AND id < 5000$$,
    $$p <-> '(5000,5000)'::point < 3000 AND p <-> '(5000,1900)'::point < 300$$,
    $$p <-> '(5000,5000)'::point < -1$$,
    $$p <-> (SELECT spot(1)) < (SELECT 100)$$,
    $$b <-> '(5000,5000)'::point <= 5$$,
    $$'(5000,5000)'::point <-> b < 100$$,
    $$g <-> '(5000,5000)'::point < 100$$,
    $$c <-> '(5000,5000)'::point <= 100 ORDER BY c <-> '(5000,5000)'::point LIMIT 50$$
]) clause, try('SELECT id FROM t WHERE ' || clause) r;

-- These bound nothing.
SELECT clause, is_bounded('SELECT id FROM t WHERE ' || clause) FROM unnest(ARRAY[
    'p <-> spot(1) > 5', 'p <-> spot(1) <> 5', 'p <-> spot(1) < id', 'p <-> spot(id + 1) < 5',
    'p <-> spot(1) < random()', 'p <-> spot(1) < 5 OR id = 1', 'p <-> spot(1) < 20000'
]) clause;

CREATE TABLE origins AS SELECT n, spot(-n) AS o, n * 20::float8 AS r FROM generate_series(1, 5) n;
INSERT INTO origins VALUES (6, NULL, 5), (7, '(1,1)', NULL);
ANALYZE origins;
SELECT r.* FROM unnest(ARRAY[
    'SELECT n, id FROM origins JOIN t ON p <-> o < r',
    'SELECT n, t.b FROM origins LEFT JOIN t ON r >= o <-> b AND id > n',
    'SELECT n FROM origins WHERE NOT EXISTS (SELECT FROM t WHERE p <-> o < 60)',
    'SELECT n, (SELECT count(*) FROM t WHERE p <-> o < r) FROM origins',
    'SELECT n, id FROM origins, LATERAL (SELECT id FROM t WHERE p <-> o < r ORDER BY p <-> o LIMIT 9) s',
    'SELECT t FROM t WHERE p <-> spot(1) < 100 AND (SELECT true) FOR UPDATE'
]) query, try(query) r;

-- A NaN is above every distance, and a key or an origin that has one may be at any.
CREATE TABLE oddities AS SELECT o, r
FROM unnest('{"(5000,5000)", "(NaN,Infinity)", "(Infinity,1)"}'::point[]) o, unnest('{5, Infinity, NaN}'::float8[]) r;
ANALYZE oddities;
SELECT bounded, rows, agrees FROM unnest('{p, b, c}'::text[]) k,
    try(format('SELECT o, r, (SELECT count(*) FROM t WHERE %s <-> o <= r AND id + 0 < 9) FROM oddities', k));

SET plan_cache_mode = force_generic_plan;
PREPARE near(point, float8) AS SELECT id FROM t WHERE p <-> $1 < $2 ORDER BY p <-> $1 LIMIT 3;
SELECT is_bounded($$EXECUTE near('(0,0)', 0)$$);
EXECUTE near('(5000,5000)', 6);
RESET plan_cache_mode;

BEGIN;
DECLARE one CURSOR FOR SELECT id FROM t WHERE p <-> '(5000,5000)'::point < 6;
FETCH one;
UPDATE t SET id = id * 10 WHERE CURRENT OF one RETURNING id;
DELETE FROM t WHERE b <-> '(5000,5000)'::point = 5 AND id < -3 RETURNING id;
ROLLBACK;

-- The partitions differ in the order of their columns.
CREATE TABLE parts (id int, p point) PARTITION BY RANGE (id);
CREATE TABLE part1 PARTITION OF parts FOR VALUES FROM (MINVALUE) TO (5000);
CREATE TABLE part2 (p point, id int);
ALTER TABLE parts ATTACH PARTITION part2 DEFAULT;
INSERT INTO parts SELECT id, p FROM t;
CREATE INDEX ON parts USING frtree (p);
ANALYZE parts;
SELECT bounded, rows, agrees, reads_little FROM unnest(ARRAY[
    'SELECT id FROM parts WHERE p <-> spot(1) < 200 ORDER BY p <-> spot(1) LIMIT 50',
    'SELECT n, id FROM origins JOIN parts ON p <-> o < r'
]) query, try(query);

-- A worker evaluates the bound for itself.
BEGIN;
SELECT count(set_config(name, 'on', true)) FROM pg_settings WHERE name IN ('force_parallel_mode', 'debug_parallel_query');
SET LOCAL max_parallel_workers_per_gather = 1;
SELECT is_bounded('SELECT id FROM t WHERE p <-> spot(1) < 100');
SELECT id FROM t WHERE p <-> spot(1) < 100;
COMMIT;

-- Under row security it is for the index's owner to allow.
CREATE ROLE regress_frtree_near;
GRANT SELECT ON t TO regress_frtree_near;
ALTER TABLE t ENABLE ROW LEVEL SECURITY;
CREATE POLICY even ON t USING (id % 2 = 0);
SET ROLE regress_frtree_near;
SELECT bounded, rows, agrees FROM try('SELECT id FROM t WHERE p <-> spot(1) < 200');
RESET ROLE;
ALTER INDEX t_p SET (under_row_security = on);
SET ROLE regress_frtree_near;
SELECT bounded, rows, agrees FROM try('SELECT id FROM t WHERE p <-> spot(1) < 200');
RESET ROLE;
DROP OWNED BY regress_frtree_near;
DROP ROLE regress_frtree_near;

SET frtree.custom_plans = off;
SELECT is_bounded('SELECT id FROM t WHERE p <-> spot(1) < 200');
