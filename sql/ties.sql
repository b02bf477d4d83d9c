-- Rows at equal distances come in the order of the table.
\i sql/prelude.psql
SET enable_seqscan = off;

-- Five rows at each point of a grid, scattered over the table.
CREATE TABLE t AS
SELECT id, point(id * 7 % 40, id / 40 % 25) AS k FROM generate_series(0, 4999) id;
CREATE INDEX ON t USING frtree (k);
INSERT INTO t SELECT id, point(id % 40, 10) FROM generate_series(5000, 5199) id;

\set nearest 'SELECT id FROM t ORDER BY k <-> point ''(20.5,10.5)'''
\set by_two :nearest ', k <-> point ''(20.5,0)'''
SELECT index_scans(:'nearest'), index_scans(:'by_two');
SELECT array(:nearest) = array(:nearest, ctid) AS in_order,
       array(:by_two) = array(:by_two, ctid) AS in_order_by_two;
DROP TABLE t;
