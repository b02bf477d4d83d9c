-- workload: SpatialBench
-- Analytics over trips, zones and buildings, after Apache Sedona's SpatialBench.

-- radius: trips that start near the centre, nearest first
SELECT id, pickup_at, ST_Distance(pickup, ST_Point(10, 50, 4326)) AS distance
FROM trips WHERE ST_DWithin(pickup, ST_Point(10, 50, 4326), 0.015)
ORDER BY distance, id;

-- summary: trips that start in one zone
SELECT count(*) FROM trips
WHERE ST_Intersects(pickup, (SELECT geom FROM zones WHERE name = 'Zone 150'));

-- summary: monthly fares near a box
SELECT date_trunc('month', pickup_at) AS month, count(*), avg(fare) FROM trips
WHERE ST_DWithin(pickup, ST_MakeEnvelope(9.97, 49.98, 10.03, 50.02, 4326), 0.01)
GROUP BY month ORDER BY month;

-- join: zones of the thousand best tips
SELECT z.id, z.name, count(*)
FROM (SELECT pickup FROM trips ORDER BY tip DESC, id LIMIT 1000) best
JOIN zones z ON ST_Within(best.pickup, z.geom)
GROUP BY z.id ORDER BY count(*) DESC;

-- join: trips of the zones that meet a box
SELECT z.id, count(*), avg(t.fare) FROM zones z JOIN trips t ON ST_Within(t.pickup, z.geom)
WHERE ST_Intersects(z.geom, ST_MakeEnvelope(9.97, 49.98, 10.03, 50.02, 4326))
GROUP BY z.id;

-- join: pickups beside each tall building
SELECT b.id, count(*) FROM buildings b JOIN trips t ON ST_DWithin(t.pickup, b.geom, 0.0005)
WHERE b.floors = 13 GROUP BY b.id ORDER BY count(*) DESC, b.id LIMIT 100;

-- overlay: buildings that are mapped twice
SELECT a.id, b.id, ST_Area(ST_Intersection(a.geom, b.geom)) / ST_Area(a.geom) > 0.5
FROM buildings a JOIN buildings b ON a.id < b.id AND ST_Intersects(a.geom, b.geom)
WHERE a.id <= 5000;

-- join: fares of every zone, empty ones too
SELECT z.id, count(t.id), avg(t.fare)
FROM zones z LEFT JOIN trips t ON ST_Within(t.pickup, z.geom) GROUP BY z.id;

-- join: a week's trips that leave their zone
SELECT count(*) FROM trips t
JOIN zones origin ON ST_Within(t.pickup, origin.geom)
JOIN zones destination ON ST_Within(t.dropoff, destination.geom)
WHERE origin.id <> destination.id
  AND t.pickup_at >= '2026-03-02 00:00+00' AND t.pickup_at < '2026-03-09 00:00+00';

-- nearest: five buildings nearest to each of a day's pickups
SELECT t.id, near.distance FROM trips t, LATERAL (
    SELECT b.geom <-> t.pickup AS distance FROM buildings b ORDER BY 1 LIMIT 5) near
WHERE t.pickup_at >= '2026-03-02 00:00+00' AND t.pickup_at < '2026-03-03 00:00+00';
