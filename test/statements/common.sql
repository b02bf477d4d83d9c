CREATE EXTENSION frtree;
CREATE EXTENSION dblink;
CREATE SCHEMA indexed;
CREATE SCHEMA plain;
DO $$ BEGIN CREATE ROLE statements_reader; EXCEPTION WHEN duplicate_object THEN END $$;
GRANT USAGE ON SCHEMA indexed, plain TO statements_reader;
ALTER DEFAULT PRIVILEGES GRANT SELECT ON TABLES TO statements_reader;

-- Whole numbers put many rows on a border, at exactly a radius, or at equal distances.
CREATE FUNCTION public.dice(sides int) RETURNS float8
RETURN floor(random() * sides);

CREATE TABLE public.jobs AS SELECT id, id % 4 AS kind, id * 7 AS val FROM generate_series(0, 15) id;
ALTER TABLE public.jobs ADD PRIMARY KEY (id);
CREATE TABLE public.pair AS SELECT id FROM generate_series(1, 2) id;
ANALYZE public.jobs, public.pair;

-- Makes a change in a second session, which commits it as soon as this one waits for
-- a row or ends its transaction. So a statement's snapshot never sees the change.
CREATE PROCEDURE public.start_writer(change text) LANGUAGE plpgsql AS $$
BEGIN
    IF public.dblink_get_connections() IS NULL THEN
        PERFORM public.dblink_connect('writer', format('host=%L port=%s dbname=%L user=%L',
            split_part(current_setting('unix_socket_directories'), ',', 1),
            current_setting('port'), current_database(), session_user));
    END IF;
    PERFORM pg_advisory_xact_lock(1), public.dblink_exec('writer', 'BEGIN; ' || change);
    PERFORM public.dblink_send_query('writer',
        format('CALL public.await_reader(%s); COMMIT', pg_backend_pid()));
END $$;

CREATE PROCEDURE public.await_reader(reader int) LANGUAGE plpgsql AS $$
BEGIN
    WHILE pg_blocking_pids(reader) = '{}' AND NOT pg_try_advisory_xact_lock(1) LOOP
        PERFORM pg_sleep(0.001);
    END LOOP;
END $$;

-- Each change is its own inverse.
CREATE PROCEDURE public.undo_writer(change text) LANGUAGE plpgsql AS $$
BEGIN
    LOOP
        PERFORM FROM public.dblink_get_result('writer') AS result(status text);
        EXIT WHEN NOT FOUND;
    END LOOP;
    EXECUTE change;
END $$;

CREATE FUNCTION public.update_each(walk refcursor, target text) RETURNS SETOF int
LANGUAGE plpgsql AS $$
BEGIN
    LOOP
        MOVE walk;
        EXIT WHEN NOT FOUND;
        RETURN QUERY EXECUTE
            format('UPDATE %I SET val = -val WHERE CURRENT OF %I RETURNING id', target, walk);
    END LOOP;
END $$;
