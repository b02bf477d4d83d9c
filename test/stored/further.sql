-- After tables.sql: the keys that are hashed or rounded, and a uuid. An enum cannot be
-- here, since its labels have other OIDs in each cluster.
CREATE INDEX s_further ON s USING frtree
    (p, (md5((id % 5)::text)::uuid) uuid_compact_ops, ('kind ' || id % 3), (id / 7.0), numrange(id, id + 0.5)) WHERE id % 2 = 1;
CREATE INDEX s_uuid ON s USING frtree ((md5((id % 5)::text)::uuid), p) WHERE id % 8 = 0;
