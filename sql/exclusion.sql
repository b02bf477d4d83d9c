-- Exclusion constraints see buffered and flushed entries alike.
\i sql/prelude.psql

CREATE TABLE plots (id int, k box, EXCLUDE USING frtree (k WITH &&) WITH (buffer_limit = 64, node_leaves = 2));
INSERT INTO plots SELECT i, square(point(i % 70 * 20, i / 70 * 20)) FROM generate_series(0, 4899) i;
INSERT INTO plots VALUES (-1, '(5,5),(6,6)');
INSERT INTO plots VALUES (-1, '(-5,-5),(-6,-6)'), (-2, '(-5,-5),(-4,-4)');
INSERT INTO plots VALUES (-1, NULL), (-2, NULL);
UPDATE plots SET k = k + point '(1,1)' WHERE id = 0;
UPDATE plots SET k = k + point '(15,0)' WHERE id = 0;
INSERT INTO plots VALUES (-3, '(5,5),(6,6)'), (-4, '(-5,-5),(-6,-6)'), (-5, '(-5,-5),(-4,-4)')
ON CONFLICT DO NOTHING RETURNING id;
SELECT * FROM verify('plots_k_excl');

CREATE TABLE bookings (room int, k circle, during tstzrange,
    EXCLUDE USING frtree (room WITH =, k WITH &&, during WITH &&) DEFERRABLE);
\set VERBOSITY terse
-- The second circle meets only the first one's bounding box.
INSERT INTO bookings VALUES
    (1, '<(0,0),1>', '[2024-01-01,2024-01-02)'), (1, '<(1.9,1.9),1>', '[2024-01-01,2024-01-02)'),
    (2, '<(0,0),1>', '[2024-01-01,2024-01-02)'), (1, '<(0,0),1>', '[2024-01-02,)'), (1, '<(0,0),1>', 'empty');
INSERT INTO bookings VALUES (1, '<(0,1),1>', '[2030-01-01,2030-01-02)');
BEGIN;
SET CONSTRAINTS ALL DEFERRED;
INSERT INTO bookings VALUES (2, '<(0,0),2>', '(,)');
DELETE FROM bookings WHERE room = 2 AND radius(k) = 1;
COMMIT;

CREATE TABLE clashing AS SELECT box '(0,0),(1,1)' AS k FROM generate_series(1, 2);
ALTER TABLE clashing ADD EXCLUDE USING frtree (k WITH &&);
