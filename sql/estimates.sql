-- Row estimates for the server's geometric types come from the tree.
\i sql/prelude.psql
SET frtree.custom_plans = on;

-- Most points crowd towards one corner.  Small nodes make the estimate draw samples.
CREATE TABLE t AS SELECT id, p, square(p, 0.1) AS b
FROM generate_series(1, 60000) id, LATERAL (VALUES (point((spot(id))[0] ^ 4 / 1e12, (spot(id))[1] ^ 3 / 1e8))) v(p);
CREATE INDEX t_p ON t USING frtree (p) WITH (node_leaves = 2);
CREATE INDEX t_b ON t USING frtree (b);
ANALYZE t;

CREATE FUNCTION expected(query text) RETURNS float8 LANGUAGE plpgsql AS $$
DECLARE
    plan json;
BEGIN
    EXECUTE 'EXPLAIN (FORMAT JSON) ' || query INTO plan;
    RETURN plan->0->'Plan'->>'Plan Rows';
END $$;

CREATE FUNCTION judge(query text, OUT rows bigint, OUT is_close bool) LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format('SELECT count(*) FROM (%s) q', query) INTO rows;
    is_close := expected(query) BETWEEN rows / 1.5 AND rows * 1.5 + 1;
END $$;

SELECT clause, j.* FROM unnest(ARRAY[
    $$p <@ box '(0,0),(1,1)'$$,
    $$p <@ box '(5000,5000),(7000,7000)'$$,
    $$p <@ box '(0,0),(5000,5000)'$$,
    $$p <@ box '(0,100),(10000,103)'$$,
    $$p <@ box '(-9,-9),(-1,-1)'$$,
    $$box '(0,0),(9,9)' @> p$$,
    $$p <@ circle '<(500,500),400>'$$,
    $$p <@ polygon '((0,0),(9000,9000),(9000,9100))'$$,
    $$p >> '(100,0)' AND p << '(110,0)'$$,
    $$p <@ box '(0,0),(1,1)' OR p <@ box '(90,90),(900,900)' AND id % 2 IS NOT NULL$$,
    $$p <-> '(300,300)' < 300$$,
    $$b && '(0,0),(50,50)'$$,
    $$b @> '(0.05,0.05),(0.05,0.05)'$$,
    $$b && ANY ('{(0,0),(1,1);(0,0),(2,2);(50,50),(99,99)}')$$,
    $$b && '(0,0),(50,50)' AND id < 30000$$
]) clause, judge('SELECT FROM t WHERE ' || clause) j;

-- So the plan follows the window.
SELECT index_scans($$SELECT id FROM t WHERE p <@ box '(5000,5000),(5100,5100)'$$) ~ 't_p' AS small_is_indexed,
       index_scans($$SELECT id FROM t WHERE p <@ box '(0,0),(9999,9999)' AND id > 0$$) AS large;

-- The insert buffer counts and what VACUUM has deleted does not, with no ANALYZE.
INSERT INTO t SELECT 0, point(-5, i / 100.0) FROM generate_series(1, 700) i;
SELECT * FROM judge($$SELECT FROM t WHERE p <@ box '(-9,0),(-1,5)'$$);
DELETE FROM t WHERE p <@ box '(0,0),(1,1)' AND id % 4 > 0;
VACUUM (INDEX_CLEANUP on) t;
SELECT * FROM judge($$SELECT FROM t WHERE p <@ box '(0,0),(1,1)'$$);

-- A generic plan has the server's constant, as has any plan with the setting off.
PREPARE inside(box) AS SELECT FROM t WHERE p <@ $1;
SELECT expected($$EXECUTE inside('(0,0),(5000,5000)')$$) > 30000 AS custom;
SET plan_cache_mode = force_generic_plan;
SELECT expected($$EXECUTE inside('(0,0),(5000,5000)')$$) AS generic;
RESET plan_cache_mode;
SET frtree.custom_plans = off;
SELECT expected($$SELECT FROM t WHERE p <@ box '(0,0),(5000,5000)'$$) AS off;
SET frtree.custom_plans = on;

-- A join above partitions sees their sum.
CREATE TABLE parts (id int, p point) PARTITION BY HASH (id);
CREATE TABLE part0 PARTITION OF parts FOR VALUES WITH (MODULUS 2, REMAINDER 0);
CREATE TABLE part1 PARTITION OF parts FOR VALUES WITH (MODULUS 2, REMAINDER 1);
INSERT INTO parts SELECT id, p FROM t WHERE id <= 10000;
CREATE INDEX ON parts USING frtree (p);
ANALYZE parts;
SELECT * FROM judge($$SELECT FROM parts, generate_series(1, 2) WHERE p <@ box '(0,0),(99,99)'$$);

-- Under row security the tree would tell of hidden rows, so it is not read.
CREATE ROLE regress_frtree_planner;
GRANT SELECT ON t, parts TO regress_frtree_planner;
ALTER TABLE t ENABLE ROW LEVEL SECURITY;
ALTER TABLE parts ENABLE ROW LEVEL SECURITY;
CREATE POLICY everything ON t USING (true);
CREATE POLICY everything ON parts USING (true);
SET ROLE regress_frtree_planner;
SELECT name, expected(format($$SELECT FROM %s WHERE p <@ box '(0,0),(5000,5000)'$$, name)) AS window,
       expected(format($$SELECT FROM %s WHERE p <-> '(0,0)' < 5000$$, name)) AS disc
FROM unnest('{t, parts}'::text[]) name;
RESET ROLE;

-- Nor for a role that only a view or a function lends the right, or that has only some columns.
ALTER TABLE t DISABLE ROW LEVEL SECURITY;
\set window 'WHERE p <@ box ''(0,0),(5000,5000)'''
CREATE VIEW lent AS SELECT p FROM t;
GRANT SELECT ON lent TO regress_frtree_planner;
CREATE FUNCTION expected_by_owner(query text) RETURNS float8 SECURITY DEFINER RETURN expected(query);
\set estimates 'SELECT expected(''SELECT FROM t '' || ' :'window' ') > 1000 AS direct, expected(''SELECT FROM lent '' || ' :'window' ') > 1000 AS view, expected_by_owner(''SELECT FROM t '' || ' :'window' ') > 1000 AS function'
SET ROLE regress_frtree_planner;
:estimates;
RESET ROLE;
REVOKE SELECT ON t FROM regress_frtree_planner;
GRANT SELECT (p) ON t TO regress_frtree_planner;
SET ROLE regress_frtree_planner;
:estimates;
RESET ROLE;
DROP OWNED BY regress_frtree_planner;
DROP ROLE regress_frtree_planner;

-- An estimate evaluates nothing that the statement would not.
SET regress.view = '';
SELECT count(*) FROM t WHERE current_setting('regress.view') = '' OR p <@ current_setting('regress.view')::box;
SELECT count(*) FROM t WHERE current_setting('regress.view') <> '' AND p <@ current_setting('regress.view')::box;
SELECT count(*) FROM t WHERE current_setting('regress.view') <> '' AND p <-> current_setting('regress.view')::point < 1;
CREATE TABLE keyed (id int PRIMARY KEY, k int, p point);
CREATE INDEX ON keyed USING frtree (p);
SELECT count(*) FROM t LEFT JOIN keyed -- a join that the planner removes
    ON keyed.id = t.id AND keyed.p <@ box '(0,0),(1,1)' AND k = current_setting('regress.view')::int;
