-- An index grown by inserts in any order reads about as few pages as a built one.
\i sql/prelude.psql

SET frtree.cache = off;
CREATE FUNCTION grow(source text, OUT reads_like_a_built_one bool, OUT agrees bool) LANGUAGE plpgsql AS $$
DECLARE
    probes constant text := 'SELECT count(*) FROM probe JOIN t ON t.k && probe.k';
    grown bigint;
BEGIN
    CALL create_squares('t', 0);
    CREATE INDEX i ON t USING frtree (k) WITH (buffer_limit = 1024, node_leaves = 8);
    EXECUTE format('INSERT INTO t SELECT id, k FROM generate_series(1, 60000) id, LATERAL %s', source);
    CREATE TABLE probe AS SELECT box(center(k)) AS k FROM t WHERE id % 199 = 0;
    PERFORM frtree_flush('i');
    agrees := (verify('i')).agrees;
    grown := pages_read('i', probes);
    REINDEX INDEX i;
    reads_like_a_built_one := grown BETWEEN 1 AND 1.5 * pages_read('i', probes);
    DROP TABLE t, probe;
END $$;

SELECT * FROM grow('square(spot(id)) k');
SELECT * FROM grow('square(spot(id)) k ORDER BY (k[0])[0]');
-- A track that spirals outward.
SELECT * FROM grow('square(point(5000 + id * cos(id / 500.0) / 12, 5000 + id * sin(id / 500.0) / 12)) k');
-- A few continents among the small boxes.
SELECT * FROM grow('square(spot(id), CASE id % 2000 WHEN 0 THEN 6000 ELSE 10 END) k');
