-- workload: Jackpine
-- Relations between layers, and small scenarios, after the Jackpine benchmark.

-- overlay: parks that equal a park
SELECT count(*) FROM parks a JOIN parks b ON ST_Equals(a.geom, b.geom);

-- overlay: zones that overlap a district
SELECT count(*) FROM zones z JOIN districts d ON ST_Overlaps(z.geom, d.geom);

-- overlay: zones that touch
SELECT count(*) FROM zones a JOIN zones b ON a.id < b.id AND ST_Touches(a.geom, b.geom);

-- overlay: parks that overlap water
SELECT count(*) FROM parks p JOIN waters w ON ST_Overlaps(p.geom, w.geom);

-- overlay: water within a park
SELECT count(*) FROM waters w JOIN parks p ON ST_Within(w.geom, p.geom);

-- overlay: parks that a zone contains
SELECT count(*) FROM zones z JOIN parks p ON ST_Contains(z.geom, p.geom);

-- overlay: parks apart from one district
SELECT count(*) FROM parks p JOIN districts d ON ST_Disjoint(p.geom, d.geom) WHERE d.id = 100;

-- overlay: roads that meet water
SELECT count(*) FROM roads r JOIN waters w ON ST_Intersects(r.geom, w.geom);

-- overlay: roads that cross a park
SELECT count(*) FROM roads r JOIN parks p ON ST_Crosses(r.geom, p.geom);

-- overlay: roads within a park
SELECT count(*) FROM roads r JOIN parks p ON ST_Within(r.geom, p.geom);

-- overlay: roads that touch a road
SELECT count(*) FROM roads a JOIN roads b ON ST_Touches(a.geom, b.geom) WHERE a.id <= 3000;

-- join: places within a park
SELECT count(*) FROM places s JOIN parks p ON ST_Within(s.geom, p.geom);

-- join: places on a road
SELECT count(*) FROM places s JOIN roads r ON ST_Intersects(s.geom, r.geom) WHERE r.id <= 20000;

-- join: places at one point
SELECT count(*) FROM places a JOIN places b ON ST_Equals(b.geom, a.geom) WHERE a.id <= 5000;

-- window: roads that meet the largest water
SELECT id FROM roads
WHERE ST_Intersects(geom, (SELECT geom FROM waters ORDER BY ST_Area(geom) DESC LIMIT 1));

-- nearest: reverse geocoding, the road nearest within a reach
SELECT ST_Distance(geom, ST_Point(10.003, 50.002, 4326)) AS distance FROM roads
WHERE ST_DWithin(geom, ST_Point(10.003, 50.002, 4326), 0.01) ORDER BY distance LIMIT 1;

-- window: map search, roads in view
SELECT id, name, ST_AsBinary(geom) FROM roads
WHERE ST_Intersects(geom, ST_MakeEnvelope(9.96, 49.98, 10.04, 50.02, 4326));

-- overlay: flood risk, buildings near large waters
SELECT w.id, count(*), sum(b.floors) FROM waters w
JOIN buildings b ON ST_DWithin(b.geom, w.geom, 0.0005)
WHERE ST_Area(w.geom) > 8e-5 GROUP BY w.id;

-- summary: land use, floor area of a district
SELECT sum(b.floors * ST_Area(b.geom)) FROM buildings b
WHERE ST_Within(b.geom, (SELECT geom FROM districts WHERE id = 100));

-- join: spill, schools along a road
SELECT DISTINCT s.id, s.name FROM roads r JOIN places s ON ST_DWithin(s.geom, r.geom, 0.01)
WHERE r.name = 'Road 40' AND s.category = 'school';
