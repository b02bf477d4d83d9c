\echo Use "CREATE EXTENSION frtree_cube" to load this file. \quit

CREATE FUNCTION frtree_cube_class(internal) RETURNS internal
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;

-- The name and strategy numbers are those of GiST's class.
CREATE OPERATOR CLASS gist_cube_ops DEFAULT FOR TYPE cube USING frtree AS
    OPERATOR 3 &&,
    OPERATOR 6 =,
    OPERATOR 7 @>,
    OPERATOR 8 <@,
    OPERATOR 16 <#> FOR ORDER BY pg_catalog.float_ops,
    OPERATOR 17 <-> FOR ORDER BY pg_catalog.float_ops,
    OPERATOR 18 <=> FOR ORDER BY pg_catalog.float_ops,
    FUNCTION 1 frtree_cube_class(internal);
