-- Scans stop fetching versions that they have found dead, before any VACUUM.
\i sql/prelude.psql

CALL create_squares('t', 20000);
CREATE INDEX i ON t USING frtree (k);
\set window 'SELECT sum(id) FROM t WHERE k && box ''(0,0),(2000,2000)'''

-- In leaves.
DELETE FROM t WHERE k && box '(0,0),(2000,2000)';
SELECT pages_read('t', :'window') > 100 AS first_scan_fetches;
SELECT pages_read('t', :'window') AS second_scan_fetches;

-- In the buffer.
INSERT INTO t SELECT id, square(spot(id) / point(10, 0)) FROM generate_series(1, 700) id;
DELETE FROM t WHERE k && box '(0,0),(2000,2000)';
SELECT pages_read('t', :'window') > 0 AS first_scan_fetches;
SELECT pages_read('t', :'window') AS second_scan_fetches;
SELECT * FROM verify('i');

-- A version that may yet come back is not dead.
BEGIN;
DELETE FROM t;
SELECT * FROM verify('i');
ROLLBACK;
SELECT * FROM verify('i');

-- Flushes shed the versions that the heap has pruned, in leaves too, with no scan's help.
CALL create_squares('fleet', 2000);
CREATE INDEX fleet_k ON fleet USING frtree (k);
DO $$ BEGIN
    FOR round IN 1..40 LOOP
        UPDATE fleet SET k = square(spot(id + 2000 * round));
        COMMIT;
    END LOOP;
END $$;
SELECT entries < 15000 AS few_of_82000_stay FROM frtree_stats('fleet_k');
SELECT * FROM verify('fleet_k');
