-- workload: Workshop
-- Questions of a city's open data, after the PostGIS workshop.

-- look-up: neighborhood of a point
SELECT name, borough FROM neighborhoods
WHERE ST_Intersects(geom, ST_Point(571900, 5539300, 32632));

-- look-up: neighborhood of a named station
SELECT n.name, n.borough FROM neighborhoods n JOIN stations s ON ST_Contains(n.geom, s.geom)
WHERE s.name = 'Station 100';

-- radius: streets near a point
SELECT name FROM streets WHERE ST_DWithin(geom, ST_Point(571900, 5539300, 32632), 400);

-- window: the station at a known point
SELECT name FROM stations
WHERE ST_Equals(geom, (SELECT geom FROM stations WHERE id = 100));

-- overlay: streets that meet a named street
SELECT DISTINCT other.name FROM streets named
JOIN streets other ON ST_Intersects(named.geom, other.geom) WHERE named.name = 'Street 15';

-- summary: people within 500 m of a point
SELECT sum(population) FROM blocks
WHERE ST_DWithin(geom, ST_Point(571900, 5539300, 32632), 500);

-- join: stations of one neighborhood
SELECT s.name, s.route FROM stations s JOIN neighborhoods n ON ST_Contains(n.geom, s.geom)
WHERE n.name = 'Neighborhood 60';

-- join: neighborhoods that a route serves
SELECT DISTINCT n.name FROM stations s JOIN neighborhoods n ON ST_Contains(n.geom, s.geom)
WHERE s.route = 'F';

-- overlay: people of one neighborhood
SELECT sum(b.population) FROM neighborhoods n JOIN blocks b ON ST_Intersects(n.geom, b.geom)
WHERE n.name = 'Neighborhood 60';

-- overlay: density of a borough's neighborhoods
SELECT n.name, sum(b.population) / (ST_Area(n.geom) / 1e6)
FROM neighborhoods n JOIN blocks b ON ST_Intersects(n.geom, b.geom)
WHERE n.borough = 2 GROUP BY n.id;

-- join: graduates by neighborhood, each block by its centroid
SELECT n.name, 100.0 * sum(b.graduates) / sum(b.population) AS share
FROM neighborhoods n JOIN blocks b ON ST_Contains(n.geom, ST_Centroid(b.geom))
GROUP BY n.name HAVING sum(b.population) > 0 ORDER BY share DESC, n.name LIMIT 10;

-- join: people within 500 m of any station
SELECT sum(population) FROM (
    SELECT DISTINCT b.id, b.population
    FROM blocks b JOIN stations s ON ST_DWithin(b.geom, s.geom, 500)) served;

-- join: incidents by neighborhood and year
SELECT n.name, i.year, count(*)
FROM neighborhoods n JOIN incidents i ON ST_Contains(n.geom, i.geom) GROUP BY 1, 2;

-- overlay: length of the streets in each neighborhood of a borough
SELECT n.name, sum(ST_Length(ST_Intersection(s.geom, n.geom)))
FROM neighborhoods n JOIN streets s ON ST_Intersects(n.geom, s.geom)
WHERE n.borough = 2 GROUP BY n.name;

-- nearest: three streets nearest to a point
SELECT geom <-> ST_Point(571900, 5539300, 32632) AS distance FROM streets
ORDER BY distance LIMIT 3;

-- nearest: the street of each station
SELECT s.id, street.distance FROM stations s, LATERAL (
    SELECT geom <-> s.geom AS distance FROM streets ORDER BY distance LIMIT 1) street;

-- join: neighborhoods with no station
SELECT name FROM neighborhoods n
WHERE NOT EXISTS (SELECT FROM stations s WHERE ST_Contains(n.geom, s.geom));
