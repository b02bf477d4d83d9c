\echo Use "CREATE EXTENSION frtree_postgis" to load this file. \quit

CREATE FUNCTION frtree_geometry_class(internal) RETURNS internal
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;

-- The operators and strategy numbers of gist_geometry_ops_2d.
CREATE OPERATOR CLASS geometry_ops DEFAULT FOR TYPE geometry USING frtree AS
    OPERATOR 1 <<,
    OPERATOR 2 &<,
    OPERATOR 3 &&,
    OPERATOR 4 &>,
    OPERATOR 5 >>,
    OPERATOR 6 ~=,
    OPERATOR 7 ~,
    OPERATOR 8 @,
    OPERATOR 9 &<|,
    OPERATOR 10 <<|,
    OPERATOR 11 |>>,
    OPERATOR 12 |&>,
    OPERATOR 13 <-> FOR ORDER BY pg_catalog.float_ops,
    OPERATOR 14 <#> FOR ORDER BY pg_catalog.float_ops,
    FUNCTION 1 frtree_geometry_class(internal),
    FUNCTION 2 geometry_gist_compress_2d(internal),
    FUNCTION 3 ST_IsEmpty(geometry);
