-- The statements of frtree_migration() replace GiST indexes, and keep all else about them.
\i sql/postgis_prelude.psql

CREATE EXTENSION btree_gist;
CREATE TABLE t AS
SELECT id, geom, 'n' || id % 5 AS "Name", square(spot(id)) AS k, ''::tsvector AS words FROM shapes WHERE id <= 1000;
CREATE INDEX plain ON t USING gist (geom) WITH (fillfactor = 80);
COMMENT ON INDEX plain IS 'it''s the main one';
ALTER TABLE t CLUSTER ON plain;
CREATE INDEX "odd $$ ' name" ON t USING gist ("Name" COLLATE "POSIX", geom gist_geometry_ops_nd) INCLUDE (id) WHERE id > 5;
CREATE INDEX computed ON t USING gist (ST_Centroid(geom), (id + 1));
ALTER INDEX computed ALTER 1 SET STATISTICS 7;
CREATE INDEX with_words ON t USING gist (geom, words);
CREATE INDEX not_spatial ON t USING gist (id);
CREATE INDEX with_text ON t USING gist (geom) INCLUDE ("Name");
CREATE TEMP TABLE passing (k box);
CREATE INDEX ON passing USING gist (k);
ALTER TABLE t ADD CONSTRAINT apart EXCLUDE USING gist (geom WITH &&, id WITH =) WHERE (id > 1) DEFERRABLE INITIALLY DEFERRED;
COMMENT ON CONSTRAINT apart ON t IS 'no twins';
CREATE TABLE plots (k box, owner int, EXCLUDE USING gist (k WITH &&, owner WITH <>));
CREATE TABLE owned (k box);
CREATE INDEX ON owned USING gist (k);
ALTER EXTENSION btree_gist ADD TABLE owned;

CREATE TABLE parted (id int, k box) PARTITION BY RANGE (id);
CREATE TABLE part_1 PARTITION OF parted FOR VALUES FROM (0) TO (500);
CREATE TABLE part_2 PARTITION OF parted DEFAULT PARTITION BY RANGE (id);
CREATE TABLE part_3 (k box, id int);
ALTER TABLE part_2 ATTACH PARTITION part_3 DEFAULT;
INSERT INTO parted SELECT id, k FROM t;
CREATE INDEX parted_k ON parted USING gist (k);
CREATE INDEX incomplete ON ONLY parted USING gist (center(k));

CREATE VIEW listed AS SELECT m.* FROM frtree_migration() m JOIN pg_class ON oid = index
WHERE relnamespace IN ('scratch'::regnamespace, pg_my_temp_schema()) ORDER BY index;
CREATE VIEW indexes AS
SELECT pg_get_indexdef(indexrelid) AS definition, indisvalid AS valid, indisclustered AS clustered,
       obj_description(indexrelid) AS comment, pg_partition_root(indexrelid) AS root
FROM pg_index WHERE indrelid::regclass::text ~ '^(t|part.*|plots)$' ORDER BY indexrelid::regclass::text COLLATE "C";

\pset format unaligned
SELECT index, bytes > 0 AS has_size, obstacle, cardinality(lost_operators) > 0 AS loses FROM listed;
SELECT bytes = pg_relation_size('part_1_k_idx') + pg_relation_size('part_3_k_idx') AS sums_partitions
FROM listed WHERE index = 'parted_k'::regclass;
SELECT lost_operators FROM listed WHERE index = 'computed'::regclass;
SELECT regexp_replace(unnest(statements || locking_statements), '(frtree|gist)_\d+', '\1_N', 'g') AS statement FROM listed;

-- The catalogs decide what frtree can take.
BEGIN;
ALTER OPERATOR FAMILY integer_ops USING frtree DROP OPERATOR 19 (int4, int4);
ALTER EXTENSION frtree_postgis DROP OPERATOR CLASS gist_geometry_ops_nd USING frtree;
DROP OPERATOR CLASS gist_geometry_ops_nd USING frtree;
SELECT index, obstacle FROM listed WHERE index::text ~ 'odd|plots';
ROLLBACK;

\set ECHO none
\echo A build that fails costs no GiST index, though psql goes on, and the next run clears up.
CREATE FUNCTION fussy(k box) RETURNS box IMMUTABLE LANGUAGE plpgsql AS $$
BEGIN
    ASSERT current_setting('application_name') <> 'failing';
    RETURN k;
END $$;
CREATE INDEX fussy ON t USING gist (fussy(k));
CREATE INDEX parted_fussy ON parted USING gist (fussy(k));
\set VERBOSITY sqlstate
SET application_name = failing;
SELECT unnest(statements) FROM listed WHERE index::text ~ 'fussy' \gexec
RESET application_name;
\set VERBOSITY default
SELECT index FROM listed WHERE index::text ~ 'fussy';

\echo A run that was stopped before its last statement is finished.
SELECT unnest(trim_array(statements, 1)) FROM listed WHERE index = 'plain'::regclass \gexec
SELECT cardinality(statements) AS remaining FROM listed WHERE index::text ~ '^gist_';

\echo The rest, under another search path.
SET client_min_messages = warning;
SET search_path = '';
SELECT unnest(statements || locking_statements) FROM scratch.listed \gexec
SET search_path = scratch, public;
\set ECHO all
TABLE indexes;
SELECT index FROM listed;
SELECT pg_get_constraintdef(oid), obj_description(oid) FROM pg_constraint WHERE conname = 'apart';
SELECT attstattarget, (SELECT count(*) FROM pg_stats WHERE tablename = 'computed') AS analysed
FROM pg_attribute WHERE attrelid = 'computed'::regclass AND attnum = 1;
SELECT * FROM compare($$SELECT id FROM parted WHERE k && '(0,0),(5000,5000)'$$);
SET client_min_messages = warning;
DROP EXTENSION btree_gist CASCADE;
