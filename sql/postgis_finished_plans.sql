-- A join spares the table only if nothing in the finished plan reads the geometry.
\i sql/postgis_prelude.psql
\i sql/custom_helpers.psql

CREATE TABLE stops AS
SELECT id, id % 7 AS fare, ST_SetSRID(spot(id)::geometry, 3857)::geometry(Point, 3857) AS geom FROM generate_series(1, 6000) id;
CREATE TABLE parted (LIKE stops) PARTITION BY HASH (id);
CREATE TABLE part0 PARTITION OF parted FOR VALUES WITH (MODULUS 2, REMAINDER 0);
CREATE TABLE part1 PARTITION OF parted FOR VALUES WITH (MODULUS 2, REMAINDER 1);
INSERT INTO parted TABLE stops;
CREATE INDEX i ON stops USING frtree (geom) INCLUDE (fare);
CREATE INDEX ON parted USING frtree (geom) INCLUDE (fare);
CREATE TABLE sites AS SELECT n, ST_SetSRID(spot(-n)::geometry, 3857) AS site FROM generate_series(1, 5) n;
CREATE TABLE users AS SELECT generate_series(1, 2) AS user_id;
CREATE TABLE preferences AS SELECT 1 AS user_id, 300::float8 AS radius;
CREATE TABLE prices AS SELECT fare, fare * 10 AS price FROM generate_series(0, 6) fare;
VACUUM ANALYZE stops, parted, sites, users, preferences, prices;

-- PostgreSQL 15 tests this clause in the scan and again in the join above it.
SELECT test, c.* FROM unnest('{EXISTS, NOT EXISTS}'::text[]) test,
    chosen(format('SELECT n FROM sites WHERE %s (SELECT FROM users LEFT JOIN preferences USING (user_id), stops
                   WHERE ST_DWithin(geom, site, coalesce(radius, 0.5)))', test)) c;

SELECT name, output, left(rest, 11) AS rest, c.rows, c.agrees, e.fetched < e.unseen / 2 AS few_fetches
FROM unnest('{stops, parted}'::text[]) name,
    (VALUES ('sum(fare)', ''), ('sum(price)', 'JOIN prices USING (fare)'),
            ('sum(k)', ', LATERAL (SELECT fare + n AS k OFFSET 0) l'), ('sum(ST_X(geom)::int)', ''),
            ('sum(price)', 'JOIN prices p ON p.fare < ST_X(geom)')) v (output, rest),
    format('SELECT n, %s FROM sites JOIN %s ON ST_DWithin(site, geom, 900) %s GROUP BY n', output, name, rest) query,
    chosen(query) c, effort(query) e;
