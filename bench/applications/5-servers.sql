-- workload: Tile and feature servers
-- After what Martin, pg_tileserv, pg_featureserv, QGIS and GeoServer send.

-- tile: Martin, buildings at zoom 6
SELECT ST_AsMVT(tile, 'buildings', 4096, 'geom') FROM (
    SELECT ST_AsMVTGeom(ST_Transform(ST_CurveToLine(geom), 3857), ST_TileEnvelope(6, 33, 21),
                        4096, 64, true) AS geom, id, floors
    FROM buildings
    WHERE geom && ST_Transform(ST_TileEnvelope(6, 33, 21, margin => 0.015625), 4326)) tile;

-- tile: Martin, buildings at zoom 14
SELECT ST_AsMVT(tile, 'buildings', 4096, 'geom') FROM (
    SELECT ST_AsMVTGeom(ST_Transform(ST_CurveToLine(geom), 3857),
                        ST_TileEnvelope(14, 8647, 5556), 4096, 64, true) AS geom, id, floors
    FROM buildings
    WHERE geom && ST_Transform(ST_TileEnvelope(14, 8647, 5556, margin => 0.015625), 4326)) tile;

-- tile: pg_tileserv, roads at zoom 12
SELECT ST_AsMVT(tile, 'roads', 4096) FROM (
    SELECT ST_AsMVTGeom(ST_Transform(ST_Force2D(t.geom), 3857), bounds.clip, 4096, 256), t.name
    FROM roads t, (SELECT ST_TileEnvelope(12, 2161, 1389) AS clip,
                          ST_Segmentize(ST_Expand(ST_TileEnvelope(12, 2161, 1389), 611), 2446)
                              AS query) bounds
    WHERE ST_Intersects(t.geom, ST_Transform(bounds.query, 4326)) LIMIT 50000) tile;

-- tile: pg_tileserv, places at zoom 14
SELECT ST_AsMVT(tile, 'places', 4096) FROM (
    SELECT ST_AsMVTGeom(ST_Transform(ST_Force2D(t.geom), 3857), bounds.clip, 4096, 256),
           t.name, t.category
    FROM places t, (SELECT ST_TileEnvelope(14, 8647, 5556) AS clip,
                           ST_Segmentize(ST_Expand(ST_TileEnvelope(14, 8647, 5556), 153), 611)
                               AS query) bounds
    WHERE ST_Intersects(t.geom, ST_Transform(bounds.query, 4326)) LIMIT 50000) tile;

-- window: pg_featureserv, a page of a box
SELECT ST_AsGeoJSON(geom), id, name FROM places
WHERE ST_Intersects(geom, ST_MakeEnvelope(9.95, 49.97, 10.05, 50.03, 4326))
ORDER BY id LIMIT 100 OFFSET 200;

-- window: pg_featureserv, a box and a property
SELECT ST_AsGeoJSON(geom), id, name FROM places
WHERE ST_Intersects(geom, ST_MakeEnvelope(9.99, 49.99, 10.01, 50.01, 4326))
  AND category = 'pharmacy' LIMIT 10000;

-- layer: QGIS, buildings in view
SELECT ST_AsBinary(geom, 'NDR'), id FROM buildings
WHERE geom && ST_MakeEnvelope(9.98, 49.99, 10.02, 50.01, 4326);

-- layer: QGIS, a geography column in view
SELECT ST_AsBinary(geog::geometry, 'NDR'), id FROM stores
WHERE geog::geometry && ST_MakeEnvelope(9.99, 49.995, 10.01, 50.005, 4326);

-- summary: GeoServer, the number of features matched
SELECT count(*) FROM buildings
WHERE geom && ST_MakeEnvelope(9.95, 49.97, 10.05, 50.03, 4326)
  AND ST_Intersects(geom, ST_MakeEnvelope(9.95, 49.97, 10.05, 50.03, 4326));

-- layer: GeoServer, simplified parks
SELECT id, encode(ST_AsTWKB(ST_Simplify(ST_Force2D(geom), 0.0001, true), 5), 'base64')
FROM parks WHERE geom && ST_MakeEnvelope(9.9, 49.93, 10.1, 50.07, 4326);
