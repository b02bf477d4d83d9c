-- After postgis.sql, from format 2 on: included points and other geometries, as decimals and as full doubles.
CREATE TABLE features (id int, name text, geom geometry);
CREATE PROCEDURE add_features(first int, last int) LANGUAGE sql AS $$
	INSERT INTO features
	SELECT id, 'kind ' || id % 9, ST_SetSRID(CASE
		WHEN id % 100 = 0 THEN NULL
		WHEN id % 100 = 1 THEN 'POINT EMPTY'
		WHEN id % 10 = 2 THEN ST_MakeEnvelope(x, y, x + 2, y + 3)
		WHEN id % 10 = 3 THEN ST_MakeLine(ST_MakePoint(x, y, id), ST_MakePoint(y, x, 0))
		WHEN id % 10 = 4 THEN ST_MakePoint(x, y, id / 4::float8, -id)
		ELSE ST_MakePoint(x, y) END, 3857)
	FROM generate_series(first, last) id,
		LATERAL (VALUES (id * 7919 % 10007 - 5000, id * 104729 % 1009)) n(across, along),
		LATERAL (VALUES (CASE WHEN across < 0 THEN 1000 ELSE 997 END::float8)) d(divisor),
		LATERAL (VALUES (across * 123 / divisor, along * 321 / divisor)) c(x, y)
$$;
CALL add_features(1, 1000);
CREATE INDEX features_geom ON features USING frtree (geom) INCLUDE (id, name, geom) WITH (node_leaves = 2);
CALL add_features(1001, 1300);
