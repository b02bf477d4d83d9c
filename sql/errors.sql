-- What frtree cannot do is refused with a reason.
\i sql/prelude.psql

CREATE TABLE t (k box, p point, a int, b int, c int, d int, e int, note text, n1 name, n2 name);
CREATE INDEX ON t USING frtree (k, (note::bytea));
CREATE INDEX ON t USING frtree (a);
CREATE INDEX ON t USING frtree (k, p);
CREATE INDEX ON t USING frtree (k, a, b, c, d, e);
CREATE UNIQUE INDEX ON t USING frtree (k);
CREATE INDEX ON t USING frtree (k) WITH (pages_per_range = 90);
CREATE INDEX ON t USING frtree (k) WITH (fillfactor = 5);
CREATE INDEX ON t USING frtree (k) WITH (buffering = sometimes);
CREATE INDEX ON t USING frtree (k) WITH (buffer_limit = 15);
CREATE INDEX ON t USING frtree (k) WITH (node_leaves = 33);

-- The limits themselves are allowed.
CREATE INDEX widest ON t USING frtree (k, a, b, c, d) INCLUDE (n1, n2) WITH (buffer_limit = 16384, node_leaves = 2);
INSERT INTO t SELECT square(spot(i)), NULL, i, -i, i, i, i, NULL, md5(i::text), repeat('x', i % 64)
FROM generate_series(1, 3000) i;
VACUUM t;
SELECT * FROM compare($$SELECT k, a, b, n1, n2 FROM t WHERE b > -2000$$);
SELECT frtree_check('widest', true);

CREATE INDEX other_method ON t (a);
CREATE TABLE parted (k box) PARTITION BY RANGE (area(k));
CREATE INDEX no_storage ON parted USING frtree (k);
SELECT frtree_check('t');
SELECT frtree_check('other_method');
SELECT frtree_flush('other_method');
SELECT frtree_stats('no_storage');
