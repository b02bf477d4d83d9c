-- Tolerances, NaN, infinities and signed zeros get a sequential scan's answers.
\i sql/prelude.psql

CREATE TABLE p (k point);
CREATE INDEX ON p USING frtree (k) WITH (buffer_limit = 100);
INSERT INTO p SELECT '(0,0)' FROM generate_series(1, 1001);
INSERT INTO p VALUES ('(9e-7,9e-7)');
SELECT * FROM compare($$SELECT k FROM p WHERE k ~= '(1.8e-6,1.8e-6)'$$);
SELECT * FROM compare($$SELECT k FROM p WHERE k <@ box '(9e-7,9e-7),(1,1)'$$);

TRUNCATE p;
INSERT INTO p VALUES (NULL), ('(NaN,1)'), ('(Infinity,0)'), ('(1e300,0)'), ('(3,4)'), ('(-0,5e-324)');
VACUUM p;
SET enable_seqscan = off;
\set nearest 'SELECT k, k <-> point ''(0,0)'' AS distance FROM p ORDER BY distance'
SELECT index_scans(:'nearest');
:nearest;
REINDEX TABLE p;
:nearest;
SELECT * FROM compare('SELECT k FROM p ORDER BY k <-> (SELECT NULL::point)');

-- The operator would overflow on this key, but the query excludes it.
INSERT INTO p VALUES ('(1.7e308,0)');
SELECT * FROM compare($$SELECT k FROM p WHERE k <@ circle '<(3,4),1>' ORDER BY k <-> point '(-1e308,0)'$$);
-- Nor does it matter once it is deleted.
DELETE FROM p WHERE k[0] = 1.7e308;
SELECT * FROM compare($$SELECT k FROM p ORDER BY k <-> point '(-1e308,0)'$$);
