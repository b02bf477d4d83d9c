-- The rows that the stored indexes point to.  Their TIDs must never change, so neither may this file.
CREATE TABLE s (id int, k box, p point, at timestamptz, during tstzrange);
CREATE PROCEDURE add_rows(first int, last int) LANGUAGE sql AS $$
	INSERT INTO s
	SELECT id, CASE id % 500 WHEN 0 THEN NULL WHEN 1 THEN '(NaN,0),(1,1)' WHEN 2 THEN '(0,0),(900,900)'
		ELSE box(p, p + '(0.25,3)') END, p, at, CASE WHEN id % 9 > 0 THEN tstzrange(at, at + '1h') ELSE 'empty' END
	FROM generate_series(first, last) id,
		point(id * 7919 % 10007 / 10::float8, id * 104729 % 1009 / 3::float8) p, to_timestamp(id * 30) at
$$;
CALL add_rows(1, 3000);
CREATE INDEX s_box ON s USING frtree (k) WITH (node_leaves = 2, buffer_limit = 16384);
CREATE INDEX s_compact ON s USING frtree (k box_compact_ops) WHERE id % 2 = 0;
CREATE INDEX s_track ON s USING frtree (p, at, during) INCLUDE (id) WHERE id % 4 = 1;
CALL add_rows(3001, 4000);
DELETE FROM s WHERE id % 13 = 0;
VACUUM s;
