-- INCLUDE columns of any fixed width come back from an index-only scan.
\i sql/prelude.psql

CREATE TABLE t AS
SELECT spot(id) AS k, id, nullif(id % 3, 0) = 1 AS flag, md5(id::text)::uuid AS token, id * interval '1 day 1 s' AS age,
       '08:00:2b:01:02:03'::macaddr AS device, -id / 7::float4 AS speed
FROM generate_series(1, 5000) id;
CREATE INDEX i ON t USING frtree (k) INCLUDE (id, flag, token, age, device, speed);
INSERT INTO t SELECT * FROM t WHERE id <= 300;
INSERT INTO t (k) VALUES ('(1,1)'), (NULL);
VACUUM ANALYZE t;
SELECT * FROM compare($$SELECT * FROM t WHERE k <@ box '(0,0),(5000,5000)'$$);
SELECT * FROM compare($$SELECT * FROM t WHERE k IS NULL$$);
SELECT * FROM compare($$SELECT * FROM t ORDER BY k <-> point '(0,0)' LIMIT 1$$);
SELECT pages_read('t', $$SELECT sum(id) FROM t WHERE k <@ box '(0,0),(5000,5000)'$$) < 5 AS heap_left_alone;
SELECT frtree_check('i', true);

-- An index-only scan can reorder the rows of a lossy class only if it includes their column.
DROP INDEX i;
CREATE INDEX i ON t USING frtree (k point_compact_ops) INCLUDE (k);
SELECT * FROM compare($$SELECT k FROM t WHERE k <@ box '(0,0),(5000,5000)'$$);
SELECT * FROM compare($$SELECT k FROM t ORDER BY k <-> point '(0,0)' LIMIT 1$$);
DROP INDEX i;
CREATE INDEX i ON t USING frtree (k point_compact_ops) INCLUDE (id);
SELECT * FROM compare($$SELECT k FROM t ORDER BY k <-> point '(0,0)' LIMIT 1$$);
