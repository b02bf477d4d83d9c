\echo Use "ALTER EXTENSION frtree UPDATE TO '1.1'" to load this file. \quit

-- More kinds of further column.

CREATE FUNCTION frtree_enum_class(internal) RETURNS internal
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION frtree_numeric_class(internal) RETURNS internal
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION frtree_uuid_class(internal) RETURNS internal
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION frtree_uuid_compact_class(internal) RETURNS internal
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION frtree_text_class(internal) RETURNS internal
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION frtree_range_class(internal) RETURNS internal
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION frtree_numrange_class(internal) RETURNS internal
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;

CREATE OPERATOR CLASS bool_ops DEFAULT FOR TYPE boolean USING frtree AS
    OPERATOR 1 <,
    OPERATOR 2 <=,
    OPERATOR 3 =,
    OPERATOR 4 >=,
    OPERATOR 5 >,
    OPERATOR 19 <>,
    FUNCTION 1 frtree_integer_class(internal);

CREATE OPERATOR CLASS numeric_ops DEFAULT FOR TYPE numeric USING frtree AS
    OPERATOR 1 <,
    OPERATOR 2 <=,
    OPERATOR 3 =,
    OPERATOR 4 >=,
    OPERATOR 5 >,
    OPERATOR 19 <>,
    FUNCTION 1 frtree_numeric_class(internal);

CREATE OPERATOR CLASS enum_ops DEFAULT FOR TYPE anyenum USING frtree AS
    OPERATOR 3 =,
    OPERATOR 19 <>,
    FUNCTION 1 frtree_enum_class(internal);

CREATE OPERATOR CLASS uuid_ops DEFAULT FOR TYPE uuid USING frtree AS
    OPERATOR 3 =,
    OPERATOR 19 <>,
    FUNCTION 1 frtree_uuid_class(internal);

CREATE OPERATOR CLASS uuid_compact_ops FOR TYPE uuid USING frtree AS
    OPERATOR 3 =,
    OPERATOR 19 <>,
    FUNCTION 1 frtree_uuid_compact_class(internal);

CREATE OPERATOR CLASS text_ops DEFAULT FOR TYPE text USING frtree AS
    OPERATOR 3 =,
    OPERATOR 19 <>,
    FUNCTION 1 frtree_text_class(internal);

-- Ranges, with GiST's strategy numbers.

CREATE OPERATOR CLASS int4range_ops DEFAULT FOR TYPE int4range USING frtree AS
    OPERATOR 1 << (anyrange, anyrange),
    OPERATOR 2 &< (anyrange, anyrange),
    OPERATOR 3 && (anyrange, anyrange),
    OPERATOR 4 &> (anyrange, anyrange),
    OPERATOR 5 >> (anyrange, anyrange),
    OPERATOR 6 -|- (anyrange, anyrange),
    OPERATOR 7 @> (anyrange, anyrange),
    OPERATOR 8 <@ (anyrange, anyrange),
    OPERATOR 16 @> (anyrange, anyelement),
    OPERATOR 18 = (anyrange, anyrange),
    OPERATOR 19 <> (anyrange, anyrange),
    FUNCTION 1 frtree_range_class(internal);

CREATE OPERATOR CLASS int8range_ops DEFAULT FOR TYPE int8range USING frtree AS
    OPERATOR 1 << (anyrange, anyrange),
    OPERATOR 2 &< (anyrange, anyrange),
    OPERATOR 3 && (anyrange, anyrange),
    OPERATOR 4 &> (anyrange, anyrange),
    OPERATOR 5 >> (anyrange, anyrange),
    OPERATOR 6 -|- (anyrange, anyrange),
    OPERATOR 7 @> (anyrange, anyrange),
    OPERATOR 8 <@ (anyrange, anyrange),
    OPERATOR 16 @> (anyrange, anyelement),
    OPERATOR 18 = (anyrange, anyrange),
    OPERATOR 19 <> (anyrange, anyrange),
    FUNCTION 1 frtree_range_class(internal);

CREATE OPERATOR CLASS numrange_ops DEFAULT FOR TYPE numrange USING frtree AS
    OPERATOR 1 << (anyrange, anyrange),
    OPERATOR 2 &< (anyrange, anyrange),
    OPERATOR 3 && (anyrange, anyrange),
    OPERATOR 4 &> (anyrange, anyrange),
    OPERATOR 5 >> (anyrange, anyrange),
    OPERATOR 6 -|- (anyrange, anyrange),
    OPERATOR 7 @> (anyrange, anyrange),
    OPERATOR 8 <@ (anyrange, anyrange),
    OPERATOR 16 @> (anyrange, anyelement),
    OPERATOR 18 = (anyrange, anyrange),
    OPERATOR 19 <> (anyrange, anyrange),
    FUNCTION 1 frtree_numrange_class(internal);

CREATE OPERATOR CLASS daterange_ops DEFAULT FOR TYPE daterange USING frtree AS
    OPERATOR 1 << (anyrange, anyrange),
    OPERATOR 2 &< (anyrange, anyrange),
    OPERATOR 3 && (anyrange, anyrange),
    OPERATOR 4 &> (anyrange, anyrange),
    OPERATOR 5 >> (anyrange, anyrange),
    OPERATOR 6 -|- (anyrange, anyrange),
    OPERATOR 7 @> (anyrange, anyrange),
    OPERATOR 8 <@ (anyrange, anyrange),
    OPERATOR 16 @> (anyrange, anyelement),
    OPERATOR 18 = (anyrange, anyrange),
    OPERATOR 19 <> (anyrange, anyrange),
    FUNCTION 1 frtree_range_class(internal);

CREATE OPERATOR CLASS tsrange_ops DEFAULT FOR TYPE tsrange USING frtree AS
    OPERATOR 1 << (anyrange, anyrange),
    OPERATOR 2 &< (anyrange, anyrange),
    OPERATOR 3 && (anyrange, anyrange),
    OPERATOR 4 &> (anyrange, anyrange),
    OPERATOR 5 >> (anyrange, anyrange),
    OPERATOR 6 -|- (anyrange, anyrange),
    OPERATOR 7 @> (anyrange, anyrange),
    OPERATOR 8 <@ (anyrange, anyrange),
    OPERATOR 16 @> (anyrange, anyelement),
    OPERATOR 18 = (anyrange, anyrange),
    OPERATOR 19 <> (anyrange, anyrange),
    FUNCTION 1 frtree_range_class(internal);

-- More operators for the classes of 1.0.

ALTER OPERATOR FAMILY tstzrange_ops USING frtree ADD
    OPERATOR 1 << (anyrange, anyrange),
    OPERATOR 2 &< (anyrange, anyrange),
    OPERATOR 4 &> (anyrange, anyrange),
    OPERATOR 5 >> (anyrange, anyrange),
    OPERATOR 6 -|- (anyrange, anyrange),
    OPERATOR 18 = (anyrange, anyrange),
    OPERATOR 19 <> (anyrange, anyrange);

ALTER OPERATOR FAMILY integer_ops USING frtree ADD
    OPERATOR 19 <> (int2, int2),
    OPERATOR 19 <> (int2, int4),
    OPERATOR 19 <> (int2, int8),
    OPERATOR 19 <> (int4, int2),
    OPERATOR 19 <> (int4, int4),
    OPERATOR 19 <> (int4, int8),
    OPERATOR 19 <> (int8, int2),
    OPERATOR 19 <> (int8, int4),
    OPERATOR 19 <> (int8, int8);

ALTER OPERATOR FAMILY float_ops USING frtree ADD
    OPERATOR 19 <> (float4, float4),
    OPERATOR 19 <> (float4, float8),
    OPERATOR 19 <> (float8, float4),
    OPERATOR 19 <> (float8, float8);

ALTER OPERATOR FAMILY datetime_ops USING frtree ADD
    OPERATOR 19 <> (date, date),
    OPERATOR 19 <> (date, timestamp),
    OPERATOR 19 <> (date, timestamptz),
    OPERATOR 19 <> (timestamp, date),
    OPERATOR 19 <> (timestamp, timestamp),
    OPERATOR 19 <> (timestamp, timestamptz),
    OPERATOR 19 <> (timestamptz, date),
    OPERATOR 19 <> (timestamptz, timestamp),
    OPERATOR 19 <> (timestamptz, timestamptz);

-- Inspection.

CREATE FUNCTION frtree_has_srid(index regclass, srid integer) RETURNS boolean
    AS 'MODULE_PATHNAME' LANGUAGE C STRICT;

CREATE FUNCTION frtree_extent(index regclass) RETURNS box
    AS 'MODULE_PATHNAME' LANGUAGE C STRICT;

-- Under this search path, the statements qualify every name that a user has made.
CREATE FUNCTION frtree_migration()
RETURNS TABLE (index regclass, bytes bigint, statements text[], obstacle text,
               locking_statements text[], lost_operators regoperator[])
    AS 'MODULE_PATHNAME' LANGUAGE C STRICT SET search_path = pg_catalog;
