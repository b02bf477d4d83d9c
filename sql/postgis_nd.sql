-- The n-dimensional class serves PostGIS's 3D functions, over mixed dimensions.
\i sql/postgis_prelude.psql

CREATE TABLE solids AS
SELECT id, CASE id % 8 WHEN 0 THEN ST_MakePoint(p[0], p[1]) WHEN 1 THEN ST_MakePointM(p[0], p[1], id)
                       WHEN 2 THEN ST_MakePoint(p[0], p[1], z, id) ELSE ST_MakePoint(p[0], p[1], z) END AS geom
FROM generate_series(1, 20000) id, spot(id) p, mod(id * 7, 10000) z;
CREATE INDEX ON solids USING frtree (geom gist_geometry_ops_nd);
ANALYZE solids;
SELECT frtree_check('solids_geom_idx', true);

-- Leaves that lie one above another do not overlap.
CREATE TABLE tower AS SELECT ST_MakePoint(p[0] / 1e4, p[1] / 1e4, id) AS geom FROM generate_series(1, 20000) id, spot(id) p;
CREATE INDEX ON tower USING frtree (geom gist_geometry_ops_nd);
SELECT entries, leaf_pages > 8 AS many_leaves, leaf_overlap < 0.05 AS apart FROM frtree_stats('tower_geom_idx');

-- The functions ignore m, though &&& does not. They send a notice for each row without a z.
SET client_min_messages = warning;
INSERT INTO solids VALUES (0, 'LINESTRING ZM (4000 5000 5000 77, 6000 5000 5000 78)');
SELECT call, axes, plan, rows > 0 AS some_rows, agrees
FROM unnest(ARRAY['ST_3DIntersects(geom, %s)', 'ST_3DDWithin(geom, %s, 900)', 'ST_3DDWithin(%s, geom, 900)',
                  'ST_3DDFullyWithin(geom, %s, 900)']) call,
     (VALUES ('xy', 'ST_MakePoint(5000, 5000)'), ('xyz', 'ST_MakePoint(5000, 5000, 5000)'),
             ('xyzm', 'ST_MakePoint(5000, 5000, 5000, -9999)')) t (axes, target),
     compare('SELECT id FROM solids WHERE ' || format(call, target));

-- As under GiST, the flat functions get no condition: theirs would compare z.
SELECT plan FROM compare('SELECT id FROM solids WHERE ST_DWithin(geom, ST_MakePoint(5000, 5000, 0), 900)');

-- Rows without a z do not keep the search from using that of the others.
SELECT pages_read('solids_geom_idx', format(query, 10)) * 3 < pages_read('solids_geom_idx', format(query, 10000)) * 2 AS z_narrows
FROM (VALUES ('SELECT count(*) FROM solids WHERE geom &&& ST_MakeLine(ST_MakePoint(0, 0, 0), ST_MakePoint(10000, 10000, %s))')) q (query);
