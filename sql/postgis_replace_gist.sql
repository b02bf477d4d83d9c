-- frtree.replace_gist builds frtree for a new index that it can take whole.
\i sql/postgis_prelude.psql

CREATE EXTENSION btree_gist;
CREATE EXTENSION pg_trgm;
CREATE TABLE t (id int, geom geometry, geog geography, k box, name varchar, during daterange, words tsvector);
INSERT INTO t VALUES (1, 'POINT(1 1)', 'POINT(1 1)', '(0,0),(1,1)', 'a', 'empty', 'a');
CREATE FUNCTION built(definition text) RETURNS text SET client_min_messages = warning LANGUAGE plpgsql AS $$
DECLARE
    result text;
BEGIN
    EXECUTE 'CREATE INDEX trial ON t USING ' || definition;
    result := substring(pg_get_indexdef('trial'::regclass) FROM 'USING (.*)');
    DROP INDEX trial;
    RETURN result;
END $$;
CREATE VIEW methods AS
SELECT indexname, substring(indexdef FROM 'USING (\w+)') AS method FROM pg_indexes
WHERE schemaname = 'scratch' AND tablename <> 'shapes' ORDER BY 1;

SELECT built('gist (geom)') AS by_default;
CREATE INDEX existing ON t USING gist (geom);
SET frtree.replace_gist = on;
SELECT built(definition) FROM unnest(ARRAY[
    'GIST ("geom")', 'gist (geom public.gist_geometry_ops_2d)', 'gist (geom gist_geometry_ops_nd)', 'gist (geog)',
    'gist ((geom::geography))', 'gist (k box_ops) WITH (fillfactor = 90) WHERE id > 0',
    'gist (name COLLATE "POSIX", id gist_int4_ops, geom, during) INCLUDE (k)', 'gist (geom) INCLUDE (name, geom)',
    -- Those that stay.
    'gist (geom, words)', 'gist (geom, name gist_trgm_ops)', 'gist (during)', 'gist (geom, k)',
    'gist (geom gist_geometry_ops_nd, id, name, during)', 'spgist (geom)']) definition;

-- A faulty statement gets the server's own error.
CREATE INDEX ON t USING gist (nothing);
CREATE INDEX ON t USING gist (k gist_geometry_ops_2d);
CREATE INDEX ON t USING gist (k box_compact_ops);
CREATE INDEX ON t USING gist (k) INCLUDE ((id + 1));
CREATE UNIQUE INDEX ON t USING gist (k);
CREATE INDEX ON nowhere USING gist (k);
SET ROLE pg_monitor;
CREATE INDEX ON t USING gist (k);
RESET ROLE;

-- It says what it does, and leaves a cached statement as it was.
CREATE INDEX CONCURRENTLY replaced ON t USING gist (k);
CREATE PROCEDURE add_index() LANGUAGE plpgsql AS $$BEGIN CREATE INDEX ON t USING gist (geog); END$$;
CALL add_index();
SET frtree.replace_gist = off;
CALL add_index();
SET frtree.replace_gist = on;

-- An index that exists stays GiST through every rebuild, and so do copies and constraints.
CREATE INDEX IF NOT EXISTS existing ON t USING gist (geom);
REINDEX TABLE t;
REINDEX INDEX CONCURRENTLY existing;
CLUSTER t USING existing;
ALTER TABLE t ALTER geom TYPE geometry(Point) USING ST_Centroid(geom);
CREATE TABLE copied (LIKE t INCLUDING INDEXES, EXCLUDE USING gist (k WITH &&));
TABLE methods;
DROP TABLE t, copied;

-- The parts of a partitioned index share a method.
CREATE TABLE parted (id int, a box, b box, c box) PARTITION BY LIST (id);
CREATE TABLE part_1 PARTITION OF parted FOR VALUES IN (1);
SET frtree.replace_gist = off;
CREATE INDEX parted_a ON ONLY parted USING gist (a);
CREATE INDEX part_1_b ON part_1 USING gist (b);
SET frtree.replace_gist = on;
CREATE INDEX part_1_a ON part_1 USING gist (a);
ALTER INDEX parted_a ATTACH PARTITION part_1_a;
CREATE INDEX parted_b ON parted USING gist (b);
CREATE INDEX parted_c ON ONLY parted USING gist (c);
CREATE INDEX part_1_c ON part_1 USING gist (c);
ALTER INDEX parted_c ATTACH PARTITION part_1_c;
CREATE TABLE part_2 PARTITION OF parted FOR VALUES IN (2);
TABLE methods;
DROP EXTENSION btree_gist, pg_trgm;
