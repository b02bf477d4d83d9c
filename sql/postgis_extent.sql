-- ST_EstimatedExtent answers from an frtree index, once the library is loaded.
\i sql/postgis_prelude.psql

CREATE TABLE "Places" (id int, geom geometry, geog geography);
INSERT INTO "Places" SELECT i, ST_Point(5 + i % 100 / 100.0, 50 + i / 100 / 100.0) FROM generate_series(1, 9999) i;
INSERT INTO "Places" VALUES (0, 'POINT(-61.5 16.25)'), (0, 'POINT EMPTY');
CREATE INDEX places_geom ON "Places" USING frtree (id, geom);
CREATE FUNCTION in_plpgsql() RETURNS box2d LANGUAGE plpgsql AS $$BEGIN RETURN ST_EstimatedExtent('Places', 'geom'); END$$;
CREATE FUNCTION in_sql() RETURNS box2d SECURITY DEFINER RETURN ST_EstimatedExtent('scratch', 'Places', 'geom');

-- There are no statistics yet, and no warning about that.
SELECT ST_EstimatedExtent('scratch', 'Places', 'geom', true), in_plpgsql(), in_sql();
SHOW client_min_messages;
ANALYZE "Places";
INSERT INTO "Places" VALUES (0, 'POINT(20.1 60.1)');
SELECT e, (SELECT count(*) FROM "Places" WHERE NOT geom @ e::geometry AND NOT ST_IsEmpty(geom)) AS rows_outside
FROM in_plpgsql() e;

-- PostGIS answers as before where no index has the x and y of every row.
CREATE FUNCTION sees_new_row(relation text, "column" text DEFAULT 'geom') RETURNS bool
SET client_min_messages = error
RETURN coalesce(ST_XMax(ST_EstimatedExtent(relation, "column")) > 20, false);
DROP INDEX places_geom;
CREATE INDEX ON "Places" USING frtree (geom) WHERE id = 0;
CREATE INDEX ON "Places" USING frtree (ST_Centroid(geom));
CREATE INDEX places_geog ON "Places" USING frtree (geog);
SELECT sees_new_row('Places');
SELECT frtree_extent('places_geog');
CREATE INDEX ON "Places" USING frtree (geom gist_geometry_ops_nd);
SELECT sees_new_row('Places');
CREATE TABLE heir () INHERITS ("Places");
SELECT sees_new_row('Places'), ST_XMax(ST_EstimatedExtent('scratch', 'Places', 'geom', true)) > 20 AS parent_only;
SELECT ST_EstimatedExtent('nowhere', 'geom');

CREATE TABLE parted (id int, geom geometry) PARTITION BY LIST (id);
CREATE TABLE part_1 PARTITION OF parted FOR VALUES IN (1);
CREATE TABLE part_2 PARTITION OF parted FOR VALUES IN (2);
CREATE INDEX ON parted USING frtree (geom);
SELECT ST_EstimatedExtent('parted', 'geom');
INSERT INTO parted VALUES (1, 'POINT(1 2)'), (2, 'POINT(3 4)');
SELECT ST_EstimatedExtent('parted', 'geom'), ST_EstimatedExtent('part_2', 'geom');

-- Releases of PostGIS differ on who may ask; frtree answers those whom GiST does.
CREATE FUNCTION outcome(relation text) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    RETURN ST_EstimatedExtent('scratch', relation, 'geom');
EXCEPTION WHEN OTHERS THEN
    RETURN SQLSTATE;
END $$;
CREATE TABLE with_gist AS TABLE part_2;
CREATE INDEX ON with_gist USING gist (geom);
SET ROLE pg_monitor;
SELECT outcome('part_2') = outcome('with_gist') AS as_with_gist;
RESET ROLE;
BEGIN;
REVOKE ALL ON FUNCTION ST_EstimatedExtent(text, text, text) FROM PUBLIC;
SET ROLE pg_monitor;
SELECT outcome('part_2');
ROLLBACK;

-- A function of the same name is not PostGIS's.
CREATE FUNCTION ST_EstimatedExtent(text, text) RETURNS text SECURITY DEFINER RETURN 'mine';
SELECT ST_EstimatedExtent('parted', 'geom');
