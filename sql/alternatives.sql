-- Conditions under OR are searched in one pass, and a row that meets several is found once.
\i sql/prelude.psql
\i sql/custom_helpers.psql

CREATE TABLE t AS SELECT id, id % 50 AS floor, chr(65 + id % 26) AS letter, CASE WHEN id % 97 > 0 THEN spot(id) END AS p
FROM generate_series(1, 20000) id;
CREATE INDEX i ON t USING frtree (p, floor, letter);

-- These stay in the side buffer.
INSERT INTO t SELECT id, id % 50, 'A', CASE WHEN id % 9 > 0 THEN spot(id) END FROM generate_series(20001, 20060) id;
INSERT INTO t VALUES (-1, 1, 'A', '(NaN,5000)'), (-2, NULL, NULL, '(5000,5000)');
ANALYZE t;

\set disc 'p <@ circle ''(5000,5000),1500'''
CREATE TABLE conditions AS SELECT unnest(ARRAY[
    'p <@ circle ''(6000,5000),1500''',
    'p <@ box ''(0,0),(5000,2000)''',
    'p IS NULL',
    'p <@ (SELECT NULL::circle)',
    'p <@ ANY (ARRAY[box ''(0,0),(900,900)'', box ''(4000,4000),(5000,5000)''])',
    '(p <@ box ''(0,0),(5000,5000)'' AND floor = 7)',
    '(p <@ box ''(0,0),(5000,5000)'' AND letter = ''A'')',
    '(p <@ box ''(0,0),(5000,5000)'' AND id % 3 = 0) OR p ~= ''(1,1)''',
    'id = 7']) AS other;
SELECT other, s.*, c.plan AS counted, c.agrees
FROM conditions, chosen(format('SELECT id FROM t WHERE %s OR %s', :'disc', other)) s,
    chosen(format('SELECT count(*) FROM t WHERE %s OR %s', :'disc', other)) c;

VACUUM t;
SELECT other, c.*, e.fetched
FROM conditions, format('SELECT count(*) FROM t WHERE (%s OR %s) AND (floor < 9 OR floor > 40)', :'disc', other) query,
    chosen(query) c, effort(query) e;

-- Each outer row brings its own arguments, of which some are NULL.
CREATE TABLE pairs AS
SELECT n, circle(spot(-n), 300) AS a, CASE WHEN n % 2 = 0 THEN circle(spot(-n) + '(200,0)', 300) END AS b
FROM generate_series(1, 6) n;
ANALYZE pairs;
SELECT * FROM chosen('SELECT n, id FROM pairs JOIN t ON p <@ a OR p <@ b');
SELECT * FROM chosen('SELECT n, count(*) FROM pairs LEFT JOIN t ON p <@ b OR (p <@ a AND floor = n) GROUP BY n');

-- A filter in an arm may be there to keep its argument from being evaluated.
SET regress.view = '';
SET enable_bitmapscan = off;
SELECT * FROM chosen($$SELECT id FROM t
    WHERE (current_setting('regress.view') <> '' AND p <@ current_setting('regress.view')::box) OR p IS NULL$$);
