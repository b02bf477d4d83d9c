\echo Use "CREATE EXTENSION frtree_cube" to load this file. \quit

CREATE FUNCTION frtree_cube_class(internal) RETURNS internal
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;

-- The search path begins with this extension's schema, where another role may have made
-- objects with cube's names. So each of those names is written with cube's schema,
-- which replaces the marker @cube@. Built-in names are written with pg_catalog.
DO $do$ BEGIN EXECUTE pg_catalog.replace($classes$

-- The name and strategy numbers are those of GiST's class.
CREATE OPERATOR CLASS gist_cube_ops DEFAULT FOR TYPE @cube@.cube USING frtree AS
    OPERATOR 3 @cube@.&&,
    OPERATOR 6 @cube@.=,
    OPERATOR 7 @cube@.@>,
    OPERATOR 8 @cube@.<@,
    OPERATOR 16 @cube@.<#> FOR ORDER BY pg_catalog.float_ops,
    OPERATOR 17 @cube@.<-> FOR ORDER BY pg_catalog.float_ops,
    OPERATOR 18 @cube@.<=> FOR ORDER BY pg_catalog.float_ops,
    FUNCTION 1 frtree_cube_class(internal);

$classes$, '@cube@', (SELECT extnamespace::pg_catalog.regnamespace::pg_catalog.text
    FROM pg_catalog.pg_extension WHERE extname OPERATOR(pg_catalog.=) 'cube'));
END $do$;
