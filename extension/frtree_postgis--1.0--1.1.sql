\echo Use "ALTER EXTENSION frtree_postgis UPDATE TO '1.1'" to load this file. \quit

-- Each class has the name, operators and strategy numbers of PostGIS's class for
-- GiST, since some tools know a spatial index by the name of its class. Renaming the
-- default class keeps the indexes that use it, and its first name stays valid.
ALTER OPERATOR FAMILY geometry_ops USING frtree RENAME TO gist_geometry_ops_2d;
ALTER OPERATOR CLASS geometry_ops USING frtree RENAME TO gist_geometry_ops_2d;
CREATE OPERATOR CLASS geometry_ops FOR TYPE geometry USING frtree FAMILY gist_geometry_ops_2d AS
    STORAGE geometry;

CREATE FUNCTION frtree_geometry_nd_class(internal) RETURNS internal
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;

CREATE OPERATOR CLASS gist_geometry_ops_nd FOR TYPE geometry USING frtree AS
    OPERATOR 3 &&&,
    OPERATOR 6 ~~=,
    OPERATOR 7 ~~,
    OPERATOR 8 @@,
    OPERATOR 13 <<->> FOR ORDER BY pg_catalog.float_ops,
    OPERATOR 20 |=| FOR ORDER BY pg_catalog.float_ops,
    FUNCTION 1 frtree_geometry_nd_class(internal),
    FUNCTION 2 geometry_gist_compress_nd(internal),
    FUNCTION 3 ST_IsEmpty(geometry);

CREATE FUNCTION frtree_geography_class(internal) RETURNS internal
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;

-- A geography is stored as a geometry is, and has no ST_IsEmpty of its own.
CREATE OPERATOR CLASS gist_geography_ops DEFAULT FOR TYPE geography USING frtree AS
    OPERATOR 3 &&,
    OPERATOR 13 <-> FOR ORDER BY pg_catalog.float_ops,
    FUNCTION 1 frtree_geography_class(internal),
    FUNCTION 2 geography_gist_compress(internal),
    FUNCTION 3 ST_IsEmpty(geometry);
