-- Further columns are axes that prune, and reports in time order leave old leaves alone.
\i sql/prelude.psql

CREATE TABLE reports (tag bigint, position point, seen timestamptz) WITH (autovacuum_enabled = off);
CREATE INDEX i ON reports USING frtree (position, seen);
CREATE PROCEDURE report(first int, last int) LANGUAGE sql AS $$
    INSERT INTO reports SELECT tag, spot(tag) + point(step, step % 50), timestamptz '2024-01-01' + step * interval '1 min'
    FROM generate_series(first, last) step, generate_series(1, 200) tag ORDER BY step
$$;
CALL report(1, 500);
SELECT frtree_flush('i') >= 0 AS flushed;
CREATE TABLE old_leaves AS SELECT * FROM frtree_nodes('i') WHERE level = 0;
CALL report(501, 1000);
SELECT avg((n.block IS NOT NULL)::int) > 0.8 AS old_leaves_kept
FROM old_leaves o LEFT JOIN frtree_nodes('i') n ON n.block = o.block AND n.box ~= o.box AND n.entries = o.entries;

VACUUM ANALYZE reports;
\set area 'position <@ box ''(0,0),(2000,2000)'''
\set minutes 'seen BETWEEN ''2024-01-01 10:00'' AND ''2024-01-01 10:05'''
SELECT c.*, pages_read('i', query) < pg_relation_size('i') / 8192 / 3 AS prunes
FROM unnest(ARRAY[:'area', :'minutes', :'area' || ' AND ' || :'minutes']) condition,
     concat('SELECT tag FROM reports WHERE ', condition) query, compare(query) c;
SELECT * FROM compare($$SELECT position <-> '(5,5)' FROM reports WHERE seen < date '2024-01-02' ORDER BY 1 LIMIT 5$$);

DROP INDEX i;
CREATE INDEX i ON reports USING frtree (tag, position, seen);
SELECT c.*, pages_read('i', query) < pg_relation_size('i') / 8192 / 3 AS prunes
FROM unnest(ARRAY['tag = 5', 'tag IN (5, 6, 5)', 'tag = 5 AND ' || :'minutes']) condition,
     concat('SELECT * FROM reports WHERE ', condition) query, compare(query) c;
