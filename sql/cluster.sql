-- CLUSTER puts the heap in spatial order and keeps every row.
\i sql/prelude.psql

CALL create_squares('t', 30000);
CREATE INDEX i ON t USING frtree (k);
INSERT INTO t VALUES (0, NULL), (-1, '(NaN,NaN),(1,1)'), (-2, '(1,1),(2,2)');
CREATE VIEW window_pages AS
SELECT count(DISTINCT (ctid::text::point)[0]) AS pages FROM t WHERE k && box '(4000,4000),(5000,5000)';
SELECT pages AS scattered FROM window_pages \gset
CLUSTER t USING i;
SELECT pages < :scattered / 8 AS gathered FROM window_pages;
SELECT count(*) FROM t;
SELECT * FROM verify('i');
VACUUM FULL t;
SELECT * FROM verify('i');
