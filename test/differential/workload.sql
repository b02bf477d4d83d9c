-- The statements that create, change and query the table under test.

-- A query for one new row's values, without its id. The caller supplies "n", a
-- changing number that has the values drawn again for each row.
CREATE FUNCTION new_values(odd_share float8) RETURNS text LANGUAGE sql AS $$
    SELECT format('SELECT corners, odd, %s FROM (SELECT random_corners(odd) AS corners, odd '
                  'FROM (SELECT random() < %s AS odd, n) o OFFSET 0) c',
        string_agg(format('CASE WHEN random() > 0.03 THEN random_value(%L, corners, odd)::%1$s END', type), ', '),
        odd_share)
    FROM subject_column
$$;

CREATE PROCEDURE insert_rows(count int, odd_share float8) LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format('INSERT INTO subject SELECT nextval(''subject_id_seq''), v.* '
                   'FROM generate_series(1, %s) n, LATERAL (%s) v', count, new_values(odd_share));
END $$;

CREATE PROCEDURE update_rows(share float8, odd_share float8) LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format('UPDATE subject SET (corners, odd, %s) = (SELECT v.* FROM (SELECT id AS n) i, LATERAL (%s) v) '
                   'WHERE random() < %s',
                   (SELECT string_agg(name, ', ') FROM subject_column), new_values(odd_share), share);
END $$;

CREATE FUNCTION random_change(odd_share float8) RETURNS text[] LANGUAGE sql AS $$
    SELECT CASE below(12)
        WHEN 0 THEN ARRAY['BEGIN', add, move, 'DELETE FROM subject WHERE random() < 0.3', 'ROLLBACK']
        WHEN 1 THEN ARRAY['BEGIN', 'SAVEPOINT s', add, flush, 'ROLLBACK TO s', move, 'COMMIT']
        WHEN 2 THEN ARRAY['DELETE FROM subject WHERE random() < 0.2']
        -- Emptying one stretch of ground empties leaves and nodes; the insert reuses the TIDs.
        WHEN 3 THEN ARRAY[format('DELETE FROM subject WHERE corners[1] BETWEEN %1$s AND %1$s + 250', below(700) - 300),
                          'VACUUM (INDEX_CLEANUP ON) subject', add]
        WHEN 4 THEN ARRAY[flush]
        WHEN 5 THEN ARRAY[move, 'VACUUM (INDEX_CLEANUP ON) subject']
        WHEN 6 THEN ARRAY[one_of('REINDEX INDEX subject_index'::text,
                                 'REINDEX INDEX CONCURRENTLY subject_index', 'VACUUM subject')]
        WHEN 7 THEN ARRAY[move]
        WHEN 8 THEN ARRAY['VACUUM subject']
        ELSE ARRAY[add]
    END
    FROM format('CALL insert_rows(%s, %s)', one_of(5, 100, 600, 1200), odd_share) add,
         format('CALL update_rows(%s, %s)', one_of(0.01, 0.2), odd_share) move,
         format('SELECT WHERE frtree_flush(''subject_index'') < 0') flush
$$;

CREATE FUNCTION workload(s scenario, rounds int) RETURNS SETOF text LANGUAGE plpgsql AS $$
BEGIN
    RETURN NEXT 'DROP TABLE IF EXISTS subject';
    RETURN NEXT format('CREATE TABLE subject (id serial, corners float8[], odd bool, %s) '
                       'WITH (autovacuum_enabled = off, parallel_workers = 2)', s.columns);
    RETURN NEXT format('CREATE INDEX subject_index ON subject USING frtree %s '
                       'WITH (buffer_limit = %s, node_leaves = %s)',
                       s.definition, one_of(16, 100, 256, 1000), one_of(2, 2, 4));
    RETURN NEXT 'CALL insert_rows(3000, 0)';
    IF random() < 0.5 THEN
        RETURN NEXT 'REINDEX INDEX subject_index';
    END IF;
    FOR round IN 1..rounds LOOP
        -- The first round has no odd keys, so that every operator has an oracle in it.
        FOR change IN 1..4 LOOP
            RETURN QUERY SELECT unnest(random_change(CASE round WHEN 1 THEN 0 ELSE 0.03 END));
        END LOOP;
        RETURN NEXT 'SELECT frtree_check(''subject_index'', true)';
        RETURN NEXT format('CALL query_round(%L, %L)', s.index_only, round > 1);
    END LOOP;
END $$;
