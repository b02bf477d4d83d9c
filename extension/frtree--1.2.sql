\echo Use "CREATE EXTENSION frtree" to load this file. \quit

CREATE FUNCTION frtree_handler(internal) RETURNS index_am_handler
    AS 'MODULE_PATHNAME' LANGUAGE C;

CREATE ACCESS METHOD frtree TYPE INDEX HANDLER frtree_handler;
COMMENT ON ACCESS METHOD frtree IS 'compressed, write-optimised spatial index';

-- Each of these returns the C description of a kind of key.

CREATE FUNCTION frtree_box_class(internal) RETURNS internal
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION frtree_box_compact_class(internal) RETURNS internal
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION frtree_point_class(internal) RETURNS internal
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION frtree_point_compact_class(internal) RETURNS internal
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION frtree_polygon_class(internal) RETURNS internal
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION frtree_circle_class(internal) RETURNS internal
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION frtree_integer_class(internal) RETURNS internal
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION frtree_float_class(internal) RETURNS internal
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION frtree_datetime_class(internal) RETURNS internal
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION frtree_tstzrange_class(internal) RETURNS internal
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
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

-- Spatial classes, with GiST's strategy numbers.

CREATE OPERATOR CLASS box_ops DEFAULT FOR TYPE box USING frtree AS
    OPERATOR 1 <<,
    OPERATOR 2 &<,
    OPERATOR 3 &&,
    OPERATOR 4 &>,
    OPERATOR 5 >>,
    OPERATOR 6 ~=,
    OPERATOR 7 @>,
    OPERATOR 8 <@,
    OPERATOR 9 &<|,
    OPERATOR 10 <<|,
    OPERATOR 11 |>>,
    OPERATOR 12 |&>,
    OPERATOR 15 <-> (box, point) FOR ORDER BY pg_catalog.float_ops,
    FUNCTION 1 frtree_box_class(internal);

CREATE OPERATOR CLASS box_compact_ops FOR TYPE box USING frtree AS
    OPERATOR 1 <<,
    OPERATOR 2 &<,
    OPERATOR 3 &&,
    OPERATOR 4 &>,
    OPERATOR 5 >>,
    OPERATOR 6 ~=,
    OPERATOR 7 @>,
    OPERATOR 8 <@,
    OPERATOR 9 &<|,
    OPERATOR 10 <<|,
    OPERATOR 11 |>>,
    OPERATOR 12 |&>,
    OPERATOR 15 <-> (box, point) FOR ORDER BY pg_catalog.float_ops,
    FUNCTION 1 frtree_box_compact_class(internal);

CREATE OPERATOR CLASS point_ops DEFAULT FOR TYPE point USING frtree AS
    OPERATOR 1 <<,
    OPERATOR 5 >>,
    OPERATOR 6 ~=,
    OPERATOR 10 <<|,
    OPERATOR 11 |>>,
    OPERATOR 28 <@ (point, box),
    OPERATOR 29 <^,
    OPERATOR 30 >^,
    OPERATOR 48 <@ (point, polygon),
    OPERATOR 68 <@ (point, circle),
    OPERATOR 15 <-> (point, point) FOR ORDER BY pg_catalog.float_ops,
    FUNCTION 1 frtree_point_class(internal);

CREATE OPERATOR CLASS point_compact_ops FOR TYPE point USING frtree AS
    OPERATOR 1 <<,
    OPERATOR 5 >>,
    OPERATOR 6 ~=,
    OPERATOR 10 <<|,
    OPERATOR 11 |>>,
    OPERATOR 28 <@ (point, box),
    OPERATOR 29 <^,
    OPERATOR 30 >^,
    OPERATOR 48 <@ (point, polygon),
    OPERATOR 68 <@ (point, circle),
    OPERATOR 15 <-> (point, point) FOR ORDER BY pg_catalog.float_ops,
    FUNCTION 1 frtree_point_compact_class(internal);

CREATE OPERATOR CLASS poly_ops DEFAULT FOR TYPE polygon USING frtree AS
    OPERATOR 1 <<,
    OPERATOR 2 &<,
    OPERATOR 3 &&,
    OPERATOR 4 &>,
    OPERATOR 5 >>,
    OPERATOR 6 ~=,
    OPERATOR 7 @>,
    OPERATOR 8 <@,
    OPERATOR 9 &<|,
    OPERATOR 10 <<|,
    OPERATOR 11 |>>,
    OPERATOR 12 |&>,
    OPERATOR 15 <-> (polygon, point) FOR ORDER BY pg_catalog.float_ops,
    FUNCTION 1 frtree_polygon_class(internal);

CREATE OPERATOR CLASS circle_ops DEFAULT FOR TYPE circle USING frtree AS
    OPERATOR 1 <<,
    OPERATOR 2 &<,
    OPERATOR 3 &&,
    OPERATOR 4 &>,
    OPERATOR 5 >>,
    OPERATOR 6 ~=,
    OPERATOR 7 @>,
    OPERATOR 8 <@,
    OPERATOR 9 &<|,
    OPERATOR 10 <<|,
    OPERATOR 11 |>>,
    OPERATOR 12 |&>,
    OPERATOR 15 <-> (circle, point) FOR ORDER BY pg_catalog.float_ops,
    FUNCTION 1 frtree_circle_class(internal);

-- Further axes.  The types of a family compare with each other.

CREATE OPERATOR FAMILY integer_ops USING frtree;

CREATE OPERATOR CLASS int2_ops DEFAULT FOR TYPE int2
USING frtree FAMILY integer_ops AS
    OPERATOR 1 < (int2, int2),
    OPERATOR 2 <= (int2, int2),
    OPERATOR 3 = (int2, int2),
    OPERATOR 4 >= (int2, int2),
    OPERATOR 5 > (int2, int2),
    OPERATOR 1 < (int2, int4),
    OPERATOR 2 <= (int2, int4),
    OPERATOR 3 = (int2, int4),
    OPERATOR 4 >= (int2, int4),
    OPERATOR 5 > (int2, int4),
    OPERATOR 1 < (int2, int8),
    OPERATOR 2 <= (int2, int8),
    OPERATOR 3 = (int2, int8),
    OPERATOR 4 >= (int2, int8),
    OPERATOR 5 > (int2, int8),
    FUNCTION 1 frtree_integer_class(internal);

CREATE OPERATOR CLASS int4_ops DEFAULT FOR TYPE int4
USING frtree FAMILY integer_ops AS
    OPERATOR 1 < (int4, int2),
    OPERATOR 2 <= (int4, int2),
    OPERATOR 3 = (int4, int2),
    OPERATOR 4 >= (int4, int2),
    OPERATOR 5 > (int4, int2),
    OPERATOR 1 < (int4, int4),
    OPERATOR 2 <= (int4, int4),
    OPERATOR 3 = (int4, int4),
    OPERATOR 4 >= (int4, int4),
    OPERATOR 5 > (int4, int4),
    OPERATOR 1 < (int4, int8),
    OPERATOR 2 <= (int4, int8),
    OPERATOR 3 = (int4, int8),
    OPERATOR 4 >= (int4, int8),
    OPERATOR 5 > (int4, int8),
    FUNCTION 1 frtree_integer_class(internal);

CREATE OPERATOR CLASS int8_ops DEFAULT FOR TYPE int8
USING frtree FAMILY integer_ops AS
    OPERATOR 1 < (int8, int2),
    OPERATOR 2 <= (int8, int2),
    OPERATOR 3 = (int8, int2),
    OPERATOR 4 >= (int8, int2),
    OPERATOR 5 > (int8, int2),
    OPERATOR 1 < (int8, int4),
    OPERATOR 2 <= (int8, int4),
    OPERATOR 3 = (int8, int4),
    OPERATOR 4 >= (int8, int4),
    OPERATOR 5 > (int8, int4),
    OPERATOR 1 < (int8, int8),
    OPERATOR 2 <= (int8, int8),
    OPERATOR 3 = (int8, int8),
    OPERATOR 4 >= (int8, int8),
    OPERATOR 5 > (int8, int8),
    FUNCTION 1 frtree_integer_class(internal);

CREATE OPERATOR FAMILY float_ops USING frtree;

CREATE OPERATOR CLASS float4_ops DEFAULT FOR TYPE float4
USING frtree FAMILY float_ops AS
    OPERATOR 1 < (float4, float4),
    OPERATOR 2 <= (float4, float4),
    OPERATOR 3 = (float4, float4),
    OPERATOR 4 >= (float4, float4),
    OPERATOR 5 > (float4, float4),
    OPERATOR 1 < (float4, float8),
    OPERATOR 2 <= (float4, float8),
    OPERATOR 3 = (float4, float8),
    OPERATOR 4 >= (float4, float8),
    OPERATOR 5 > (float4, float8),
    FUNCTION 1 frtree_float_class(internal);

CREATE OPERATOR CLASS float8_ops DEFAULT FOR TYPE float8
USING frtree FAMILY float_ops AS
    OPERATOR 1 < (float8, float4),
    OPERATOR 2 <= (float8, float4),
    OPERATOR 3 = (float8, float4),
    OPERATOR 4 >= (float8, float4),
    OPERATOR 5 > (float8, float4),
    OPERATOR 1 < (float8, float8),
    OPERATOR 2 <= (float8, float8),
    OPERATOR 3 = (float8, float8),
    OPERATOR 4 >= (float8, float8),
    OPERATOR 5 > (float8, float8),
    FUNCTION 1 frtree_float_class(internal);

CREATE OPERATOR FAMILY datetime_ops USING frtree;

CREATE OPERATOR CLASS date_ops DEFAULT FOR TYPE date
USING frtree FAMILY datetime_ops AS
    OPERATOR 1 < (date, date),
    OPERATOR 2 <= (date, date),
    OPERATOR 3 = (date, date),
    OPERATOR 4 >= (date, date),
    OPERATOR 5 > (date, date),
    OPERATOR 1 < (date, timestamp),
    OPERATOR 2 <= (date, timestamp),
    OPERATOR 3 = (date, timestamp),
    OPERATOR 4 >= (date, timestamp),
    OPERATOR 5 > (date, timestamp),
    OPERATOR 1 < (date, timestamptz),
    OPERATOR 2 <= (date, timestamptz),
    OPERATOR 3 = (date, timestamptz),
    OPERATOR 4 >= (date, timestamptz),
    OPERATOR 5 > (date, timestamptz),
    FUNCTION 1 frtree_datetime_class(internal);

CREATE OPERATOR CLASS timestamp_ops DEFAULT FOR TYPE timestamp
USING frtree FAMILY datetime_ops AS
    OPERATOR 1 < (timestamp, date),
    OPERATOR 2 <= (timestamp, date),
    OPERATOR 3 = (timestamp, date),
    OPERATOR 4 >= (timestamp, date),
    OPERATOR 5 > (timestamp, date),
    OPERATOR 1 < (timestamp, timestamp),
    OPERATOR 2 <= (timestamp, timestamp),
    OPERATOR 3 = (timestamp, timestamp),
    OPERATOR 4 >= (timestamp, timestamp),
    OPERATOR 5 > (timestamp, timestamp),
    OPERATOR 1 < (timestamp, timestamptz),
    OPERATOR 2 <= (timestamp, timestamptz),
    OPERATOR 3 = (timestamp, timestamptz),
    OPERATOR 4 >= (timestamp, timestamptz),
    OPERATOR 5 > (timestamp, timestamptz),
    FUNCTION 1 frtree_datetime_class(internal);

CREATE OPERATOR CLASS timestamptz_ops DEFAULT FOR TYPE timestamptz
USING frtree FAMILY datetime_ops AS
    OPERATOR 1 < (timestamptz, date),
    OPERATOR 2 <= (timestamptz, date),
    OPERATOR 3 = (timestamptz, date),
    OPERATOR 4 >= (timestamptz, date),
    OPERATOR 5 > (timestamptz, date),
    OPERATOR 1 < (timestamptz, timestamp),
    OPERATOR 2 <= (timestamptz, timestamp),
    OPERATOR 3 = (timestamptz, timestamp),
    OPERATOR 4 >= (timestamptz, timestamp),
    OPERATOR 5 > (timestamptz, timestamp),
    OPERATOR 1 < (timestamptz, timestamptz),
    OPERATOR 2 <= (timestamptz, timestamptz),
    OPERATOR 3 = (timestamptz, timestamptz),
    OPERATOR 4 >= (timestamptz, timestamptz),
    OPERATOR 5 > (timestamptz, timestamptz),
    FUNCTION 1 frtree_datetime_class(internal);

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

CREATE OPERATOR CLASS tstzrange_ops DEFAULT FOR TYPE tstzrange USING frtree AS
    OPERATOR 3 && (anyrange, anyrange),
    OPERATOR 7 @> (anyrange, anyrange),
    OPERATOR 8 <@ (anyrange, anyrange),
    OPERATOR 16 @> (anyrange, anyelement),
    FUNCTION 1 frtree_tstzrange_class(internal);

-- These belong to the families and not to their classes, as they do after an update.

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

-- Inspection and maintenance.

CREATE FUNCTION frtree_buffer(index regclass)
RETURNS TABLE (node bigint, operation text, tid tid, box box)
    AS 'MODULE_PATHNAME' LANGUAGE C STRICT;

CREATE FUNCTION frtree_flush(index regclass) RETURNS bigint
    AS 'MODULE_PATHNAME' LANGUAGE C STRICT;

CREATE FUNCTION frtree_check(index regclass, heapallindexed boolean DEFAULT false)
RETURNS void
    AS 'MODULE_PATHNAME' LANGUAGE C STRICT;
REVOKE ALL ON FUNCTION frtree_check(regclass, boolean) FROM PUBLIC;

CREATE FUNCTION frtree_stats(index regclass,
    OUT entries bigint, OUT height integer,
    OUT inner_pages bigint, OUT node_pages bigint, OUT leaf_pages bigint,
    OUT buffer_pages bigint, OUT free_pages bigint,
    OUT bytes_per_entry float8, OUT decimal_share float8,
    OUT buffered_inserts bigint, OUT buffered_deletes bigint,
    OUT leaf_overlap float8)
    AS 'MODULE_PATHNAME' LANGUAGE C STRICT;

CREATE FUNCTION frtree_nodes(index regclass)
RETURNS TABLE (block bigint, level integer, box box, entries bigint)
    AS 'MODULE_PATHNAME' LANGUAGE C STRICT;

CREATE FUNCTION frtree_cache()
RETURNS TABLE (index regclass, entries bigint, bytes bigint, hits bigint, misses bigint)
    AS 'MODULE_PATHNAME' LANGUAGE C STRICT;

CREATE FUNCTION frtree_kept_shapes()
RETURNS TABLE (index regclass, shapes bigint, bytes bigint, hits bigint)
    AS 'MODULE_PATHNAME' LANGUAGE C STRICT;

CREATE FUNCTION frtree_has_srid(index regclass, srid integer) RETURNS boolean
    AS 'MODULE_PATHNAME' LANGUAGE C STRICT;

CREATE FUNCTION frtree_extent(index regclass) RETURNS box
    AS 'MODULE_PATHNAME' LANGUAGE C STRICT;

-- Under this search path, the statements qualify every name that a user has made.
CREATE FUNCTION frtree_migration()
RETURNS TABLE (index regclass, bytes bigint, statements text[], obstacle text,
               locking_statements text[], lost_operators regoperator[])
    AS 'MODULE_PATHNAME' LANGUAGE C STRICT SET search_path = pg_catalog;
