-- workload: Map layers
-- A renderer's layers for one metatile, after openstreetmap-carto.

-- layer: land cover at zoom 10
SELECT ST_AsBinary(way), kind FROM osm_polygon
WHERE way && ST_Expand(ST_Point(1113200, 6446300, 3857), 156000)
  AND kind <> 'building' AND way_area > 23000 ORDER BY way_area DESC;

-- layer: land cover at zoom 15
SELECT ST_AsBinary(way), kind FROM osm_polygon
WHERE way && ST_Expand(ST_Point(1113200, 6446300, 3857), 4900)
  AND kind <> 'building' AND way_area > 23 ORDER BY way_area DESC;

-- layer: water at zoom 13
SELECT ST_AsBinary(way) FROM osm_polygon
WHERE way && ST_Expand(ST_Point(1113200, 6446300, 3857), 19600)
  AND kind = 'water' AND way_area > 365;

-- layer: buildings at zoom 15
SELECT ST_AsBinary(way) FROM osm_polygon
WHERE way && ST_Expand(ST_Point(1113200, 6446300, 3857), 4900)
  AND kind = 'building' AND way_area > 23 ORDER BY way_area DESC;

-- layer: buildings at zoom 18
SELECT ST_AsBinary(way) FROM osm_polygon
WHERE way && ST_Expand(ST_Point(1113200, 6446300, 3857), 610)
  AND kind = 'building' ORDER BY way_area DESC;

-- layer: main roads at zoom 11
SELECT ST_AsBinary(way), highway FROM osm_line
WHERE way && ST_Expand(ST_Point(1113200, 6446300, 3857), 78000)
  AND highway IN ('motorway', 'primary') ORDER BY highway;

-- layer: roads at zoom 15
SELECT ST_AsBinary(way), highway, bridge FROM osm_line
WHERE way && ST_Expand(ST_Point(1113200, 6446300, 3857), 4900)
ORDER BY bridge, CASE highway WHEN 'motorway' THEN 3 WHEN 'primary' THEN 2 ELSE 1 END;

-- layer: bridges at zoom 14
SELECT ST_AsBinary(way), highway FROM osm_line
WHERE way && ST_Expand(ST_Point(1113200, 6446300, 3857), 9800) AND bridge;

-- layer: road names at zoom 17
SELECT ST_AsBinary(way), name FROM osm_line
WHERE way && ST_Expand(ST_Point(1113200, 6446300, 3857), 1220) AND name IS NOT NULL
ORDER BY length(name) DESC, name;

-- layer: place names at zoom 12
SELECT ST_AsBinary(way), name FROM osm_point
WHERE way && ST_Expand(ST_Point(1113200, 6446300, 3857), 39000) AND population IS NOT NULL
ORDER BY population DESC;

-- layer: amenities and area labels at zoom 17
SELECT ST_AsBinary(way), amenity FROM osm_point
WHERE way && ST_Expand(ST_Point(1113200, 6446300, 3857), 1220) AND amenity IS NOT NULL
UNION ALL
SELECT ST_AsBinary(ST_PointOnSurface(way)), kind FROM osm_polygon
WHERE way && ST_Expand(ST_Point(1113200, 6446300, 3857), 1220) AND kind <> 'building';

-- layer: house numbers at zoom 18
SELECT ST_AsBinary(way), housenumber FROM osm_point
WHERE way && ST_Expand(ST_Point(1113200, 6446300, 3857), 610) AND housenumber IS NOT NULL;
