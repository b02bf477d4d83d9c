-- Nobody sees the keys of a table that they may not read.
\i sql/prelude.psql

CALL create_squares('t', 10);
CREATE INDEX i ON t USING frtree (k);
INSERT INTO t VALUES (11, '(1,1),(2,2)');
CREATE ROLE regress_frtree_user;

SET ROLE regress_frtree_user;
SELECT count(*) FROM frtree_buffer('i');
SELECT count(*) FROM frtree_nodes('i');
SELECT entries FROM frtree_stats('i');
SELECT frtree_flush('i');
SELECT frtree_check('i');
SET frtree.cache = off;
SET frtree.vector = off;
RESET ROLE;

GRANT SELECT (id) ON t TO regress_frtree_user;
SET ROLE regress_frtree_user;
SELECT count(*) FROM frtree_buffer('i');
RESET ROLE;

GRANT SELECT ON t TO regress_frtree_user;
SET ROLE regress_frtree_user;
SELECT count(*) FROM frtree_buffer('i');
SELECT count(*) > 0 AS sees_nodes FROM frtree_nodes('i');
SELECT buffered_inserts FROM frtree_stats('i');
SELECT frtree_flush('i');
RESET ROLE;

-- Only the owner sees the keys of aborted and of deleted rows, be it in a node's bounds.
CREATE TABLE u WITH (autovacuum_enabled = off) AS SELECT id, box(point(id, id)) AS k FROM generate_series(1, 20) id;
CREATE INDEX j ON u USING frtree (k);
GRANT SELECT ON u TO regress_frtree_user;
DELETE FROM u WHERE id = 20;
VACUUM (INDEX_CLEANUP on) u;
-- This row takes over the TID of the deleted one.
INSERT INTO u VALUES (21, '(21,21),(21,21)');
INSERT INTO u VALUES (22, '(22,22),(22,22)');
DELETE FROM u WHERE id IN (1, 22);
BEGIN;
INSERT INTO u VALUES (23, '(23,23),(23,23)');
ROLLBACK;
UPDATE u SET id = -id WHERE id = 21;
SELECT operation, tid, box FROM frtree_buffer('j');
SELECT level, entries, box @> point '(1,1)' AS has_deleted, box @> point '(23,23)' AS has_aborted FROM frtree_nodes('j');
SET ROLE regress_frtree_user;
SELECT operation, tid, box FROM frtree_buffer('j');
SELECT level, entries, box FROM frtree_nodes('j');
SELECT frtree_extent('j');
RESET ROLE;
SELECT frtree_extent('j');
DROP TABLE u;

-- The extent that a reader gets is that of its rows, in a tree of many nodes too.
CALL create_squares('u', 20000);
CREATE INDEX j ON u USING frtree (k) WITH (node_leaves = 2);
GRANT SELECT ON u TO regress_frtree_user;
DELETE FROM u WHERE NOT k <@ '(1000,2000),(7000,9000)';
SET ROLE regress_frtree_user;
SELECT frtree_extent('j'), bound_box(box(point(min((k[1])[0]), min((k[1])[1]))), box(point(max((k[0])[0]), max((k[0])[1])))) FROM u;
RESET ROLE;
DELETE FROM u;
SET ROLE regress_frtree_user;
SELECT frtree_extent('j');
RESET ROLE;
DROP TABLE u;

ALTER TABLE t ENABLE ROW LEVEL SECURITY;
CREATE POLICY low_ids ON t USING (id < 5);
SET ROLE regress_frtree_user;
SELECT count(*) FROM frtree_buffer('i');
SELECT count(*) FROM frtree_nodes('i');
SELECT entries FROM frtree_stats('i');
RESET ROLE;

-- Row security spares the owner unless it is forced.
ALTER TABLE t OWNER TO regress_frtree_user;
SET ROLE regress_frtree_user;
SELECT count(*) FROM frtree_buffer('i');
ALTER TABLE t FORCE ROW LEVEL SECURITY;
SELECT count(*) FROM frtree_buffer('i');
SELECT frtree_flush('i');
RESET ROLE;

DROP TABLE t;
DROP ROLE regress_frtree_user;
