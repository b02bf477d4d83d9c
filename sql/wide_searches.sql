-- A search that outgrows work_mem still reads each page of the table once.
\i sql/prelude.psql
\i sql/custom_helpers.psql

-- The sparse half outgrows the backlog's bitmap, and the dense half the offsets that it expects.
CREATE TABLE t (id int, p point) WITH (fillfactor = 10, autovacuum_enabled = off);
INSERT INTO t SELECT id, point((spot(id))[0] / 2, (spot(id))[1]) FROM generate_series(1, 30000) id;
ALTER TABLE t SET (fillfactor = 100);
INSERT INTO t SELECT id, point(5000 + (spot(id))[0] / 2, (spot(id))[1]) FROM generate_series(30001, 50000) id;
CREATE INDEX i ON t USING frtree (p);
VACUUM ANALYZE t;
DELETE FROM t WHERE id % 1000 = 0;
SET enable_seqscan = off;

\set query 'SELECT id FROM t WHERE p <@ polygon ''((0,0),(9000,100),(9900,9000),(100,9900))'''
CREATE FUNCTION with_memory(memory text, query text, OUT plan text, OUT rows int, OUT agrees bool, OUT passes numeric)
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM set_config('work_mem', memory, true);
    SELECT * INTO plan, rows, agrees FROM chosen(query);
    passes := round(pages_read('t', query)::numeric / (SELECT relpages FROM pg_class WHERE oid = 't'::regclass), 1);
END $$;
SELECT memory, w.* FROM unnest('{64kB, 512kB, 64MB}'::text[]) memory, with_memory(memory, :'query') w;

-- A cursor starts with small batches.
SET work_mem = '64kB';
BEGIN;
SELECT custom_scans('DECLARE c NO SCROLL CURSOR FOR ' || :'query');
DECLARE c NO SCROLL CURSOR FOR :query;
MOVE ALL c;
\echo :ROW_COUNT
COMMIT;

-- Workers divide the table between them.
CALL prefer_parallel_plans();
SELECT * FROM chosen(:'query');
SELECT parallel.fetched = serial.fetched AS each_row_once
FROM effort(:'query') parallel, set_config('max_parallel_workers_per_gather', '0', true) none,
    effort(:'query' || ' AND ' || none || ' = 0') serial;
