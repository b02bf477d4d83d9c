-- Random shapes in random queries and joins, with the custom plans on and off, against a
-- sequential scan.  Needs values.sql.
CREATE EXTENSION frtree_postgis CASCADE;

-- Half of all corners lie on a grid, so that rows fall exactly on borders and vertices.
CREATE FUNCTION random_point(around geometry DEFAULT 'POINT(50 50)', reach float8 DEFAULT 50) RETURNS geometry
LANGUAGE sql AS $$
    SELECT CASE WHEN random() < 0.5 THEN ST_SnapToGrid(p, 1) ELSE p END
    FROM ST_Translate(around, reach * (2 * random() - 1), reach * (2 * random() - 1)) p
$$;

CREATE FUNCTION random_line(around geometry, reach float8, corners int) RETURNS geometry LANGUAGE sql AS $$
    SELECT ST_MakeLine(around, ST_MakeLine(random_point(ST_Translate(around, 2, 0), reach)))
    FROM generate_series(1, corners)
$$;

-- It crosses itself as a rule.
CREATE FUNCTION random_ring(around geometry, reach float8) RETURNS geometry LANGUAGE sql AS $$
    SELECT ST_AddPoint(line, around) FROM random_line(around, reach, 2 + below(6)) line
$$;

CREATE FUNCTION random_valid(reach float8) RETURNS geometry LANGUAGE plpgsql AS $$
DECLARE
    centre geometry := random_point();
    size float8 := one_of(ceil(random() * reach), (0.1 + random()) * reach);
    disc geometry := ST_Buffer(centre, size, one_of(1, 3, 20));
    shape geometry := CASE below(10)
        WHEN 0 THEN centre
        WHEN 1 THEN ST_Expand(centre, size)
        WHEN 2 THEN ST_MakeLine(centre, ST_Translate(centre, size, one_of(0::float8, size, -0.3 * size)))
        WHEN 3 THEN random_line(centre, size, 1 + below(30))
        WHEN 4 THEN ST_Difference(disc, ST_Expand(centre, size / 3))
        WHEN 5 THEN ST_Union(disc, ST_Expand(random_point(centre, 2 * size), size / 2))
        WHEN 6 THEN ST_Collect(centre, random_point(centre, size))
        WHEN 7 THEN ST_CollectionExtract(ST_MakeValid(ST_MakePolygon(random_ring(centre, size))))
        ELSE disc END;
BEGIN
    shape := CASE below(20)
        WHEN 0 THEN ST_Force4D(shape, 7, 9)
        WHEN 1 THEN ST_Multi(shape)
        WHEN 2 THEN ST_Reverse(shape)
        WHEN 3 THEN ST_Segmentize(shape, reach / 100)
        WHEN 4 THEN one_of(NULL::geometry, 'POLYGON EMPTY', shape, shape)
        ELSE shape END;
    RETURN CASE WHEN NOT ST_IsValid(shape, 0) THEN centre ELSE shape END;
END $$;

CREATE FUNCTION random_invalid(reach float8) RETURNS geometry LANGUAGE plpgsql AS $$
DECLARE
    centre geometry := random_point();
    ring geometry := random_ring(centre, reach);
    shape geometry := CASE below(7)
        WHEN 0 THEN ST_MakePolygon(ST_MakeLine(ring, ring))
        WHEN 1 THEN ST_MakePolygon(ring, ARRAY[random_ring(random_point(centre, reach), reach / 2)])
        WHEN 2 THEN ST_Collect(ST_MakePolygon(ring), ST_Expand(random_point(centre, reach), reach / 2))
        WHEN 3 THEN ST_MakePolygon(ST_MakeLine(ARRAY[centre, random_point(centre, reach), centre, centre]))
        WHEN 4 THEN ST_Collect(ARRAY[centre, ring, ST_Expand(random_point(centre, reach), reach / 2)])
        ELSE ST_MakePolygon(ring) END;
BEGIN
    RETURN CASE WHEN random() < 0.3 THEN ST_Segmentize(shape, reach / 30) ELSE shape END;
END $$;

-- GEOS gives no one answer for an invalid shape, so those meet only points, which are kind 0.
CREATE TABLE things (id serial, kind int, geom geometry) WITH (autovacuum_enabled = off, parallel_workers = 2);
CREATE INDEX ON things USING frtree (geom, kind) INCLUDE (id) WITH (buffer_limit = 1000, node_leaves = 2);
CREATE TABLE areas (n serial, is_valid bool, area geometry) WITH (autovacuum_enabled = off);
CREATE INDEX ON areas USING frtree (area);

CREATE PROCEDURE add_things(count int) LANGUAGE sql AS $$
    INSERT INTO things (kind, geom)
    SELECT kind, CASE kind WHEN 0 THEN random_point() ELSE random_valid(one_of(1, 1, 1, 20)) END
    FROM (SELECT (random() < 0.15)::int AS kind FROM generate_series(1, count)) s
$$;

CREATE PROCEDURE renew_areas() LANGUAGE sql AS $$
    DELETE FROM areas;
    INSERT INTO areas (is_valid, area)
    SELECT i % 2 = 0, CASE i % 2 WHEN 0 THEN random_valid(25) ELSE random_invalid(30) END FROM generate_series(1, 10) i
$$;

-- From PostGIS 3.7 on, ST_DWithin of an invalid shape depends on the calls before it.
CREATE FUNCTION random_call(shape text, is_valid bool) RETURNS text LANGUAGE sql AS $$
    SELECT format(one_of('%1$s(geom, %2$s%3$s)'::text, '%1$s(%2$s, geom%3$s)'), name, shape,
                  CASE name WHEN 'ST_DWithin' THEN ', ' || one_of(VARIADIC ARRAY[0, 1, 5, 10 * random()]) END)
           || CASE WHEN NOT is_valid THEN ' AND kind = 0' ELSE '' END
    FROM (SELECT one_of(VARIADIC '{ST_Intersects, ST_Intersects, ST_Contains, ST_Within, ST_Covers, ST_CoveredBy}'::text[]
                        || CASE WHEN is_valid OR postgis_lib_version() ~ '^3\.[0-6]\.'
                                THEN '{ST_DWithin, ST_DWithin}'::text[] END
                        || CASE WHEN is_valid THEN '{ST_ContainsProperly, ST_Touches, ST_Crosses, ST_Overlaps}'::text[] END)) n (name)
$$;

CREATE FUNCTION random_query() RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    is_valid bool := random() < 0.6;
    shape geometry := coalesce(CASE WHEN is_valid THEN random_valid(40) ELSE random_invalid(40) END, 'POINT EMPTY');
    condition text := random_call(format('(SELECT %L::geometry)', shape), is_valid);
BEGIN
    condition := condition || CASE below(8)
        WHEN 0 THEN format(' AND ST_DWithin(geom, %L::geometry, 30)', random_point())
        WHEN 1 THEN format(' AND geom && %L::geometry', ST_Expand(random_point(), 30))
        WHEN 2 THEN ' AND id % 3 = 0'
        WHEN 3 THEN ' AND kind IN (0, 2)'
        ELSE '' END;
    RETURN format('SELECT %s FROM things WHERE %s',
                  one_of('count(*)'::text, 'count(*)', 'id', 'id, kind', 'id, geom'), condition);
END $$;

-- OFFSET 0 hides a table's index, which forces the direction.
CREATE FUNCTION random_join() RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    is_valid bool := random() < 0.5;
    condition text := random_call('area', is_valid);
    chosen text := CASE WHEN is_valid THEN 'is_valid' ELSE 'NOT is_valid' END;
BEGIN
    RETURN format(one_of(
        'SELECT n, id FROM (SELECT * FROM areas WHERE %2$s OFFSET 0) a JOIN things ON %1$s'::text,
        'SELECT n, count(*) FROM (SELECT * FROM areas WHERE %2$s OFFSET 0) a JOIN things ON %1$s GROUP BY n',
        'SELECT n, count(*) FROM areas LEFT JOIN things ON %1$s WHERE %2$s GROUP BY n',
        'SELECT n FROM areas WHERE %2$s AND NOT EXISTS (SELECT FROM things WHERE %1$s)',
        'SELECT n, (SELECT sum(id) FROM things WHERE %1$s) FROM areas WHERE %2$s',
        'SELECT n, id FROM (SELECT * FROM things OFFSET 0) t JOIN areas ON %1$s AND %2$s',
        'SELECT n, id FROM things LEFT JOIN areas ON %1$s AND %2$s WHERE %3$L OR kind = 0',
        'SELECT id FROM (SELECT * FROM things OFFSET 0) t WHERE EXISTS (SELECT FROM areas WHERE %1$s AND %2$s)',
        'SELECT id, c FROM things, LATERAL (SELECT count(*) c FROM areas WHERE %1$s AND %2$s) l'),
        condition, chosen, is_valid);
END $$;

-- NULL if PostGIS raises an error.
CREATE FUNCTION digest(query text, way text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    plan text;
    result text;
BEGIN
    PERFORM set_config('frtree.custom_plans', (way = 'Custom Scan')::text, true),
            set_config('enable_seqscan', (way = 'Seq Scan')::text, true),
            set_config('enable_indexscan', (way <> 'Seq Scan')::text, true),
            set_config('enable_bitmapscan', (way <> 'Seq Scan')::text, true),
            set_config('frtree.vector', one_of(true, false)::text, true),
            set_config('work_mem', one_of('64kB'::text, '4MB'), true),
            set_config('max_parallel_workers_per_gather', CASE WHEN random() < 0.04 THEN '2' ELSE '0' END, true),
            set_config('parallel_setup_cost', '0', true), set_config('parallel_tuple_cost', '0', true);
    query := format('SELECT ROW(count(*), sum(hashtext(q::text)))::text FROM (%s OFFSET 0) q', query);
    EXECUTE 'EXPLAIN (FORMAT JSON) ' || query INTO plan;
    ASSERT strpos(plan, way) > 0 AND (way = 'Custom Scan' OR strpos(plan, 'Custom Scan') = 0),
        format('no %s in %s', way, plan);
    EXECUTE query INTO result;
    RETURN result;
EXCEPTION WHEN internal_error THEN
    RETURN NULL;
END $$;

-- Returns whether there was an oracle.
CREATE FUNCTION agrees(query text) RETURNS bool LANGUAGE plpgsql AS $$
DECLARE
    expected text := digest(query, 'Seq Scan');
    way text;
    result text;
BEGIN
    FOREACH way IN ARRAY CASE WHEN expected IS NULL THEN '{}' ELSE '{Custom Scan, Index}' END::text[] LOOP
        result := digest(query, way);
        ASSERT result = expected, format('%s gave %s, not %s: %s', way, result, expected, query);
    END LOOP;
    RETURN expected IS NOT NULL;
END $$;
