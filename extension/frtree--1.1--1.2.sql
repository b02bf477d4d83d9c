\echo Use "ALTER EXTENSION frtree UPDATE TO '1.2'" to load this file. \quit

CREATE FUNCTION frtree_kept_shapes()
RETURNS TABLE (index regclass, shapes bigint, bytes bigint, hits bigint)
    AS 'MODULE_PATHNAME' LANGUAGE C STRICT;
