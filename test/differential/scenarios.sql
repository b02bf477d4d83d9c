-- What is tested: a scenario is a table and one index on it.
CREATE TABLE scenario (
    name text PRIMARY KEY,
    columns text NOT NULL,      -- the spatial one is called k
    definition text NOT NULL,
    index_only bool NOT NULL    -- can the index return all of its columns?
);

INSERT INTO scenario VALUES
    ('box', 'k box', '(k)', true),
    ('point', 'k point', '(k)', true),
    ('polygon', 'k polygon', '(k)', false),
    ('circle', 'k circle', '(k)', false),
    ('box_compact', 'k box', '(k box_compact_ops)', false),
    ('point_compact', 'k point', '(k point_compact_ops)', false),
    ('box_include', 'k box, a float8, b int2, c timestamptz', '(k) INCLUDE (id, a, b, c)', true),
    ('polygon_include', 'k polygon, a text, b numeric, c tstzrange', '(k) INCLUDE (id, a, k, b, c)', true),
    ('track', 'a int8, k point, b timestamptz', '(a, k, b)', true),
    ('integers', 'a int2, b int4, c int8, k box', '(a, b, c, k)', true),
    ('floats', 'k point, a float4, b float8', '(k, a, b) INCLUDE (id)', true),
    ('times', 'a date, b timestamp, k box, c timestamptz, d int4', '(a, b, k, c, d)', true),
    ('stays', 'k point, a tstzrange', '(k, a)', false),
    ('labels', 'a uuid, b text, k point, c numeric', '(a uuid_compact_ops, b, k, c)', false),
    ('states', 'a bool, b state, c uuid, k box', '(a, b, c, k)', true),
    ('number_ranges', 'k point, a int4range, b int8range, c numrange', '(k, a, b, c)', false),
    ('time_ranges', 'a daterange, k box, b tsrange', '(a, k, b)', false),
    ('circle_stays', 'a tstzrange, b int4, k circle', '(a, b, k)', false);

-- The columns of the table under test that take random values.
CREATE VIEW subject_column AS
SELECT attname::text AS name, atttypid::regtype::text AS type,
       attnum = ANY ((indkey::int2[])[0:indnkeyatts - 1]) AS is_key
FROM pg_attribute JOIN pg_index ON indrelid = attrelid
WHERE indexrelid = to_regclass('subject_index') AND attnum > 0
  AND attname NOT IN ('id', 'corners', 'odd')
ORDER BY attnum;

-- The operators come from GiST and B-tree, so one that frtree lacks fails the test.
-- Of B-tree's, some types have only "=", and all but boolean have its negator too:
-- the planner turns that one into NOT. Of cube's, the order by a coordinate is left out.
CREATE VIEW subject_operator AS
SELECT c.name AS column_name, o.oprname::text AS operator,
       CASE WHEN o.oprright IN ('anyrange'::regtype, 'anyenum'::regtype) THEN c.type
            WHEN o.oprright = 'anyelement'::regtype THEN rngsubtype::regtype::text
            ELSE o.oprright::regtype::text END AS argument_type,
       amoppurpose = 'o' AS is_distance
FROM subject_column c
LEFT JOIN pg_range ON rngtypid = c.type::regtype
JOIN pg_opclass ON CASE WHEN c.name = 'k' AND current_setting('differential.scenario') ~ '^geometry_nd'
                        THEN opcname = 'gist_geometry_ops_nd' ELSE opcdefault END AND opcintype =
     (CASE WHEN rngtypid IS NOT NULL THEN 'anyrange' WHEN c.type = 'state' THEN 'anyenum' ELSE c.type END)::regtype
JOIN pg_am am ON am.oid = opcmethod
     AND amname = CASE WHEN c.name = 'k' OR rngtypid IS NOT NULL THEN 'gist' ELSE 'btree' END
JOIN pg_amop ON amopfamily = opcfamily AND amoplefttype = opcintype
JOIN pg_operator member ON member.oid = amopopr
JOIN pg_operator o ON o.oid = member.oid
     OR o.oid = member.oprnegate AND member.oprname = '=' AND c.type NOT IN ('boolean', 'cube')
WHERE c.is_key AND o.oprright NOT IN ('anymultirange'::regtype, 'name'::regtype)
  AND (c.type NOT IN ('uuid', 'text', 'state') OR member.oprname = '=')
  AND o.oprname NOT IN ('~>', CASE WHEN current_setting('differential.scenario') ~ 'trajectories'
                                   THEN '<<->>' ELSE '|=|' END)
ORDER BY 1, 2, 3;
