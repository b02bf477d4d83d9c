-- Builds that spill or run in parallel pack as well as one in memory.
\i sql/prelude.psql

CALL create_squares('t', 200000);
INSERT INTO t SELECT -id, NULL FROM generate_series(1, 1000) id;
INSERT INTO t SELECT 0, '(1,1),(1,1)' FROM generate_series(1, 50000);
INSERT INTO t VALUES (0, '(NaN,1),(2,2)'), (0, '(1e300,1e300),(1e300,1e300)');

SET max_parallel_maintenance_workers = 0;
CREATE INDEX i ON t USING frtree (k);
SELECT pg_relation_size('i') AS in_memory \gset

-- The table is large enough for an ordered scan to prefetch its rows.
SELECT * FROM compare($$SELECT id FROM t WHERE k && box '(0,0),(9999,9999)' ORDER BY k <-> point '(5000,5000)' LIMIT 3000$$);

SET maintenance_work_mem = '1MB';
-- The limit proves that the build spills.
SET temp_file_limit = 0;
\set VERBOSITY sqlstate
REINDEX INDEX i;
\set VERBOSITY default
RESET temp_file_limit;
REINDEX INDEX i;
SELECT * FROM verify('i');
SELECT pg_relation_size('i') < 1.25 * :in_memory AS as_small;

SET maintenance_work_mem = '128MB';
SET max_parallel_maintenance_workers = 2;
ALTER TABLE t SET (parallel_workers = 2);
REINDEX INDEX i;
SELECT * FROM verify('i');
SELECT pg_relation_size('i') < 1.25 * :in_memory AS as_small;
REINDEX INDEX CONCURRENTLY i;
SELECT * FROM verify('i');

-- Whichever process reads the first row waits to see a worker.
CREATE FUNCTION await_worker(id int) RETURNS bool IMMUTABLE PARALLEL SAFE COST 1 LANGUAGE plpgsql AS $$
BEGIN
    FOR attempt IN 1..30000 LOOP
        PERFORM pg_stat_clear_snapshot(), pg_sleep(0.001);
        IF EXISTS (SELECT FROM pg_stat_activity WHERE backend_type = 'parallel worker') THEN
            RETURN true;
        END IF;
    END LOOP;
    RAISE 'no worker took part';
END $$;
CREATE INDEX ON t USING frtree (k) WHERE id <> 1 OR await_worker(id);
