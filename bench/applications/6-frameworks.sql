-- workload: Frameworks and jobs
-- After what GeoDjango, Rails, Prisma and Supabase applications write, and their batch jobs.

-- radius: GeoDjango, distance_lte
SELECT id, name, geom FROM places
WHERE ST_DistanceSphere(geom, ST_Point(10.003, 50.002, 4326)) <= 250;

-- radius: GeoDjango, dwithin on geography
SELECT id, name, geog FROM stores
WHERE ST_DWithin(geog, ST_Point(10.003, 50.002, 4326)::geography, 500);

-- nearest: GeoDjango, ordered by Distance
SELECT id, name, ST_DistanceSphere(geom, ST_Point(10.003, 50.002, 4326)) AS distance
FROM places ORDER BY distance LIMIT 10;

-- look-up: GeoDjango, the zone that contains a point
SELECT id, name FROM zones WHERE ST_Contains(geom, ST_Point(10.003, 50.002, 4326)) LIMIT 21;

-- window: GeoDjango, a map's markers
SELECT id, name, geom FROM places
WHERE ST_Within(geom, ST_MakeEnvelope(9.99, 49.995, 10.01, 50.005, 4326));

-- summary: GeoDjango, a paginator's count
SELECT count(*) FROM places
WHERE ST_Within(geom, ST_MakeEnvelope(9.95, 49.97, 10.05, 50.03, 4326));

-- radius: Rails, a cast to geography
SELECT id, name FROM places
WHERE ST_DWithin(geom::geography, ST_Point(10.003, 50.002, 4326)::geography, 500)
  AND category = 'cafe';

-- radius: Rails, the best rated nearby
SELECT id, name, rating FROM places WHERE ST_DWithin(geom, ST_Point(10.003, 50.002, 4326), 0.01)
ORDER BY rating DESC, id LIMIT 20;

-- radius: Rails, one customer's trips nearby
SELECT id, pickup_at FROM trips
WHERE customer = 77 AND ST_DWithin(pickup, ST_Point(10, 50, 4326), 0.2) ORDER BY pickup_at DESC;

-- radius: Prisma, stores by distance within a radius
SELECT id, name, ST_Distance(geog, ST_Point(10.003, 50.002, 4326)::geography) AS metres
FROM stores WHERE ST_DWithin(geog, ST_Point(10.003, 50.002, 4326)::geography, 2000)
ORDER BY metres LIMIT 20;

-- look-up: Prisma, the country of a point
SELECT name FROM countries WHERE ST_Intersects(geom, ST_Point(10.003, 50.002, 4326));

-- look-up: Prisma, the building at a point
SELECT id, floors FROM buildings
WHERE ST_Intersects(geom, (SELECT ST_Centroid(geom) FROM buildings WHERE id = 100));

-- nearest: Supabase, the nearest stores
SELECT id, name, ST_Distance(geog, ST_Point(10.003, 50.002, 4326)::geography) FROM stores
ORDER BY geog <-> ST_Point(10.003, 50.002, 4326)::geography LIMIT 10;

-- nearest: Supabase, the nearest pharmacy
SELECT id, name FROM places WHERE category = 'pharmacy'
ORDER BY geom <-> ST_Point(10.003, 50.002, 4326) LIMIT 1;

-- window: Supabase, stores in view
SELECT id, name, ST_Y(geog::geometry), ST_X(geog::geometry) FROM stores
WHERE geog && ST_MakeEnvelope(9.99, 49.995, 10.01, 50.005, 4326);

-- window: Supabase, the latest trips in an area
SELECT id, fare FROM trips
WHERE ST_Intersects(pickup, ST_MakeEnvelope(9.95, 49.97, 10.05, 50.03, 4326))
ORDER BY pickup_at DESC LIMIT 50;

-- summary: job, a heat map
SELECT ST_SnapToGrid(pickup, 0.005), count(*) FROM trips
WHERE pickup && ST_MakeEnvelope(9.95, 49.97, 10.05, 50.03, 4326) GROUP BY 1;

-- join: job, rivals near each store of a chain
SELECT own.id, count(*) FROM stores own
JOIN stores rival ON ST_DWithin(own.geog, rival.geog, 300) AND rival.chain <> own.chain
WHERE own.chain = 7 GROUP BY own.id;

-- write: job, give each check-in its zone
UPDATE checkins c SET zone = z.id FROM zones z WHERE ST_Contains(z.geom, c.geom) RETURNING c.id;

-- write: job, delete the check-ins of an area
DELETE FROM checkins
WHERE ST_Intersects(geom, ST_MakeEnvelope(9.95, 49.97, 10.05, 50.03, 4326)) RETURNING id;
