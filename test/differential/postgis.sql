-- The geometry and geography scenarios and their values.
CREATE EXTENSION frtree_postgis CASCADE;

INSERT INTO scenario VALUES
    ('geometry', 'k geometry', '(k)', false),
    ('geometry_track', 'k geometry, a timestamptz', '(k, a)', false),
    ('geometry_include', 'k geometry, a text', '(k) INCLUDE (k, a)', true),
    ('geometry_nd', 'k geometry', '(k gist_geometry_ops_nd)', false),
    ('geometry_nd_trajectories', 'a int4, k geometry, b date', '(a, k gist_geometry_ops_nd, b)', false),
    ('geography', 'k geography', '(k)', false),
    ('geography_include', 'k geography', '(k) INCLUDE (k)', true),
    ('geography_track', 'a int8, k geography, b timestamptz, c real', '(a, k, b, c) INCLUDE (id)', false);

-- z and m follow from x and y, so that an argument taken from a row's corners can equal it.
CREATE FUNCTION vertex(x float8, y float8, axes text) RETURNS geometry LANGUAGE sql AS $$
    SELECT CASE axes WHEN 'xy' THEN ST_MakePoint(x, y) WHEN 'xyz' THEN ST_MakePoint(x, y, y)
                     WHEN 'xym' THEN ST_MakePointM(x, y, abs(x)) ELSE ST_MakePoint(x, y, -y, abs(y)) END
$$;

-- Mixed dimensions. A trajectory is a line whose m grows; |=| accepts nothing else.
CREATE FUNCTION random_solid(c float8[], is_trajectory bool) RETURNS geometry LANGUAGE plpgsql AS $$
DECLARE
    axes text := one_of('xy'::text, 'xyz', 'xyz', 'xym', 'xyzm');
    start float8 := below(20);
BEGIN
    -- PostGIS's <<->> crashes if both sides have m and it finds no closest points,
    -- as among wild coordinates, or between some lines with z.
    IF NOT 1e30 > ALL (ARRAY[abs(c[1]), abs(c[2]), abs(c[3]), abs(c[4])]) THEN
        IF NOT is_trajectory THEN
            RETURN one_of(ST_MakePoint(c[1], c[2]), ST_MakePoint(c[1], c[2], c[3]), ST_MakePointM(start, 0, c[4]));
        END IF;
        c := '{0, 0, 2e18, 2e18}';
    END IF;
    IF is_trajectory THEN
        RETURN CASE WHEN random() < 0.5
            THEN ST_MakeLine(ST_MakePointM(c[1], c[2], start), ST_MakePointM(c[3], c[4], start + 8))
            ELSE ST_MakeLine(ST_MakePoint(c[1], c[2], c[2], start), ST_MakePoint(c[3], c[4], c[4], start + 8)) END;
    END IF;
    RETURN CASE WHEN random() < 0.02 THEN one_of('POINT EMPTY'::text, 'LINESTRING Z EMPTY')::geometry
                WHEN random() < 0.5 OR axes = 'xyzm' THEN vertex(c[1], c[2], axes)
                ELSE ST_MakeLine(vertex(c[1], c[2], axes), vertex(c[3], c[4], axes)) END;
END $$;

-- The corners wrap round the globe. Some are moved to the dateline or a pole.
CREATE FUNCTION random_geography(c float8[], odd bool) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    tame float8[] := ARRAY(SELECT CASE WHEN abs(v) < 1e6 THEN v ELSE 180 END FROM unnest(c) v);
    x float8 := CASE WHEN random() < 0.1 THEN one_of(-180, 180, 179, 90) ELSE tame[1] - 360 * round(tame[1]::numeric / 360) END;
    y float8 := CASE WHEN random() < 0.06 THEN one_of(-90, 90, 89, 0) ELSE greatest(-90, least(tame[2], 90)) END;
    east float8 := x + 0.001 + least(abs(tame[3] - tame[1]), 20);
    inward float8 := y - CASE WHEN y > 0 THEN 1 ELSE -1 END * (0.001 + least(abs(tame[4] - tame[2]), 20));
    line geometry := ST_MakeLine(ST_MakePoint(x, y), ST_MakePoint(east, inward));
BEGIN
    RETURN CASE
        WHEN random() < 0.03 THEN one_of('POINT EMPTY'::text, 'POLYGON EMPTY')::geometry
        WHEN 'NaN' = ANY (c) THEN ST_MakePoint(x, 'NaN')
        ELSE CASE below(8)
            WHEN 0 THEN line
            WHEN 1 THEN ST_Force3DM(line)
            WHEN 2 THEN ST_Force4D(line)
            WHEN 3 THEN ST_MakePointM(x, y, 7)
            WHEN 4 THEN ST_MakePolygon(ST_AddPoint(ST_AddPoint(line, ST_MakePoint(x, inward)), ST_MakePoint(x, y)))
            ELSE ST_MakePoint(x, y) END
    END;
END $$;

CREATE FUNCTION random_geometry(c float8[], odd bool) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    scenario text := current_setting('differential.scenario');
    line geometry := ST_MakeLine(ST_MakePoint(c[1], c[2]), ST_MakePoint(c[3], c[4]));
BEGIN
    IF scenario ~ '^geometry_nd' THEN
        RETURN random_solid(c, scenario ~ 'trajectories');
    ELSIF random() < 0.04 THEN
        RETURN one_of('POINT EMPTY'::text, 'POINT EMPTY', 'POLYGON EMPTY', 'GEOMETRYCOLLECTION EMPTY');
    ELSIF random() < 0.005 AND NOT odd THEN -- long enough to be toasted
        RETURN ST_Buffer(ST_MakePoint(c[1], c[2]), 3, 200);
    END IF;
    RETURN CASE below(5)
        WHEN 0 THEN ST_MakePoint(c[1], c[2])
        WHEN 1 THEN ST_MakePoint(c[1], c[2], c[3])
        WHEN 2 THEN line
        WHEN 3 THEN ST_Force3D(line)
        -- PostGIS can find a polygon with a NaN nearer than its box, which no index survives.
        ELSE CASE WHEN 'NaN' = ANY (c) THEN line ELSE ST_MakeEnvelope(c[1], c[2], c[3], c[4]) END
    END;
END $$;
