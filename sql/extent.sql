-- frtree_extent is the least box around the rows, wherever the index keeps them.
\i sql/prelude.psql

CALL create_squares('t', 0);
CREATE INDEX t_k ON t USING frtree (k) WITH (buffer_limit = 400, node_leaves = 2);
CREATE VIEW extent AS
SELECT e AS box, e::text = (SELECT box(point(min((k[1])[0]), min((k[1])[1])), point(max((k[0])[0]), max((k[0])[1])))::text
                            FROM t WHERE area(k) <> 'NaN') AS is_least
FROM frtree_extent('t_k') e;

INSERT INTO t VALUES (-1, NULL), (-2, '(NaN,0),(1,1)');
TABLE extent;
INSERT INTO t SELECT i, square(spot(i) - point '(3000,3000)') FROM generate_series(1, 30000) i;
TABLE extent;

-- A remote row in the buffer, then in a leaf, then marked as deleted.
INSERT INTO t VALUES (0, '(-3100,0),(-3090,7100)');
TABLE extent;
SELECT frtree_flush('t_k') > 0 AS flushed;
TABLE extent;
DELETE FROM t WHERE id = 0 OR (k[0])[0] > 7000;
VACUUM (INDEX_CLEANUP on) t;
SELECT buffered_deletes > 0 AS marked FROM frtree_stats('t_k');
TABLE extent;

-- It reads a small part of the index.
CALL create_squares('large', 200000);
CREATE INDEX large_k ON large USING frtree (id, k) WITH (node_leaves = 2);
SELECT frtree_extent('large_k'),
       pages_read('large_k', $$SELECT frtree_extent('large_k')$$) * 4 < pg_relation_size('large_k') / 8192 AS is_cheap;

CREATE TABLE parted (id int, k point) PARTITION BY LIST (id);
CREATE TABLE part_1 PARTITION OF parted FOR VALUES IN (1);
CREATE TABLE part_2 PARTITION OF parted FOR VALUES IN (2, 3) PARTITION BY LIST (id);
CREATE TABLE part_3 PARTITION OF part_2 FOR VALUES IN (3);
CREATE INDEX whole ON parted USING frtree (k);
CREATE INDEX incomplete ON ONLY parted USING frtree (k);
INSERT INTO parted VALUES (1, '(1,5)'), (3, '(-Infinity,7)');
SELECT frtree_extent('whole');
SELECT frtree_extent('incomplete');
SELECT frtree_extent('t');

SET ROLE pg_monitor;
SELECT frtree_extent('t_k');
RESET ROLE;
