-- Runs a query under each plan, and holds the answers against a sequential scan's.

CREATE TABLE outcome (
    number serial,
    label text NOT NULL,
    compared bool NOT NULL,     -- false if there was no oracle
    failure text
);

CREATE FUNCTION answer(query text, scan text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    parallel bool := scan LIKE 'Parallel%';
    plan text := '';
    line text;
    result text;
BEGIN
    PERFORM set_config('enable_seqscan', (scan = 'Seq Scan')::text, true),
            set_config('enable_sort', (scan = 'Seq Scan')::text, true),
            set_config('enable_bitmapscan', (scan = 'Bitmap Index Scan')::text, true),
            set_config('enable_indexscan', (scan ~ '^(Parallel )?Index')::text, true),
            set_config('enable_indexonlyscan', (scan LIKE '%Only%')::text, true),
            set_config('max_parallel_workers_per_gather', (2 * parallel::int)::text, true),
            set_config('parallel_leader_participation', one_of(true, false)::text, true),
            set_config('parallel_setup_cost', '0', true),
            set_config('parallel_tuple_cost', '0', true),
            set_config('min_parallel_index_scan_size', '0', true),
            set_config('cpu_tuple_cost', CASE WHEN parallel THEN '1000' ELSE '0.01' END, true);
    FOR line IN EXECUTE 'EXPLAIN (COSTS OFF) ' || query LOOP
        plan := plan || line || E'\n';
    END LOOP;
    -- The planner may drop the scan if conditions contradict each other, and may
    -- choose to filter by an array that is not on the first column. A bitmap scan
    -- filters by a boolean column even though the index has tested it. Under a lossy
    -- class, an incremental sort orders by a second distance.
    IF plan !~ ('->  ' || scan || '|One-Time Filter: false')
       OR scan <> 'Seq Scan' AND plan ~ '(?n)^ *Filter: (?!.*ANY|(a|AND|NOT|[ ()])*$)|(?<!Incremental) Sort$' THEN
        RAISE E'wrong plan:\n%', plan;
    END IF;
    EXECUTE query INTO result;
    RETURN result;
END $$;

-- NULL where an operator raises an error, such as an overflow, on these values.
-- PostGIS raises its errors as internal ones.
CREATE FUNCTION oracle(query text) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    RETURN answer(query, 'Seq Scan');
EXCEPTION WHEN data_exception OR internal_error THEN
    RETURN NULL;
END $$;

-- "terms" lists the query's conditions and distances. Plans evaluate them in
-- different orders, so a scan may raise an error that the oracle was spared. That
-- is excused only if one of the terms does raise an error on a live row.
CREATE PROCEDURE compare(label text, query text, terms text, scans text[]) LANGUAGE plpgsql AS $$
DECLARE
    expected text := oracle(query);
    scan text;
    compared bool;
    failure text;
BEGIN
    FOREACH scan IN ARRAY scans LOOP
        BEGIN
            failure := 'gave ' || nullif(answer(query, scan), expected) || ', not ' || expected;
            compared := expected IS NOT NULL;
        EXCEPTION WHEN OTHERS THEN
            compared := NOT (SQLSTATE LIKE '22%' OR SQLSTATE = 'XX000')
                OR oracle(format('SELECT count(ROW(%s)) FROM subject', terms)) IS NOT NULL;
            failure := CASE WHEN compared THEN 'raised: ' || SQLERRM END;
        END;
        INSERT INTO outcome (label, compared, failure)
        VALUES (label, compared, scan || ' ' || failure || format(E'\n  vector %s, zone %s: %s',
                    current_setting('frtree.vector'), current_setting('TimeZone'), query));
    END LOOP;
END $$;

CREATE FUNCTION verdict() RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    failures text[] := ARRAY(SELECT failure FROM outcome WHERE failure IS NOT NULL ORDER BY number);
    untested text := string_agg(label, ', ')
        FROM (SELECT label FROM outcome GROUP BY label HAVING NOT bool_or(compared)) l;
BEGIN
    IF failures <> '{}' THEN
        RAISE E'% scans failed, first:\n%', cardinality(failures), array_to_string(failures[1:6], E'\n');
    ELSIF untested IS NOT NULL OR NOT EXISTS (SELECT FROM outcome) THEN
        RAISE 'never compared with a sequential scan: %', coalesce(untested, 'anything');
    END IF;
    RETURN format('%s scans agree; %s had no oracle, as an operator raised an error',
                  count(*) FILTER (WHERE compared), count(*) FILTER (WHERE NOT compared)) FROM outcome;
END $$;
