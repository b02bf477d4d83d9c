-- Random distances, casts and transforms, against a sequential scan.  Rows crowd where
-- the mappings are weakest, and arguments and radii are taken from the rows, so that a
-- mapping which is a little too tight loses a row or accepts one too many.
CREATE EXTENSION frtree_postgis CASCADE;

CREATE FUNCTION any_of(VARIADIC choices anyarray) RETURNS anyelement LANGUAGE sql
AS 'SELECT choices[1 + floor(random() * cardinality(choices))]';

-- Up to "most" either way, and as likely in each of so many orders of magnitude.
CREATE FUNCTION jitter(most float8, orders float8) RETURNS float8
RETURN most * 10 ^ (-orders * random()) * (2 * random() - 1);

-- The poles, the dateline, the ends of the axes, and anywhere.
CREATE TABLE hubs (x float8, y float8);

CREATE FUNCTION clamp(value float8, most float8) RETURNS float8
RETURN greatest(-most, least(most, value));

CREATE FUNCTION place(widest float8, highest float8) RETURNS geometry LANGUAGE sql AS $$
    SELECT ST_Point(clamp(x + jitter(30, 6), widest), clamp(y + jitter(30, 6), highest), 4326)
    FROM hubs ORDER BY random() LIMIT 1
$$;

-- A star around the point, with no vertex beyond the limits.
CREATE FUNCTION ring(centre geometry, size float8, widest float8, highest float8)
RETURNS geometry LANGUAGE sql AS $$
    SELECT ST_AddPoint(line, ST_StartPoint(line))
    FROM (SELECT ST_MakeLine(ST_Point(clamp(ST_X(centre) + radius * cos(angle), widest),
                                      clamp(ST_Y(centre) + radius * sin(angle), highest), 4326)) line
          FROM (SELECT size * (0.6 + 0.4 * random()) radius, (i + random() / 2) * pi() / 3 angle
                FROM generate_series(0, 5) i) vertices) open
$$;

CREATE FUNCTION area(centre geometry, size float8) RETURNS geometry LANGUAGE sql AS $$
    SELECT ST_MakePolygon(ring(inner_centre, size, 360, 90),
                          CASE WHEN random() < 0.3 THEN ARRAY[ring(inner_centre, size / 4, 360, 90)]
                               ELSE '{}' END)
    FROM ST_Point(ST_X(centre), clamp(ST_Y(centre), 89 - size)) inner_centre
$$;

CREATE FUNCTION thing(widest float8, highest float8) RETURNS geometry LANGUAGE plpgsql AS $$
DECLARE
    centre geometry := place(widest, highest);
    size float8 := 25 * 10 ^ (-4 * random());
    path geometry := ring(centre, size, widest, highest);
    dice float8 := random();
BEGIN
    RETURN CASE
        WHEN dice < 0.01 THEN NULL
        WHEN dice < 0.02 THEN any_of(VARIADIC '{SRID=4326;POINT EMPTY:SRID=4326;POLYGON EMPTY}'::geometry[])
        WHEN dice < 0.05 THEN ST_MakeLine(centre, ST_Translate(centre, -sign(ST_X(centre)) * (90 + 200 * random()), 0))
        WHEN dice < 0.07 THEN ST_Force3D(centre)
        WHEN dice < 0.08 THEN ST_Force3DM(path)
        WHEN dice < 0.15 THEN ST_Points(path)
        WHEN dice < 0.4 THEN centre
        WHEN dice < 0.7 THEN ST_MakeLine(ST_PointN(path, 1), ST_PointN(path, 4))
        -- Of a polygon here, ST_DistanceSpheroid() reads memory that it has not set.
        WHEN ST_Expand(centre, size) && ST_MakeEnvelope(-1, -1, 1, 1) THEN path
        ELSE area(centre, size) END;
END $$;

-- "spots" and "things" go out of range; "mild" keeps clear of the poles, for Web Mercator.
CREATE TABLE spots (id serial, g geometry(Point, 4326));
CREATE TABLE things (id serial, g geometry);
CREATE TABLE mild (id serial, g geometry);
CREATE TABLE tiles (id serial, g geometry(Geometry, 3857));
CREATE TABLE sites (id serial, g geography(Point, 4326));
CREATE TABLE regions (id serial, g geography);

CREATE PROCEDURE add_rows(count int) LANGUAGE sql AS $$
    INSERT INTO spots (g) SELECT place(400, 120) FROM generate_series(1, 2 * count);
    INSERT INTO sites (g) SELECT place(180, 90) FROM generate_series(1, 2 * count);
    INSERT INTO things (g) SELECT thing(400, 100) FROM generate_series(1, count);
    INSERT INTO regions (g) SELECT thing(200, 90) FROM generate_series(1, count);
    INSERT INTO mild (g) SELECT thing(200, 89.5) FROM generate_series(1, count);
    INSERT INTO tiles (g)
    SELECT ST_Translate(ST_Transform(ST_Force2D(thing(180, 88)), 3857), jitter(1e6, 9), 0) FROM generate_series(1, count);
$$;

-- Most rows are packed by the build, and the rest lie in the side buffer.
CREATE PROCEDURE renew_rows(count int) LANGUAGE plpgsql AS $$
DECLARE
    name text;
BEGIN
    TRUNCATE hubs;
    INSERT INTO hubs VALUES (0, 90), (120, -90), (180, 0), (-180, 65), (0, 0), (90, 0);
    INSERT INTO hubs SELECT 360 * random() - 180, 170 * random() - 85 FROM generate_series(1, 4);
    FOREACH name IN ARRAY '{spots,things,mild,tiles,sites,regions}'::text[] LOOP
        EXECUTE format('DROP INDEX IF EXISTS %1$s_g_idx; TRUNCATE %1$s', name);
    END LOOP;
    CALL add_rows(count);
    FOREACH name IN ARRAY '{spots,things,mild,tiles,sites,regions}'::text[] LOOP
        EXECUTE format('CREATE INDEX ON %s USING frtree (g)', name);
    END LOOP;
    CALL add_rows(count / 20);
END $$;

-- Each lens: a table, what wraps its column, and the type that this gives.
CREATE TABLE lenses (name text, wrapped text, type text);
INSERT INTO lenses VALUES
    ('spots', 'g::geography', 'geography'), ('things', 'g::geography', 'geography'),
    ('sites', 'g', 'geography'), ('regions', 'g', 'geography'),
    ('tiles', 'ST_Transform(g, 4326)::geography', 'geography'),
    ('regions', 'g::geometry::geography', 'geography'),
    ('spots', 'g', 'degrees'), ('things', 'g', 'degrees'), ('sites', 'g::geometry', 'degrees'),
    ('mild', 'ST_Transform(g, 3857)', 'geometry'), ('tiles', 'ST_Transform(g, 4326)', 'geometry'),
    ('things', 'ST_Transform(g, 4326)', 'geometry'), ('things', 'ST_SetSRID(g, 4269)', 'geometry'),
    ('sites', 'g::geometry', 'geometry'), ('regions', 'g::geometry', 'geometry'),
    ('tiles', 'g', 'bare');

CREATE FUNCTION wrapped_row(lens lenses) RETURNS geometry LANGUAGE plpgsql AS $$
DECLARE
    value geometry;
BEGIN
    EXECUTE format('SELECT (%s)::geometry FROM (SELECT g FROM %s WHERE NOT ST_IsEmpty(g::geometry) '
                   'ORDER BY random() LIMIT 1) one', lens.wrapped, lens.name) INTO value;
    RETURN value;
END $$;

-- A call with the column on either side.
CREATE FUNCTION either_way(call text, wrapped text, argument text) RETURNS text
RETURN CASE WHEN random() < 0.5 THEN format(call, wrapped, argument) ELSE format(call, argument, wrapped) END;

CREATE FUNCTION literal(lens lenses, value geometry) RETURNS text
RETURN format('%L::%s', value, CASE lens.type WHEN 'geography' THEN 'geography' ELSE 'geometry' END);

CREATE FUNCTION random_distance(lens lenses) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    origin geometry := wrapped_row(lens);
    call text := CASE lens.type
        WHEN 'geography' THEN any_of('ST_Distance(%s, %s)'::text, 'ST_Distance(%s, %s, false)', '(%s <-> %s) * 1')
        WHEN 'degrees' THEN any_of('ST_DistanceSphere(%s, %s)'::text, 'ST_DistanceSphere(%s, %s, 1737400)',
                                   'ST_DistanceSpheroid(%s, %s)',
                                   'ST_DistanceSpheroid(%s, %s, ''SPHEROID["Mars",3396190,169.8]'')')
        ELSE any_of('ST_Distance(%s, %s)'::text, '(%s <-> %s) * 1') END;
BEGIN
    IF random() < 0.7 THEN
        origin := ST_Translate(ST_GeometryN(ST_Points(origin), 1), jitter(3, 6), jitter(3, 6));
    END IF;
    RETURN either_way(call, lens.wrapped, literal(lens, origin)) || any_of(''::text, '', ' / 1000', ' * 3.28');
END $$;

-- The distance of one of the rows, which is more likely a near one.
CREATE FUNCTION some_distance(lens lenses, distance text) RETURNS float8
SET frtree.custom_plans = off LANGUAGE plpgsql AS $$
DECLARE
    value float8;
BEGIN
    EXECUTE format('SELECT %s FROM %s WHERE id %% 8 = 0 AND NOT ST_IsEmpty(g::geometry) ORDER BY 1 OFFSET %s LIMIT 1',
                   distance, lens.name, floor(80 ^ random())) INTO value;
    RETURN value;
END $$;

CREATE FUNCTION random_radius(lens lenses) RETURNS text LANGUAGE sql AS $$
    SELECT format(any_of('%s < %L'::text, '%s <= %L', '%s = %L', '%2$L >= %1$s', '%s BETWEEN 1e-3 AND %L'),
                  distance, some_distance(lens, distance))
    FROM random_distance(lens) distance
$$;

-- On the globe, which way ST_DWithin() rounds depends on the calls before, so it gets room.
CREATE FUNCTION random_within(lens lenses) RETURNS text LANGUAGE sql AS $$
    SELECT either_way(format('ST_DWithin(%%s, %%s, %L::float8)',
                             some_distance(lens, format('ST_Distance(%s, %s)', lens.wrapped, origin))
                             * any_of(1 - 1e-7, 1 + 1e-7) + 1e-6), lens.wrapped, origin)
    FROM literal(lens, ST_GeometryN(ST_Points(wrapped_row(lens)), 1)) origin
$$;

-- A triangle on the globe, one of whose edges passes very near the point.
CREATE FUNCTION triangle_beside(point geography, metres float8, azimuth float8) RETURNS geometry LANGUAGE sql AS $$
    SELECT ST_MakePolygon(ST_MakeLine(ST_Project(point, metres, azimuth + turn * pi() / 2)::geometry))
    FROM unnest(ARRAY[0, 1, 2, 0]) turn
$$;

-- A box with a row's vertex at its corner, that triangle, a star, or a row itself.
CREATE FUNCTION random_relation(lens lenses) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    row_value geometry := wrapped_row(lens);
    corner geometry := ST_GeometryN(ST_Points(row_value), 1);
    unit float8 := CASE ST_SRID(corner) WHEN 3857 THEN 1e5 ELSE 1 END;
    size float8 := 30 * 10 ^ (-4 * random());
    argument geometry;
BEGIN
    IF lens.type = 'geography' THEN
        RETURN either_way(any_of('ST_Intersects(%s, %s)'::text, 'ST_Covers(%s, %s)', 'ST_CoveredBy(%s, %s)', '%s && %s'),
                          lens.wrapped, literal(lens, any_of(area(corner, size), area(corner, size),
                                                             triangle_beside(ST_Force2D(corner), size * 1e5, random() * 3))));
    END IF;
    argument := any_of(
        ST_Envelope(ST_MakeLine(ST_Force2D(corner), ST_Translate(ST_Force2D(corner), unit * jitter(size, 1), unit * jitter(size, 1)))),
        ST_Buffer(ST_Translate(corner, unit * size, 0), unit * size, 3), row_value);
    RETURN either_way(any_of('ST_Intersects(%s, %s)'::text, 'ST_Contains(%s, %s)', 'ST_CoveredBy(%s, %s)',
                             'ST_Touches(%s, %s)', '%s && %s', '%s @ %s'),
                      lens.wrapped, literal(lens, argument));
END $$;

-- Ties leave the ids open, so an ordered search must give the same distances.  Their last
-- digit depends on whether PostGIS has cached the argument, and so on the order of the calls.
CREATE FUNCTION random_query() RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    lens lenses := (SELECT l FROM lenses l ORDER BY random() LIMIT 1);
    dice float8 := random();
    condition text := CASE
        WHEN dice < 0.35 OR lens.type IN ('degrees', 'bare') THEN random_radius(lens)
        WHEN dice < 0.5 THEN random_within(lens)
        ELSE random_relation(lens) END;
BEGIN
    IF random() < 0.7 THEN
        RETURN format('SELECT %s FROM %s WHERE %s', any_of('id'::text, 'count(*)'), lens.name, condition);
    END IF;
    RETURN format('SELECT row_number() OVER (), to_char(d, ''9.999999999EEEE'') '
                  'FROM (SELECT %s d FROM %s WHERE %s ORDER BY 1 LIMIT %s) near',
                  random_distance(lens), lens.name, any_of('true', 'id % 7 = 0', condition), floor(200 ^ random()));
END $$;

CREATE FUNCTION answer(query text) RETURNS text[] LANGUAGE plpgsql AS $$
DECLARE
    result text[];
BEGIN
    EXECUTE format('SELECT array_agg(q::text ORDER BY q::text) FROM (%s) q', query) INTO result;
    RETURN coalesce(result, '{}');
END $$;

CREATE FUNCTION oracle(query text) RETURNS text[]
SET frtree.custom_plans = off SET enable_indexscan = off SET enable_bitmapscan = off
SET enable_seqscan = on SET enable_sort = on
RETURN answer(query);

-- Raises an error for a wrong answer.  True if a derived search gave the right one, and
-- spared PostGIS most of the rows.
CREATE FUNCTION is_served(query text) RETURNS bool SET enable_seqscan = off SET enable_sort = off
LANGUAGE plpgsql AS $$
DECLARE
    expected text[];
    found text[];
    plan jsonb;
BEGIN
    BEGIN
        expected := oracle(query);
    EXCEPTION WHEN internal_error THEN
        RETURN false;
    END;
    found := answer(query);
    IF found <> expected THEN
        RAISE 'wrong answer for %', query USING DETAIL = format('Lost: %s.  Extra: %s.',
            ARRAY(SELECT unnest(expected) EXCEPT SELECT unnest(found) LIMIT 5),
            ARRAY(SELECT unnest(found) EXCEPT SELECT unnest(expected) LIMIT 5));
    END IF;
    EXECUTE 'EXPLAIN (ANALYZE, FORMAT JSON) ' || query INTO plan;
    RETURN CASE WHEN plan @? 'strict $.** ? (exists (@."Derived Order"))' THEN plan @? 'strict $.** ? (@."Heap Fetches" < 700)'
                ELSE plan @? 'strict $.** ? (exists (@."Derived Search") && @."Rows Rechecked" < 500)' END;
END $$;
