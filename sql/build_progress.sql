-- A build reports to pg_stat_progress_create_index.
\i sql/prelude.psql

CALL create_squares('t', 3000);
CREATE FUNCTION report(id int) RETURNS bool IMMUTABLE LANGUAGE plpgsql AS $$
BEGIN
    IF id = 3000 THEN
        PERFORM pg_stat_clear_snapshot();
        RAISE NOTICE '%', (SELECT format('%s, blocks counted: %s', phase, blocks_done > 0)
                           FROM pg_stat_progress_create_index WHERE pid = pg_backend_pid());
    END IF;
    RETURN true;
END $$;
CREATE INDEX ON t USING frtree (k) WHERE report(id);
