-- Every way of creating an index gives a sound one.
\i sql/prelude.psql

CALL create_squares('t', 20000);
CREATE INDEX plain ON t USING frtree (k);
SELECT * FROM verify('plain');
REINDEX INDEX plain;
SELECT * FROM verify('plain');
REINDEX INDEX CONCURRENTLY plain;
SELECT * FROM verify('plain');
DROP INDEX plain;

CREATE INDEX CONCURRENTLY concurrent ON t USING frtree (k);
SELECT * FROM verify('concurrent');
DROP INDEX concurrent;

CREATE INDEX expression ON t USING frtree (center(k));
CREATE INDEX partial ON t USING frtree (k box_compact_ops) WHERE id % 10 = 0;
INSERT INTO t SELECT id, square(spot(id)) FROM generate_series(20001, 21000) id;
VACUUM ANALYZE t;
SELECT * FROM compare($$SELECT id FROM t WHERE center(k) <@ box '(0,0),(900,900)'$$);
SELECT * FROM compare($$SELECT id FROM t WHERE k && box '(0,0),(900,900)' AND id % 10 = 0$$);
-- This needs no column, so it is index-only although the class is lossy.
SELECT * FROM compare($$SELECT 1 FROM t WHERE id % 10 = 0$$);
SELECT frtree_check('expression', true), frtree_check('partial', true);

CREATE UNLOGGED TABLE unlogged AS SELECT * FROM t WHERE id <= 5000;
CREATE INDEX ON unlogged USING frtree (k) WITH (buffer_limit = 64);
INSERT INTO unlogged SELECT * FROM t WHERE id > 18000;
SELECT * FROM verify('unlogged_k_idx');
ALTER TABLE unlogged SET LOGGED;
SELECT * FROM verify('unlogged_k_idx');

CREATE TEMPORARY TABLE temporary (LIKE t);
CREATE INDEX ON temporary USING frtree (k) WITH (buffer_limit = 64, node_leaves = 2);
SELECT * FROM verify('temporary_k_idx');
INSERT INTO temporary SELECT * FROM t WHERE id <= 8000;
DELETE FROM temporary WHERE id % 2 = 0;
VACUUM temporary;
SELECT * FROM verify('temporary_k_idx');
