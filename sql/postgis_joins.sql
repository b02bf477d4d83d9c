-- Joins search by each outer row's shape, or keep the shapes of the large rows that they find.
\i sql/postgis_prelude.psql
\i sql/custom_helpers.psql

CREATE TABLE zones AS
SELECT n, ST_Buffer(ST_SetSRID(spot(-n)::geometry, 3857), 200 + 30 * n, 16) AS zone FROM generate_series(1, 30) n;
INSERT INTO zones SELECT 1, zone FROM zones WHERE n = 1;
INSERT INTO zones VALUES (31, NULL), (32, 'SRID=3857;POLYGON EMPTY'), (33, ST_Buffer(ST_Point(-900, -900, 3857), 9)),
    (34, ST_Buffer(ST_Point(5000, 5000, 3857), 900, 300));
DELETE FROM shapes WHERE id > 1000;
VACUUM ANALYZE shapes, zones;

CREATE TABLE joins AS SELECT * FROM unnest(ARRAY[
    'SELECT n, id FROM zones JOIN shapes ON ST_Intersects(zone, geom)',
    'SELECT n, id FROM shapes JOIN zones ON ST_Within(geom, zone)',
    'SELECT n, id FROM zones JOIN shapes ON ST_DWithin(geom, zone, n % 3 * 50)',
    'SELECT n, id FROM zones JOIN shapes ON ST_Crosses(geom, zone)',
    'SELECT n, count(*) FROM zones JOIN shapes ON ST_Covers(zone, geom) GROUP BY n',
    'SELECT n, id FROM zones LEFT JOIN shapes ON ST_Contains(zone, geom)',
    'SELECT n, count(*) FROM zones LEFT JOIN shapes ON ST_Intersects(geom, zone) GROUP BY n',
    'SELECT n FROM zones WHERE EXISTS (SELECT FROM shapes WHERE ST_Intersects(zone, geom))',
    'SELECT n FROM zones WHERE NOT EXISTS (SELECT FROM shapes WHERE ST_Intersects(zone, geom))',
    'SELECT n, s FROM zones, LATERAL (SELECT sum(id) s FROM shapes WHERE ST_Intersects(zone, geom)) l',
    'SELECT n, s FROM zones LEFT JOIN LATERAL (SELECT id + n s FROM shapes WHERE ST_Intersects(zone, geom)) l ON true',
    'SELECT n, id FROM shapes LEFT JOIN zones ON ST_CoveredBy(geom, zone)',
    'SELECT id FROM shapes WHERE NOT EXISTS (SELECT FROM zones WHERE ST_Intersects(zone, geom))',
    'SELECT id, (SELECT min(n) FROM zones WHERE ST_ContainsProperly(zone, geom)) FROM shapes'])
    WITH ORDINALITY j (query, number);
CREATE TABLE expected AS SELECT number, sequential_answer(query) FROM joins;
CREATE VIEW outcomes AS
SELECT number, custom_scans(query) AS plan, cardinality(sequential_answer) AS rows, answer(query) = sequential_answer AS agrees
FROM joins JOIN expected USING (number) ORDER BY number;

-- With an index on one side, on both, and on the other.
TABLE outcomes;
CREATE INDEX ON zones USING frtree (zone);
TABLE outcomes;
BEGIN;
DROP INDEX shapes_geom_idx;
TABLE outcomes;
ROLLBACK;
CALL prefer_parallel_plans();
TABLE outcomes;
SET max_parallel_workers_per_gather = 0;

-- A large row is given to PostGIS once, and after that only for what lies on its border.
CREATE TABLE spots AS SELECT id, ST_SetSRID(spot(id)::geometry, 3857) AS geom FROM generate_series(1, 5000) id;
\set look_up 'SELECT id, (SELECT min(n) FROM zones WHERE ST_Intersects(zone, geom)) FROM spots'
SELECT unseen > 2000 AS mostly_unseen, rechecked < 40 AS once_each FROM effort(:'look_up');
-- Without the shared cache, shapes are the transaction's own from here on.
SET frtree.cache = off;
SET work_mem = '64kB';
SELECT * FROM chosen(:'look_up');
SELECT unseen > 0 AS some_kept, rechecked > 40 AS some_not FROM effort(:'look_up');
RESET work_mem;

-- A join reads included columns from the index, unless something above it needs the geometry.
CREATE TABLE fares AS SELECT id, id % 7 AS fare, geom FROM spots;
CREATE INDEX ON fares USING frtree (geom) INCLUDE (fare);
VACUUM ANALYZE fares;
SELECT output, left(rest, 9) AS rest, kind, c.*, e.fetched < e.unseen / 2 AS few_fetches
FROM (VALUES ('sum(fare)', ''), ('sum(fare + ST_X(geom)::int)', ''), ('sum(fare)', 'WHERE fare + n > 9'),
             ('sum(fare)', 'JOIN (SELECT ST_X(geom) AS x FROM spots WHERE id < 300 OFFSET 0) s ON x = ST_X(geom)'),
             ('sum(k)', ', LATERAL (SELECT ST_X(geom)::int AS k OFFSET 0) l')) v (output, rest),
    unnest('{JOIN, LEFT JOIN}'::text[]) kind,
    format('SELECT n, %s FROM (SELECT * FROM zones WHERE n < 31 OFFSET 0) z %s fares ON ST_Intersects(zone, geom) %s GROUP BY n',
           output, kind, rest) query,
    chosen(query) c, effort(query) e;

-- A network's lines meet at their ends, or miss them by a hair.
CREATE TABLE streets AS
SELECT row_number() OVER () AS id,
       ST_MakeLine(ARRAY[ST_Point(x, y), ST_Point(x + 0.4 + east * 0.1, y + 0.5 - east * 0.1),
                         ST_Point(x + east, y + 1 - east - (x % 3) * 1e-13)]) AS line
FROM generate_series(0, 19) x, generate_series(0, 19) y, generate_series(0, 1) east;
CREATE INDEX ON streets USING frtree (line);
VACUUM ANALYZE streets;
SELECT name, c.*, e.unseen > e.rechecked AS mostly_unseen FROM unnest('{ST_Intersects, ST_Touches, ST_Covers}'::text[]) name,
    format('SELECT a.id, b.id FROM streets a JOIN streets b ON %s(a.line, b.line)', name) query,
    chosen(query) c, effort(query) e;

-- Shapes outlive a statement, but never stand for another row.
CREATE FUNCTION zone_of(at geometry) RETURNS int LANGUAGE plpgsql AS $$
BEGIN
    RETURN (SELECT min(n) FROM fresh WHERE ST_Intersects(zone, at));
END $$;
\set differences 'SELECT count(*) FROM spots WHERE id < 500 AND zone_of(geom) IS DISTINCT FROM (SELECT min(n) FROM fresh WHERE ST_Intersects(zone, geom) IS TRUE)'
BEGIN;
CREATE TABLE fresh AS SELECT * FROM zones WHERE n < 31;
CREATE INDEX ON fresh USING frtree (zone);
:differences;
SELECT * FROM effort('SELECT n FROM fresh WHERE ST_Intersects(zone, ST_SetSRID(spot(-30)::geometry, 3857)) AND n = 30');
TRUNCATE fresh;
INSERT INTO fresh SELECT n, ST_Buffer(zone, -60) FROM zones WHERE n < 31;
:differences;
UPDATE fresh SET zone = ST_Translate(zone, 50, 50);
:differences;
\set VERBOSITY sqlstate
SELECT zone_of(spot(-30)::geometry);
ROLLBACK;
