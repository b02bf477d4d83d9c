-- "op ANY (array)" is one search, however long the array is.
\i sql/prelude.psql

CREATE TABLE t AS SELECT id, CASE WHEN id % 500 > 0 THEN square(spot(id), id % 40) END AS k
FROM generate_series(1, 8000) id;
CREATE INDEX i ON t USING frtree (id, k);
-- These stay in the insert buffer.
INSERT INTO t SELECT id, square(spot(id)) FROM generate_series(8001, 8300) id;
INSERT INTO t VALUES (NULL, '(1,1),(9999,9999)'), (0, '(NaN,1),(2,2)');
VACUUM ANALYZE t;

CREATE FUNCTION squares(count int, side float8) RETURNS box[] IMMUTABLE
RETURN ARRAY(SELECT square(spot(-n), side) FROM generate_series(1, count) n);
CREATE FUNCTION numbers(count int, step int) RETURNS int[] IMMUTABLE
RETURN ARRAY(SELECT generate_series(count * step, step, -step));

SELECT condition, c.* FROM unnest(ARRAY[
    'k && ANY (squares(0, 1))',
    'k && ANY (squares(1, 500))',
    'k && ANY (squares(30, 500))',
    'k && ANY (squares(1500, 20))',
    'k <@ ANY (squares(1500, 90))',
    'k @> ANY (squares(1500, 1))',
    'k << ANY (squares(3, 1))',
    'k && ANY (array_fill(square(spot(1), 900), ''{700}'') || NULL::box || box ''(NaN,0),(1,1)'')',
    'id = ANY (numbers(2000, 3))',
    'id < ANY (numbers(100, 2))',
    'id = ANY (numbers(2000, 3)) AND id = ANY (numbers(500, 5)) AND k && ANY (squares(200, 400))'
]) condition, compare('SELECT id FROM t WHERE ' || condition) c;

SELECT pages_read('i', 'SELECT count(*) FROM t WHERE k && ANY (squares(20000, 1))')
       <= pg_relation_size('i') / 8192 AS reads_no_page_twice;

-- The index serves a few values.  For many it is read whole, and the planner knows.
CALL create_squares('u', 60000);
CREATE INDEX ON u USING frtree (k, id);
ANALYZE u;
SELECT index_scans('SELECT k FROM u WHERE id = ANY (numbers(3, 7))');
SELECT index_scans('SELECT ctid FROM u WHERE id = ANY (numbers(20000, 3))');
SELECT index_scans('SELECT ctid FROM u WHERE k && ANY (squares(2400, 1))');
