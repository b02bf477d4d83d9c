-- Random values. "Odd" ones are those that indexes tend to get wrong.

CREATE FUNCTION one_of(VARIADIC choices anyarray) RETURNS anyelement
LANGUAGE sql AS 'SELECT choices[1 + floor(random() * cardinality(choices))]';

CREATE FUNCTION below(bound int) RETURNS int
LANGUAGE sql AS 'SELECT floor(random() * bound)::int';

CREATE FUNCTION odd_double() RETURNS float8 LANGUAGE sql AS $$
    SELECT one_of(VARIADIC '{NaN, NaN, Infinity, -Infinity, -0, 0, 5e-324, -1e-310, 1e-46,
        1e300, -1e300, 3.5e38, -3.5e38, 1.7976931348623157e308, 9007199254740993,
        0.30000000000000004, 1e15}'::float8[])
$$;

-- Moves a value to either side of the geometric operators' tolerance, or by a rounding error.
CREATE FUNCTION nudge(v float8) RETURNS float8 LANGUAGE sql AS $$
    SELECT CASE
        WHEN random() < 0.5 THEN v
        WHEN random() < 0.3 AND abs(v) BETWEEN 1e-300 AND 1e300
            THEN v * (1 + one_of(-2e-16, 2e-16, -6e-8, 6e-8)::float8)
        ELSE v + one_of(-1, 1) * one_of(5e-7, 9e-7, 1e-6, 1e-6, 1.1e-6, 2e-6)::float8
    END
$$;

-- Returns {x1, y1, x2, y2}. Each style has ground of its own, so that whole
-- groups take each of the codec's encodings.
CREATE FUNCTION random_corners(odd bool) RETURNS float8[] LANGUAGE plpgsql AS $$
DECLARE
    x float8 := random() * 100;
    y float8 := random() * 100 - 50;
    w float8 := random() * 8;
    h float8 := random() * 8;
    c float8[];
BEGIN
    CASE below(8)
    WHEN 0 THEN -- whole numbers
        c := ARRAY[floor(x), floor(y), floor(x + w), floor(y + h)];
    WHEN 1 THEN -- short decimals
        c := ARRAY[x - 200, y, x - 200 + w, y + h]::numeric(9, 2)[];
    WHEN 2 THEN -- long decimals, as in degrees
        c := ARRAY[139 + x / 100, 35 + y / 100, 139 + (x + w) / 100, 35 + (y + h) / 100]::numeric(12, 7)[];
    WHEN 3 THEN -- near-decimals: the sum is rounded in binary
        c := ARRAY[x + 200, y]::numeric(9, 2)[];
        c := c || ARRAY[c[1] + 10, c[2] + 10];
    WHEN 4 THEN -- full doubles
        c := ARRAY[x + 400, y, x + 400 + w, y + h];
    WHEN 5 THEN -- identical, or nearly so
        c := CASE WHEN random() < 0.8 THEN '{0, 0, 0, 0}'::float8[]
                  ELSE ARRAY[nudge(0), nudge(0), nudge(0), nudge(0)] END;
    WHEN 6 THEN -- on a line
        c := ARRAY[floor(x * 10) - 300, 77.5, floor(x * 10) - 299, 77.5];
    WHEN 7 THEN -- a few huge ones among the small
        c := ARRAY[x * 7 - 200, y, x * 7 - 200 + w * one_of(0, 1, 1, 1, 100), y + h * one_of(1, 1, 30)];
    END CASE;
    WHILE odd LOOP
        c[1 + below(4)] := odd_double();
        odd := random() < 0.5;
    END LOOP;
    RETURN c;
END $$;

-- Clusters round the moments at which the zones in query_round() change their clocks.
CREATE FUNCTION random_moment() RETURNS timestamp LANGUAGE sql AS $$
    SELECT one_of(VARIADIC '{2024-03-10 02:00, 2024-03-10 07:00, 2024-11-03 01:00, 2024-11-03 06:00,
                             2018-11-04 00:00, 2011-12-30 00:00, 2000-01-01 00:00}'::timestamp[])
        + (below(13) - 6) * one_of(interval '15 min', '30 min', '1 hour', '12 hours', '1 day')
        + one_of(0, 0, 0, -1, 1) * interval '1 microsecond'
$$;

-- Its labels' OIDs are not in their order.
CREATE TYPE state AS ENUM ('draft', 'live', 'gone');
ALTER TYPE state ADD VALUE 'checked' BEFORE 'live';

CREATE FUNCTION random_range(type text, odd bool) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    element text := rngsubtype::regtype FROM pg_range WHERE rngtypid = type::regtype;
    result text;
BEGIN
    IF odd AND random() < 0.3 THEN
        RETURN 'empty';
    END IF;
    EXECUTE format('SELECT %s(CASE WHEN $1 THEN min(v) END, CASE WHEN $2 THEN max(v) END, $3) FROM unnest($4::%s[]) v',
                   type, element) INTO result
    USING NOT odd OR random() < 0.7, NOT odd OR random() < 0.7, one_of('[)'::text, '[]', '()', '(]'),
          ARRAY[random_scalar(element, false), random_scalar(element, odd)];
    RETURN result;
EXCEPTION WHEN data_exception THEN -- a discrete range cannot include its type's last value
    RETURN 'empty';
END $$;

CREATE FUNCTION random_scalar(type text, odd bool) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    RETURN CASE
        WHEN type IN ('smallint', 'integer', 'bigint') AND NOT odd THEN (below(60) - 20)::text
        WHEN type = 'smallint' THEN one_of('-32768'::text, '32767')
        WHEN type = 'integer' THEN one_of('-2147483648'::text, '2147483647', '32768')
        WHEN type = 'bigint' THEN one_of('-9223372036854775808'::text, '9223372036854775807',
            '2147483648', '9007199254740992', '9007199254740993')
        WHEN type IN ('real', 'double precision') AND NOT odd
            THEN one_of(below(40) / 10.0::float8 - 1, random())::text
        WHEN type = 'real' THEN one_of('NaN'::text, 'Infinity', '-Infinity', '-0', '1e-45', '3.4e38')
        WHEN type = 'double precision' THEN odd_double()::text
        WHEN type = 'numeric' AND NOT odd -- some differ beyond a double's digits
            THEN (below(40) / 10.0 - 1 + one_of(0.0, 0.0, 1e-30, -1e-30))::text
        WHEN type = 'numeric' THEN one_of('NaN'::text, 'Infinity', '-Infinity', '1e400', '-1e400', '1e-400', '-1e-400')
        WHEN type = 'boolean' THEN (random() < 0.3)::text
        WHEN type = 'state' THEN one_of(VARIADIC enum_range(NULL::state))::text
        WHEN type = 'uuid' THEN md5(below(30)::text)
        WHEN type = 'text' AND NOT odd THEN 'kind ' || below(30)
        -- The last two have the same key.
        WHEN type = 'text' THEN one_of(''::text, ' ', 'kind 1 ', 'Kind 1', repeat('long', 1000), 'kind 137183', 'kind 200040')
        WHEN type LIKE '%range' THEN random_range(type, odd)
        WHEN NOT odd THEN random_moment()::text
        WHEN type = 'date' THEN one_of('infinity'::text, '-infinity', '5874897-12-31', '294277-01-01', '4713-01-01 BC')
        ELSE one_of('infinity'::text, '-infinity', '294276-12-30 23:59:59', '4713-01-01 BC')
    END;
END $$;

-- The text of a value of any type. A spatial one lies at the corners given.
CREATE FUNCTION random_value(type text, c float8[], odd bool) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    CASE type
    WHEN 'point' THEN
        RETURN point(c[1], c[2]);
    WHEN 'box' THEN
        RETURN format('(%s,%s),(%s,%s)', VARIADIC c);
    WHEN 'circle' THEN
        RETURN format('<(%s,%s),%s>', c[1], c[2],
                      CASE WHEN odd THEN abs(c[3]) ELSE abs(c[3] - c[1]) END);
    WHEN 'polygon' THEN
        -- Long enough to be toasted. Repeated vertices would take <@ exponential time.
        IF random() < 0.002 AND NOT odd THEN
            RETURN polygon(150, circle(point(c[1], c[2]), 3));
        END IF;
        RETURN format(one_of('((%1$s,%2$s),(%3$s,%2$s),(%3$s,%4$s),(%1$s,%4$s))'::text,
                             '((%1$s,%2$s),(%3$s,%2$s),(%1$s,%4$s))', '((%1$s,%2$s))'), VARIADIC c);
    WHEN 'geometry' THEN
        RETURN random_geometry(c, odd);
    WHEN 'geography' THEN
        RETURN random_geography(c, odd);
    WHEN 'cube' THEN
        RETURN random_cube(c);
    ELSE
        RETURN random_scalar(type, odd);
    END CASE;
END $$;
