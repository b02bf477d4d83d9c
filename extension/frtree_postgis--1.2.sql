\echo Use "CREATE EXTENSION frtree_postgis" to load this file. \quit

CREATE FUNCTION frtree_geometry_class(internal) RETURNS internal
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION frtree_geometry_nd_class(internal) RETURNS internal
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION frtree_geography_class(internal) RETURNS internal
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;

-- The search path begins with this extension's schema, where another role may have made
-- objects with PostGIS's names. So each of those names is written with PostGIS's schema,
-- which replaces the marker @postgis@. Built-in names are written with pg_catalog.
DO $do$ BEGIN EXECUTE pg_catalog.replace($classes$

-- Each class has the name, operators and strategy numbers of PostGIS's class for
-- GiST, since some tools know a spatial index by the name of its class.
CREATE OPERATOR CLASS gist_geometry_ops_2d DEFAULT FOR TYPE @postgis@.geometry USING frtree AS
    OPERATOR 1 @postgis@.<<,
    OPERATOR 2 @postgis@.&<,
    OPERATOR 3 @postgis@.&&,
    OPERATOR 4 @postgis@.&>,
    OPERATOR 5 @postgis@.>>,
    OPERATOR 6 @postgis@.~=,
    OPERATOR 7 @postgis@.~,
    OPERATOR 8 @postgis@.@,
    OPERATOR 9 @postgis@.&<|,
    OPERATOR 10 @postgis@.<<|,
    OPERATOR 11 @postgis@.|>>,
    OPERATOR 12 @postgis@.|&>,
    OPERATOR 13 @postgis@.<-> FOR ORDER BY pg_catalog.float_ops,
    OPERATOR 14 @postgis@.<#> FOR ORDER BY pg_catalog.float_ops,
    FUNCTION 1 frtree_geometry_class(internal),
    FUNCTION 2 @postgis@.geometry_gist_compress_2d(internal),
    FUNCTION 3 @postgis@.ST_IsEmpty(@postgis@.geometry);

-- The name that the default class had in release 1.0.
CREATE OPERATOR CLASS geometry_ops FOR TYPE @postgis@.geometry
USING frtree FAMILY gist_geometry_ops_2d AS
    STORAGE @postgis@.geometry;

CREATE OPERATOR CLASS gist_geometry_ops_nd FOR TYPE @postgis@.geometry USING frtree AS
    OPERATOR 3 @postgis@.&&&,
    OPERATOR 6 @postgis@.~~=,
    OPERATOR 7 @postgis@.~~,
    OPERATOR 8 @postgis@.@@,
    OPERATOR 13 @postgis@.<<->> FOR ORDER BY pg_catalog.float_ops,
    OPERATOR 20 @postgis@.|=| FOR ORDER BY pg_catalog.float_ops,
    FUNCTION 1 frtree_geometry_nd_class(internal),
    FUNCTION 2 @postgis@.geometry_gist_compress_nd(internal),
    FUNCTION 3 @postgis@.ST_IsEmpty(@postgis@.geometry);

-- A geography is stored as a geometry is, and has no ST_IsEmpty of its own.
CREATE OPERATOR CLASS gist_geography_ops DEFAULT FOR TYPE @postgis@.geography USING frtree AS
    OPERATOR 3 @postgis@.&&,
    OPERATOR 13 @postgis@.<-> FOR ORDER BY pg_catalog.float_ops,
    FUNCTION 1 frtree_geography_class(internal),
    FUNCTION 2 @postgis@.geography_gist_compress(internal),
    FUNCTION 3 @postgis@.ST_IsEmpty(@postgis@.geometry);

$classes$, '@postgis@', (SELECT extnamespace::pg_catalog.regnamespace::pg_catalog.text
    FROM pg_catalog.pg_extension WHERE extname OPERATOR(pg_catalog.=) 'postgis'));
END $do$;
