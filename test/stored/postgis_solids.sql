-- After postgis.sql: an index of each class with more than two axes.
CREATE FUNCTION place(id int, p point) RETURNS geography IMMUTABLE
    RETURN CASE WHEN id % 50 = 0 THEN 'POINT EMPTY' ELSE ST_Point(p[0] * 0.35 - 175, p[1] / 2 - 85) END;
CREATE INDEX s_geography ON s USING frtree (place(id, p)) WHERE id % 2 = 0;

CREATE FUNCTION solid(id int, p point) RETURNS geometry IMMUTABLE
    RETURN CASE id % 7 WHEN 0 THEN ST_MakePoint(p[0], p[1]) WHEN 1 THEN ST_MakePointM(p[0], p[1], id)
        WHEN 2 THEN ST_MakePoint(p[0], p[1], id % 97, id) WHEN 3 THEN 'POINT EMPTY' ELSE ST_MakePoint(p[0], p[1], id % 97) END;
CREATE INDEX s_geometry_nd ON s USING frtree (solid(id, p) gist_geometry_ops_nd) WHERE id % 2 = 1;
