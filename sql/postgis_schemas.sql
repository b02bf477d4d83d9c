-- The extensions work from schemas of their own that are not on the search path.
SELECT current_database() AS original \gset
CREATE DATABASE regress_frtree_schemas;
\connect regress_frtree_schemas
CREATE SCHEMA gis;
CREATE SCHEMA method;
CREATE SCHEMA classes;
CREATE EXTENSION postgis SCHEMA gis;
CREATE EXTENSION frtree SCHEMA method;
CREATE EXTENSION frtree_postgis SCHEMA classes;

CREATE TABLE t AS SELECT id, gis.ST_MakePoint(id, id) AS geom FROM generate_series(1, 5000) id;
CREATE INDEX ON t USING frtree (geom);
ANALYZE t;
\set query 'SELECT id FROM t WHERE gis.ST_Intersects(geom, ''POINT(7 7)''::gis.geometry)'
EXPLAIN (COSTS OFF) :query;
:query;

ALTER EXTENSION frtree SET SCHEMA public;
ALTER EXTENSION frtree_postgis SET SCHEMA method;
\connect
INSERT INTO t VALUES (0, 'POINT(7 7)');
EXPLAIN (COSTS OFF) :query;
SELECT count(*) FROM (:query) found;
SELECT frtree_check('t_geom_idx', true);

\connect :original
DROP DATABASE regress_frtree_schemas;
