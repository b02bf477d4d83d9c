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
