-- After tables.sql, from format 2 on: included values of variable width, of which some are too large for the index.
CREATE TABLE notes (id int, p point, note text, amount numeric, raw bytea);
CREATE PROCEDURE add_notes(first int, last int) LANGUAGE sql AS $$
	INSERT INTO notes
	SELECT id, point(id * 7919 % 10007 / 10::float8, id * 104729 % 1009 / 4::float8),
		CASE id % 200 WHEN 0 THEN NULL WHEN 1 THEN '' WHEN 2 THEN repeat('long ', 150) WHEN 3 THEN repeat('longer', 250)
			ELSE 'note ' || id % 150 END, id % 7 * 1.5, CASE WHEN id % 20 = 0 THEN sha256(int4send(id)) END
	FROM generate_series(first, last) id
$$;
CALL add_notes(1, 1000);
CREATE INDEX notes_text ON notes USING frtree (p) INCLUDE (id, note, amount, raw) WITH (node_leaves = 2);
CALL add_notes(1001, 1300);
