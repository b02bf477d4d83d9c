-- Points in a polygon or a circle, and where the custom scan must give way.
\i sql/prelude.psql
\i sql/custom_helpers.psql

CREATE TABLE t WITH (autovacuum_enabled = off) AS
SELECT id, spot(id) AS p, id % 10 AS fare, md5(id::text) AS note FROM generate_series(1, 30000) id;
-- On a border, on a vertex, within the operators' tolerance, and nowhere.
INSERT INTO t (id, p) VALUES (-1, '(2000,2000)'), (-2, '(1000,1000)'), (-3, '(1000,999.9999995)'),
    (-4, '(7000,5000)'), (-5, '(NaN,5000)'), (-6, '(Infinity,0)'), (-7, NULL);
ALTER TABLE t ADD late int DEFAULT 42;
CREATE INDEX i ON t USING frtree (p) INCLUDE (fare);
VACUUM ANALYZE t;
\set strip 'p <@ polygon ''((1000,1000),(1200,1000),(9000,8800),(9000,9000))'''
\set disc 'p <@ circle ''(5000,5000),2000'''

EXPLAIN (COSTS OFF) SELECT id FROM t WHERE :disc AND fare > 5;
SET enable_seqscan = off;
SELECT condition, c.* FROM unnest(ARRAY[:'strip', :'disc', :'strip' || ' AND ' || :'disc',
    'polygon ''((0,0),(9000,9000),(9000,0),(0,9000))'' @> p',
    'p <@ polygon ''((0,0),(5000,0),(0,5000),(0,0),(5000,0),(0,5000))''',
    'p <@ polygon ''((2000,2000))''',
    'p <@ circle ''(2000,2000),0''',
    'p <@ circle ''(0,0),Infinity''',
    'p <@ circle ''(NaN,0),1''']) condition,
    chosen('SELECT id, note, late FROM t WHERE ' || condition) c;

-- Only the rows inside are fetched, and none if the index has the columns.
SELECT outputs, e.* FROM unnest('{id, fare, p, count(*)}'::text[]) outputs,
    effort(format('SELECT %s FROM t WHERE %s', outputs, :'strip')) e;
SELECT * FROM chosen('SELECT p, fare FROM t WHERE fare > 5 AND ' || :'strip');

-- Each page is read once; with little memory, once for each batch.
SELECT pages_read('t', 'SELECT id FROM t WHERE ' || :'disc') <= relpages AS once FROM pg_class WHERE oid = 't'::regclass;
SET work_mem = '64kB';
SELECT * FROM chosen('SELECT id FROM t WHERE ' || :'disc');
RESET work_mem;
SELECT * FROM effort('SELECT id FROM t WHERE ' || :'disc' || ' LIMIT 3');

-- Cursors go backward through a Materialize node, and name their current row.
BEGIN;
DECLARE c SCROLL CURSOR FOR SELECT id FROM t WHERE p <@ circle '(5000,5000),50';
FETCH ALL c;
FETCH BACKWARD ALL c;
SELECT custom_scans($$DECLARE d NO SCROLL CURSOR FOR SELECT id FROM t WHERE p <@ circle '(5000,5000),50'$$);
DECLARE d NO SCROLL CURSOR FOR SELECT id FROM t WHERE p <@ circle '(5000,5000),50';
FETCH d;
DELETE FROM t WHERE CURRENT OF d RETURNING id;
ROLLBACK;

-- The index's TID is not the row's after a HOT update, though the index has each column.
CREATE TABLE hot (p point, note int) WITH (fillfactor = 40, autovacuum_enabled = off);
INSERT INTO hot SELECT spot(id) FROM generate_series(1, 300) id;
CREATE INDEX ON hot USING frtree (p);
UPDATE hot SET note = 1;
VACUUM ANALYZE hot;
BEGIN;
SELECT custom_scans('DECLARE e NO SCROLL CURSOR FOR SELECT p FROM hot WHERE ' || :'disc');
DECLARE e NO SCROLL CURSOR FOR SELECT p FROM hot WHERE :disc;
MOVE e;
UPDATE hot SET note = 2 WHERE CURRENT OF e RETURNING note;
ROLLBACK;

-- The ordinary scans serve locked and changed rows, system columns and whole rows.
SELECT statement, custom_scans(format(statement, :'disc')) FROM unnest(ARRAY[
    'SELECT id FROM t WHERE %s FOR UPDATE',
    'UPDATE t SET fare = 0 WHERE %s',
    'DELETE FROM t WHERE %s',
    'SELECT ctid FROM t WHERE %s',
    'SELECT t FROM t WHERE %s',
    'SELECT count(*) FROM t WHERE %s AND xmin::text > ''''',
    'SELECT count(*) FROM t TABLESAMPLE SYSTEM (50) WHERE %s',
    'INSERT INTO t SELECT * FROM t WHERE %s',
    'DELETE FROM t WHERE id = (SELECT max(id + 0) FROM t WHERE %s)']) statement;

-- A temporary table, under a lossy class.
CREATE TEMP TABLE copy AS TABLE t;
CREATE INDEX ON copy USING frtree (p point_compact_ops);
VACUUM ANALYZE copy;
SELECT * FROM chosen('SELECT id FROM copy WHERE ' || :'strip');
SELECT * FROM chosen('SELECT count(*) FROM copy WHERE p <@ box ''(0,0),(2000,2000)''');

-- Privileges on columns hold, though the table is not read.
CREATE ROLE regress_frtree_user;
GRANT SELECT (p) ON t TO regress_frtree_user;
CREATE VIEW cheap WITH (security_barrier) AS SELECT id, p FROM t WHERE fare < 2 AND :disc;
GRANT SELECT ON cheap TO regress_frtree_user;
CREATE FUNCTION peek(id int) RETURNS bool COST 0.001 LANGUAGE plpgsql AS $$
BEGIN
    ASSERT id % 10 < 2, 'a hidden row was seen';
    RETURN true;
END $$;
SET ROLE regress_frtree_user;
SELECT * FROM chosen('SELECT count(*) FROM t WHERE ' || :'disc');
SELECT sum(fare) FROM t WHERE :disc;
SELECT * FROM chosen('SELECT count(*) FROM cheap WHERE peek(id) AND ' || :'strip');
RESET ROLE;
DROP OWNED BY regress_frtree_user;
DROP ROLE regress_frtree_user;

CALL prefer_parallel_plans();
SELECT * FROM chosen('SELECT id FROM t WHERE p <@ (SELECT circle ''(5000,5000),4000'')');
