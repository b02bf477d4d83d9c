-- Of the geometries that tie for nearest, the first in the table comes first.
-- PostGIS's topology.ValidateTopology() relies on it.
\i sql/postgis_prelude.psql
SET enable_seqscan = off;

-- Lines of many lengths leave each junction, all away from the origins below.
CREATE TABLE edges AS
SELECT id, ST_MakeLine(ST_Point(x, y), ST_Point(x + 1 + id % 7 * 3, y + id % 5 * 4)) AS geom
FROM (SELECT id, id % 20 * 100 AS x, id / 20 % 20 * 100 AS y FROM generate_series(0, 3999) id) s;
CREATE TABLE inserted (LIKE edges);
CREATE INDEX ON inserted USING frtree (geom);
INSERT INTO inserted TABLE edges;
CREATE INDEX ON edges USING frtree (geom);

CREATE VIEW nearest AS
SELECT x + 20 * y AS first,
       (SELECT id FROM edges ORDER BY geom <-> origin LIMIT 1) AS when_built,
       (SELECT id FROM inserted ORDER BY geom <-> origin LIMIT 1) AS when_inserted
FROM generate_series(0, 19) x, generate_series(0, 19) y, ST_Point(x * 100 - 1, y * 100 - 1) origin;
SELECT index_scans('TABLE nearest');
SELECT count(*), count(*) FILTER (WHERE when_built = first) AS built,
       count(*) FILTER (WHERE when_inserted = first) AS inserted
FROM nearest;
