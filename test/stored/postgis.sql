-- After tables.sql, where there is PostGIS: an index of geometries, some of them empty.
CREATE EXTENSION frtree_postgis CASCADE;
CREATE FUNCTION shape(id int, k box) RETURNS geometry IMMUTABLE
    RETURN CASE WHEN id % 50 = 0 THEN 'POINT EMPTY' ELSE k::polygon::geometry END;
CREATE INDEX s_geometry ON s USING frtree (shape(id, k)) WITH (buffer_limit = 400, node_leaves = 2);
