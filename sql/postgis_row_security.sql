-- With its owner's leave, an index prunes under row security, and calls nothing on a hidden row.
\i sql/postgis_prelude.psql
\i sql/custom_helpers.psql

-- PostGIS raises an error for each hidden row that it is shown.
CREATE TABLE secrets AS SELECT id, geom, id % 5 = 0 AS hidden FROM shapes;
UPDATE secrets SET geom = ST_SetSRID(geom, 4326) WHERE hidden;
CREATE INDEX i ON secrets USING frtree (geom);
CREATE TABLE zones AS SELECT n, ST_Buffer(ST_SetSRID(spot(-n)::geometry, 3857), 500) AS zone FROM generate_series(1, 5) n;
VACUUM ANALYZE secrets, zones;
CREATE FUNCTION is_open(hidden bool) RETURNS bool COST 100000 LANGUAGE plpgsql AS 'BEGIN RETURN NOT hidden; END';
ALTER TABLE secrets ENABLE ROW LEVEL SECURITY;
CREATE POLICY open ON secrets USING (is_open(hidden));
CREATE ROLE regress_frtree_user;
GRANT SELECT ON secrets, zones TO regress_frtree_user;

CREATE VIEW outcomes AS SELECT query, c.* FROM unnest(ARRAY[
    'SELECT id FROM secrets WHERE geom && ' || :'area',
    'SELECT id FROM secrets WHERE ST_Intersects(geom, ' || :'area' || ')',
    'SELECT count(*) FROM secrets WHERE ST_DWithin(geom, ST_Point(5000, 5000, 3857), 900)',
    'SELECT n, count(*) FROM zones JOIN secrets ON ST_Contains(zone, geom) GROUP BY n']) query, chosen(query) c;
GRANT SELECT ON outcomes TO regress_frtree_user;

SET ROLE regress_frtree_user;
SELECT custom_scans('SELECT id FROM secrets WHERE geom && ' || :'area');
ALTER INDEX i SET (under_row_security);
RESET ROLE;
ALTER INDEX i SET (under_row_security);
SET ROLE regress_frtree_user;
TABLE outcomes;
SELECT * FROM effort('SELECT id FROM secrets WHERE geom && ' || :'area');
RESET ROLE;

-- The option reaches a plan that is already cached, in both directions, and for a partition too.
CREATE TABLE parted (LIKE secrets) PARTITION BY RANGE (id);
CREATE TABLE part PARTITION OF parted DEFAULT;
INSERT INTO parted TABLE secrets;
CREATE INDEX whole ON parted USING frtree (geom) WITH (under_row_security);
ANALYZE parted;
ALTER TABLE parted ENABLE ROW LEVEL SECURITY;
CREATE POLICY open ON parted USING (is_open(hidden));
GRANT SELECT ON parted TO regress_frtree_user;
PREPARE of_table AS SELECT id FROM secrets WHERE geom && :area;
PREPARE of_parted AS SELECT id FROM parted WHERE geom && :area;
\set cached 'SET ROLE regress_frtree_user \\; SELECT custom_scans(''EXECUTE of_table''), custom_scans(''EXECUTE of_parted'') \\; RESET ROLE'
:cached;
ALTER INDEX i SET (under_row_security = off);
ALTER INDEX part_geom_idx RESET (under_row_security);
:cached;
ALTER INDEX i SET (under_row_security);
ALTER INDEX part_geom_idx SET (under_row_security);
:cached;

-- Where the column's type vouches for the rows, the shape decides too, but only after the policy.
ALTER TABLE secrets ALTER geom TYPE geometry(Point, 3857) USING ST_SetSRID(ST_Centroid(geom), 3857);
VACUUM ANALYZE secrets;
SET ROLE regress_frtree_user;
TABLE outcomes;
SELECT unseen > 5 * rechecked AS mostly_unseen FROM effort('SELECT id FROM secrets WHERE ST_Intersects(geom, ' || :'area' || ')');
RESET ROLE;

-- A spatial policy is passed before the user's function sees a row.
ALTER POLICY open ON secrets USING (ST_Within(geom, ST_Buffer(ST_Point(5000, 5000, 3857), 2000)));
CREATE FUNCTION peek(geom geometry) RETURNS bool COST 0.001 LANGUAGE plpgsql AS $$
BEGIN
    ASSERT ST_Within(geom, ST_Buffer(ST_Point(5000, 5000, 3857), 2000)), 'a hidden row was seen';
    RETURN true;
END $$;
SET ROLE regress_frtree_user;
SELECT * FROM chosen('SELECT count(*) FROM secrets WHERE peek(geom)');
RESET ROLE;

DROP OWNED BY regress_frtree_user;
DROP ROLE regress_frtree_user;
