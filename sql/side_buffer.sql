-- Changes wait in the side buffer until it is flushed.
\i sql/prelude.psql

CALL create_squares('t', 5000);
CREATE INDEX i ON t USING frtree (k);
SELECT count(*) FROM frtree_buffer('i');

INSERT INTO t VALUES (0, '(1,2),(3,4)'), (-1, '(5,6),(7,8)');
SELECT operation, box, t.id FROM frtree_buffer('i') b JOIN t ON t.ctid = b.tid ORDER BY id;
SELECT bool_and(node IN (SELECT block FROM frtree_nodes('i') WHERE level = 1)) AS filed_under_a_node
FROM frtree_buffer('i');
SELECT * FROM verify('i');
SELECT frtree_flush('i');
SELECT frtree_flush('i');
SELECT * FROM verify('i');

-- A delete is recorded beside its leaf, which stays where it is.
CREATE TABLE leaves AS SELECT block FROM frtree_nodes('i') WHERE level = 0;
CREATE TABLE deleted AS SELECT ctid AS tid, k FROM t WHERE id IN (10, 20, 30);
DELETE FROM t WHERE id IN (10, 20, 30);
VACUUM (INDEX_CLEANUP ON) t;
SELECT operation, box ~= k AS same_box FROM frtree_buffer('i') LEFT JOIN deleted USING (tid);
SELECT block FROM frtree_nodes('i') WHERE level = 0 EXCEPT TABLE leaves;

-- It must not hide the next owner of the TID.
INSERT INTO t SELECT id, square(spot(id)) FROM generate_series(5001, 5200) id;
SELECT count(*) > 0 AS tids_reused FROM t JOIN deleted ON t.ctid = tid;
SELECT * FROM verify('i');
SELECT frtree_flush('i');
SELECT * FROM verify('i');

-- A version that dies while buffered never reaches a leaf.
INSERT INTO t SELECT 0, '(20000,20000),(20001,20001)' FROM generate_series(1, 500);
DELETE FROM t WHERE k >> box '(15000,0),(15000,0)';
VACUUM (INDEX_CLEANUP ON) t;
SELECT count(*) FROM frtree_buffer('i');
SELECT frtree_flush('i');
SELECT count(*) FROM frtree_nodes('i') WHERE level = 0 AND box && '(20000,20000),(20001,20001)';

ALTER INDEX i SET (buffer_limit = 50);
INSERT INTO t SELECT id, square(spot(id)) FROM generate_series(6001, 7020) id;
SELECT max(count) <= 50 AS bounded FROM (SELECT count(*) FROM frtree_buffer('i') GROUP BY node) n;
SELECT * FROM verify('i');
