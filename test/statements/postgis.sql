CREATE EXTENSION frtree_postgis CASCADE;

-- A valid shape with its corner at a point. Sorts 0 to 4 are polygons, 5 to 7 lines.
CREATE FUNCTION public.figure(corner geometry, size float8, sort float8) RETURNS geometry
RETURN ST_SetSRID(ST_Affine((ARRAY[
    'POLYGON((0 0,4 0,4 4,0 4,0 0))',
    'POLYGON((0 0,4 1,1 4,0 0))',
    'POLYGON((0 0,4 0,4 4,0 4,0 0),(1 1,1 3,3 3,3 1,1 1))',
    'POLYGON((0 0,4 0,4 4,3 4,2 1,1 4,0 4,0 0))',
    'MULTIPOLYGON(((0 0,2 0,2 2,0 2,0 0)),((3 2,4 2,4 4,3 2)))',
    'LINESTRING(0 0,4 0)',
    'LINESTRING(0 4,1 0,3 3,4 1)',
    'MULTILINESTRING((0 0,4 4),(0 2,1 4))',
    'POINT(0 0)',
    'MULTIPOINT(0 0,4 2)']::geometry[])[sort::int + 1],
    size / 4, 0, 0, size / 4, ST_X(corner), ST_Y(corner)), ST_SRID(corner));

-- A point in Europe, at the origin, beside the dateline, or near either pole.
CREATE FUNCTION public.spot(id int, highest float8) RETURNS geometry
RETURN CASE id % 5
    WHEN 0 THEN ST_Point(8 + dice(32) / 8, 48 + dice(32) / 8, 4326)
    WHEN 1 THEN ST_Point(dice(32) / 8 - 2, dice(32) / 8 - 2, 4326)
    WHEN 2 THEN ST_Point((180 - dice(16) / 8) * (dice(2) * 2 - 1), dice(32) / 8 - 20, 4326)
    WHEN 3 THEN ST_Point(dice(24) * 15 - 180, highest - dice(16) / 8, 4326)
    ELSE ST_Point(dice(24) * 15 - 180, dice(16) / 8 - highest, 4326)
END;
