-- A cursor returns each row once while its own transaction flushes and splits the nodes.
\i sql/prelude.psql

CREATE FUNCTION read_while_writing(query text, OUT plan text, OUT agrees bool)
SET enable_seqscan = off SET enable_bitmapscan = off LANGUAGE plpgsql AS $$
DECLARE
    expected text[] := sequential_answer(query);
    seen text[];
    r record;
BEGIN
    plan := index_scans(query);
    FOR r IN EXECUTE query LOOP
        seen := seen || r::text;
        IF cardinality(seen) % 700 = 1 THEN
            INSERT INTO t SELECT 0, square(spot(cardinality(seen) * 1000 + n)) FROM generate_series(1, 1500) n;
            PERFORM frtree_flush('i');
        END IF;
    END LOOP;
    agrees := expected = ARRAY(SELECT unnest(seen) ORDER BY 1);
END $$;

CALL create_squares('original', 6000);
CALL create_squares('t', 0);
CREATE INDEX i ON t USING frtree (k) WITH (buffer_limit = 500, node_leaves = 2);
\set refill 'TRUNCATE t; INSERT INTO t TABLE original; VACUUM t;'

:refill
SELECT * FROM read_while_writing($$SELECT id FROM t WHERE k && box '(0,0),(9000,9000)'$$);
:refill
SELECT * FROM read_while_writing($$SELECT k FROM t WHERE k && box '(0,0),(9000,9000)'$$);
:refill
SELECT * FROM read_while_writing($$SELECT id FROM t ORDER BY k <-> point '(5000,5000)'$$);

-- An UPDATE that moves rows ahead of its own scan changes each once.
:refill
SET enable_seqscan = off;
SET enable_bitmapscan = off;
\set move 'UPDATE t SET k = k + point ''(500,500)'', id = id + 10000 WHERE k && box ''(0,0),(20000,20000)'''
SELECT index_scans(:'move');
:move;
SELECT count(*), min(id), max(id) FROM t;
SELECT * FROM verify('i');
