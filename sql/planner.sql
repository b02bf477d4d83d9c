-- The planner chooses the index where it pays, with default settings.
\i sql/prelude.psql

CALL create_squares('t', 50000);
CREATE INDEX ON t USING frtree (k);
VACUUM ANALYZE t;
SELECT index_scans($$SELECT id FROM t WHERE k && box '(10,10),(90,90)'$$) ~ 't_k_idx \(condition\)' AS indexed;
SELECT index_scans($$SELECT count(*) FROM t WHERE k && box '(10,10),(90,90)'$$);
SELECT index_scans($$SELECT id FROM t ORDER BY k <-> point '(5,5)' LIMIT 10$$);
SELECT index_scans($$SELECT id FROM t WHERE k IS NULL$$);
SELECT index_scans($$SELECT id FROM t WHERE k IS NOT NULL$$);
SELECT index_scans($$SELECT count(*) FROM generate_series(1, 100) i JOIN t ON k && square(spot(i))$$);

-- Rescans, with a new window or origin each time.
SELECT * FROM compare($$SELECT i, id FROM generate_series(1, 20) i JOIN t ON k && square(spot(i), 100)$$);
SELECT * FROM compare($$SELECT i, id FROM generate_series(1, 10) i,
    LATERAL (SELECT id FROM t ORDER BY k <-> spot(-i) LIMIT 3) nearest$$);

SELECT property, pg_index_column_has_property('t_k_idx', 1, property) AS has
FROM unnest('{orderable, distance_orderable, returnable, search_array, search_nulls}'::text[]) property;

SELECT * FROM compare($$SELECT id FROM t WHERE k && ANY (ARRAY[box '(0,0),(500,500)', '(400,400),(600,600)', NULL])$$);
