-- The shared cache saves page reads and never outlives the storage that it describes.
\i sql/prelude.psql

SET frtree.cache = on;
CALL create_squares('t', 20000);
CREATE INDEX i ON t USING frtree (k);
\set probes 'SELECT count(*) FROM generate_series(1, 200) n JOIN t ON k && box(spot(n))'
SELECT * FROM compare(:'probes');
SELECT entries > 0 AS has_entries, bytes > 0 AS has_bytes, hits > misses AS mostly_hits
FROM frtree_cache() WHERE index = 'i'::regclass;
SELECT pages_read('i', :'probes') AS cached \gset
SELECT hits FROM frtree_cache() WHERE index = 'i'::regclass \gset

SET frtree.cache = off;
SELECT pages_read('i', :'probes') > :cached AS descends;
SELECT hits = :hits AS untouched FROM frtree_cache() WHERE index = 'i'::regclass;
-- Writes by a session that does not use the cache still show through it.
INSERT INTO t SELECT id, square(spot(id)) FROM generate_series(20001, 30000) id;
SET frtree.cache = on;
SELECT * FROM verify('i');

BEGIN;
DROP INDEX i;
ROLLBACK;
SELECT * FROM verify('i');

BEGIN;
TRUNCATE t;
INSERT INTO t VALUES (1, '(1,1),(2,2)');
SELECT * FROM verify('i');
ROLLBACK;
SELECT * FROM verify('i');

DELETE FROM t WHERE id > 9000;
REINDEX INDEX i;
SELECT * FROM verify('i');

-- TRUNCATE in the creating transaction keeps the file.
BEGIN;
CALL create_squares('fresh', 9000);
CREATE INDEX ON fresh USING frtree (k);
SELECT * FROM verify('fresh_k_idx');
TRUNCATE fresh;
SELECT * FROM verify('fresh_k_idx');
INSERT INTO fresh SELECT id, square(spot(-id)) FROM generate_series(1, 6000) id;
SELECT * FROM verify('fresh_k_idx');
COMMIT;

SELECT 'i'::regclass::oid AS dropped \gset
DROP TABLE t;
SELECT count(*) FROM frtree_cache() WHERE index = :dropped;
