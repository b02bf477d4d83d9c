-- NULL keys are indexed, and cost a window nothing.
\i sql/prelude.psql

SET frtree.cache = off;
CALL create_squares('t', 10000);
CREATE INDEX i ON t USING frtree (k);
\set window 'SELECT sum(id) FROM t WHERE k && box ''(-1,-1),(300,300)'''
SELECT pages_read('i', :'window') AS without_nulls \gset

-- The slack allows for one more level of the tree and one more leaf.
INSERT INTO t (id) SELECT generate_series(1, 1000000);
SELECT pages_read('i', :'window') <= :without_nulls + 2 AS free_when_inserted;
REINDEX INDEX i;
SELECT pages_read('i', :'window') <= :without_nulls + 2 AS free_when_built;
SELECT * FROM compare('SELECT sum(id) FROM t WHERE k IS NULL');
SELECT * FROM compare('SELECT id FROM t WHERE k IS NOT NULL');
DROP TABLE t;
