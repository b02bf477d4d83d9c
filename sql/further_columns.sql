-- Further columns of uuid, text, boolean, enums, numeric and ranges; "<>" on all.
\i sql/prelude.psql

CREATE TYPE state AS ENUM ('draft', 'live', 'gone');
CREATE DOMAIN label AS varchar(20);
CREATE TABLE t AS
SELECT id, spot(id) AS k, md5((id % 50)::text)::uuid AS tenant, ('kind ' || id % 7)::label AS kind,
       id % 10 = 0 AS shown, (enum_range(NULL::state))[1 + id % 3] AS state, id % 1000 / 10.0 AS price,
       int4range(id, id + 5) AS floors
FROM generate_series(1, 20000) id;
CREATE INDEX lossy ON t USING frtree (tenant uuid_compact_ops, k, kind, price, floors);
CREATE INDEX exact ON t USING frtree (shown, state, k) WITH (fillfactor = 70, buffering = on);
VACUUM ANALYZE t;

SELECT condition, c.* FROM unnest(ARRAY[
    $$tenant = md5('7')::uuid$$, $$tenant IN (md5('7')::uuid, md5('8')::uuid)$$, $$tenant <> md5('7')::uuid$$,
    $$kind = 'kind 3'$$, $$kind = 'kind 3 '$$, $$kind <> 'kind 3'$$,
    $$price = 12.50$$, $$price < 0.3$$, $$price > 99.8999999999999999999999$$, $$price <> 1$$,
    $$floors @> 700$$, $$floors -|- '[100,200)'$$,
    $$state = 'live'$$, $$state <> 'live'$$]) condition,
    compare('SELECT k FROM t WHERE ' || condition) c;

-- A key narrows the search.
SELECT pages_read('lossy', $$SELECT FROM t WHERE tenant = md5('7')::uuid$$) * 4
     < pages_read('lossy', $$SELECT FROM t WHERE tenant IS NOT NULL$$) AS narrowed;

-- These two strings have the same key, which fixes the hash function too.
INSERT INTO t (k, kind) VALUES ('(1,1)', 'kind 137183'), ('(1,1)', 'kind 200040');
CREATE FUNCTION rows_rechecked_away(query text) RETURNS int
SET enable_seqscan = off SET enable_bitmapscan = off LANGUAGE plpgsql AS $$
DECLARE
    plan jsonb;
BEGIN
    EXECUTE 'EXPLAIN (ANALYZE, FORMAT JSON) ' || query INTO plan;
    RETURN plan->0->'Plan'->'Rows Removed by Index Recheck';
END $$;
SELECT *, rows_rechecked_away(query)
FROM unnest(ARRAY[$$SELECT kind FROM t WHERE kind = 'kind 137183'$$, $$SELECT kind FROM t WHERE kind <> 'kind 137183'$$]) query,
    compare(query);

-- "<>" needs no recheck on an exact key. On a lossy one, the planner knows that it spares no row.
CREATE TABLE jobs AS
SELECT spot(i) AS k, CASE WHEN i % 1000 = 0 THEN 'live' ELSE 'gone' END::state AS state, (i % 1000 = 0)::text AS note,
       i % 1000 = 0 AS is_open
FROM generate_series(1, 20000) i;
CREATE INDEX jobs_index ON jobs USING frtree (state, note, is_open, k);
ANALYZE jobs;
SELECT condition, index_scans(query) <> 'none' AS is_indexed, rows_rechecked_away(query)
FROM unnest(ARRAY[$$state <> 'gone'$$, $$state = 'live'$$, 'is_open', $$note <> 'false'$$]) condition,
    concat('SELECT note FROM jobs WHERE ', condition) query;

-- By default a uuid's key has all of its bits, on two axes.
CREATE TABLE accounts AS
SELECT spot(i) AS k, (lpad(to_hex(i % 3 * 127), 2, '0') || repeat('0', 28) || lpad(to_hex(i % 5 * 63), 2, '0'))::uuid AS owner
FROM generate_series(1, 3000) i;
CREATE INDEX ON accounts USING frtree (owner, k);
VACUUM accounts;
SELECT operator, c.*, rows_rechecked_away(query) FROM unnest('{=, <>}'::text[]) operator,
    format('SELECT owner FROM accounts WHERE owner %s ''fe000000-0000-0000-0000-0000000000fc''', operator) query,
    compare(query) c;
CREATE INDEX ON t USING frtree (tenant, k, kind, price, floors);

-- A string has one key, however the table stores it.
CREATE TABLE notes (k point, body text);
CREATE INDEX ON notes USING frtree (k, body);
INSERT INTO notes VALUES ('(0,0)', ''), ('(0,0)', repeat('long', 50000));
ALTER TABLE notes ALTER body SET STORAGE EXTERNAL;
INSERT INTO notes VALUES ('(0,0)', repeat('long', 50000)), ('(0,0)', repeat('long', 50001));
SELECT * FROM compare($$SELECT k FROM notes WHERE body = repeat('long', 50000)$$);

-- An enum's keys outlive new labels, even so many in one gap that all are renumbered.
SELECT format('ALTER TYPE state ADD VALUE %L BEFORE ''live''', 'step ' || i) FROM generate_series(1, 30) i
\set ECHO none
\gexec
\set ECHO all
ALTER TYPE state RENAME VALUE 'gone' TO 'archived';
INSERT INTO t (k, state) VALUES ('(1,1)', 'step 30');
SELECT label, c.* FROM unnest('{live, archived, step 30, step 1}'::text[]) label,
    compare(format('SELECT state, shown FROM t WHERE state = %L', label)) c;
SELECT frtree_check('exact', true), frtree_check('lossy', true);

-- Plots may overlap only if they have one owner.
CREATE FUNCTION outcome(statement text) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE statement;
    RETURN 'accepted';
EXCEPTION WHEN exclusion_violation THEN
    RETURN 'refused';
END $$;
CREATE FUNCTION claims(type regtype, first text, second text) RETURNS text[] LANGUAGE plpgsql AS $$
DECLARE
    claim constant text := 'INSERT INTO plots VALUES (square(%L), %L)';
    outcomes text[];
BEGIN
    EXECUTE format('CREATE TABLE plots (spot box, owner %s, EXCLUDE USING frtree (spot WITH &&, owner WITH <>))', type);
    outcomes := ARRAY[outcome(format(claim, '(0,0)', first)), outcome(format(claim, '(5,5)', first)),
                      outcome(format(claim, '(5,5)', second)), outcome(format(claim, '(50,50)', second)),
                      outcome(format(claim, '(5,5)', NULL))];
    DROP TABLE plots;
    RETURN outcomes;
END $$;
SELECT type, claims(type, first, second) FROM (VALUES
    ('int'::regtype, '1', '2'), ('float8', 'NaN', '0'), ('date', '2024-01-01', 'infinity'), ('bool', 't', 'f'),
    ('state', 'live', 'draft'), ('numeric', '1', '1.00000000000000000000001'), ('text', 'kind 137183', 'kind 200040'),
    ('uuid', md5('1'), md5('2')), ('int4range', 'empty', '[1,2)')) v (type, first, second);

-- Strings can be equal in different bytes, where the server has such a collation.
DO $$
DECLARE
    result record;
BEGIN
    IF getdatabaseencoding() = 'UTF8' AND EXISTS (SELECT FROM pg_collation WHERE collprovider = 'i') THEN
        SET LOCAL client_min_messages = warning;
        CREATE COLLATION caseless (provider = icu, locale = '@colStrength=secondary', deterministic = false);
        CREATE TABLE names (k box, name text COLLATE caseless, EXCLUDE USING frtree (k WITH &&, name WITH =));
        INSERT INTO names VALUES ('(0,0),(1,1)', 'Anna'), ('(0,0),(1,1)', 'Bert'), ('(5,5),(6,6)', 'ANNA');
        result := compare($q$SELECT k FROM names WHERE name = 'anna'$q$);
        ASSERT result.plan ~ 'condition' AND result.rows = 2 AND result.agrees, result::text;
        ASSERT outcome($q$INSERT INTO names VALUES ('(0,0),(1,1)', 'bert')$q$) = 'refused';
        ASSERT outcome($q$INSERT INTO names VALUES ('(0,0),(1,1)', 'Carl')$q$) = 'accepted';
    END IF;
END $$;
