-- The geometry scenarios and their values.
CREATE EXTENSION frtree_postgis CASCADE;

INSERT INTO scenario VALUES
    ('geometry', 'k geometry', '(k)', false),
    ('geometry_track', 'k geometry, a timestamptz', '(k, a)', false);

CREATE FUNCTION random_geometry(c float8[], odd bool) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    line geometry := ST_MakeLine(ST_MakePoint(c[1], c[2]), ST_MakePoint(c[3], c[4]));
BEGIN
    IF random() < 0.04 THEN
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
