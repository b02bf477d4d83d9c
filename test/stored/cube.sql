-- After tables.sql, where there is cube: an index of points of one to five dimensions.
CREATE EXTENSION frtree_cube CASCADE;
CREATE FUNCTION features(id int, p point) RETURNS cube IMMUTABLE
    RETURN cube((ARRAY[p[0], p[1], id % 97, id, id % 3])[:1 + id % 5]);
CREATE INDEX s_cube ON s USING frtree (features(id, p)) WHERE id % 2 = 0;
