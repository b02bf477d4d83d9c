-- amvalidate accepts the shipped classes and names the faults of broken ones.
\i sql/prelude.psql

SELECT opcname, opcdefault, amvalidate(c.oid)
FROM pg_opclass c JOIN pg_am a ON a.oid = opcmethod
WHERE amname = 'frtree' AND opcintype::regtype::text !~ 'geometry|geography|cube' ORDER BY 1;

CREATE OPERATOR CLASS no_support FOR TYPE box USING frtree AS OPERATOR 3 &&;
SELECT amvalidate(oid) FROM pg_opclass WHERE opcname = 'no_support';
CREATE TABLE t (k box);
CREATE INDEX ON t USING frtree (k no_support);

BEGIN;
ALTER OPERATOR FAMILY box_ops USING frtree ADD OPERATOR 99 ?# (box, box);
SELECT amvalidate(c.oid) FROM pg_opclass c JOIN pg_am a ON a.oid = opcmethod
WHERE amname = 'frtree' AND opcname = 'box_ops';
ROLLBACK;
