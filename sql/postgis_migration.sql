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

-- Built-in names get their schema, and constants all their digits.
CREATE TYPE mood AS ENUM ('up', 'down');
CREATE TABLE named (k box, during tstzrange, "a + b" varchar, m mood, x float8, tags text[]);
CREATE INDEX spelled ON named USING gist (k, lower(during), (-x * 0.1234567890123456::float8), extract(year FROM upper(during) AT TIME ZONE 'UTC'))
WHERE "a + b" COLLATE "C" > 'e < f(x)' AND "a + b" NOT LIKE 'a%' AND x IN (1, 2) AND tags <> ARRAY[]::text[]
    AND "a + b" IS DISTINCT FROM 'x' AND nullif(x, 0) > 0 AND CASE x WHEN 1::float8 THEN true END AND lower(during) > '2020-02-01 00:00+00';
CREATE INDEX unspellable_1 ON named USING gist (k) WHERE m IS DISTINCT FROM 'up';
CREATE INDEX unspellable_2 ON named USING gist (k, (CASE x WHEN 1 THEN 1 END));
SELECT pg_get_indexdef('spelled'::regclass) AS before \gset
SET extra_float_digits = -5;
SELECT index, obstacle, regexp_replace(statements[1], '_\d+', '_N') AS statement FROM listed WHERE index::text ~ 'spell';
SELECT statements FROM listed WHERE index = 'spelled'::regclass \gset
RESET extra_float_digits;
\set ECHO none
SELECT unnest(:'statements'::text[]) \gexec
\set ECHO all
SELECT pg_get_indexdef('spelled'::regclass) = replace(:'before', 'USING gist', 'USING frtree') AS is_same;

-- A foreign partition has no index, at any level.
CREATE FOREIGN DATA WRAPPER regress_nowhere;
CREATE SERVER regress_archive FOREIGN DATA WRAPPER regress_nowhere;
CREATE TABLE years (year int, k box) PARTITION BY RANGE (year);
CREATE TABLE years_new PARTITION OF years FOR VALUES FROM (2020) TO (2030);
CREATE TABLE years_old PARTITION OF years FOR VALUES FROM (0) TO (2020) PARTITION BY RANGE (year);
CREATE TABLE years_kept PARTITION OF years_old FOR VALUES FROM (2010) TO (2020);
CREATE FOREIGN TABLE years_gone PARTITION OF years_old DEFAULT SERVER regress_archive;
CREATE INDEX years_k ON years USING gist (fussy(k));
COMMENT ON INDEX years_k IS 'all years';
INSERT INTO years VALUES (2015, '(1,1),(2,2)');
CREATE VIEW of_years AS
SELECT regexp_replace(relname, '\d+', 'N') AS index, indrelid::regclass AS "table", amname, indisvalid, relispartition, obj_description(indexrelid)
FROM pg_index JOIN pg_class c ON c.oid = indexrelid JOIN pg_am am ON am.oid = relam
WHERE indrelid::regclass::text ~ '^years' ORDER BY indrelid, amname, 1;
\set ECHO none
\set VERBOSITY sqlstate
\set migrate 'SELECT unnest(statements) FROM listed WHERE index::text = ''years_k'' \\gexec'
\echo A build fails.
SET application_name = failing;
:migrate
RESET application_name;
\echo An equal index is in the way.
CREATE INDEX trial ON years_new USING frtree (fussy(k));
:migrate
TABLE of_years;
\echo Nothing is.
DROP INDEX trial;
:migrate
TABLE of_years;
\set VERBOSITY default
\set ECHO all
SET client_min_messages = warning;
DROP FOREIGN DATA WRAPPER regress_nowhere CASCADE;
DROP EXTENSION btree_gist CASCADE;
