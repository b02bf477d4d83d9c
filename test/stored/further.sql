-- After tables.sql: an index of the keys that are hashed or rounded. An enum cannot be
-- here, since its labels have other OIDs in each cluster.
CREATE INDEX s_further ON s USING frtree
    (p, (md5((id % 5)::text)::uuid), ('kind ' || id % 3), (id / 7.0), numrange(id, id + 0.5)) WHERE id % 2 = 1;
