-- Random queries on the table under test.

-- Half of the spatial arguments lie on or just beside the edges of a stored key.
CREATE FUNCTION random_argument(type text, allow_odd bool) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    is_odd bool := allow_odd AND random() < 0.2;
    c float8[] := random_corners(is_odd);
    skipped int := below(2000);
    stored float8[];
BEGIN
    IF allow_odd AND random() < 0.02 THEN
        RETURN format('(SELECT NULL::%s)', type); -- the planner would fold a plain NULL away
    END IF;
    SELECT corners INTO stored FROM subject WHERE odd = is_odd OFFSET skipped / (1 + 100 * is_odd::int) LIMIT 1;
    IF FOUND AND random() < 0.6 THEN
        c := CASE below(4) WHEN 0 THEN stored[3:4] || c[3:4] WHEN 1 THEN c[1:2] || stored[1:2] ELSE stored END;
        IF random() < 0.6 THEN
            c := ARRAY[nudge(c[1]), nudge(c[2]), nudge(c[3]), nudge(c[4])];
        END IF;
    END IF;
    RETURN format('%L::%s', random_value(type, c, is_odd), type);
END $$;

CREATE FUNCTION random_term(o subject_operator, allow_odd bool) RETURNS text LANGUAGE sql AS $$
    SELECT format('%s %s %s', o.column_name, o.operator, CASE
        WHEN o.is_distance OR random() < 0.85 THEN random_argument(o.argument_type, allow_odd)
        ELSE (SELECT format('ANY (ARRAY[%s]::%s[])',
                            string_agg(CASE WHEN random() < 0.1 THEN 'NULL'
                                            ELSE random_argument(o.argument_type, allow_odd) END, ', '),
                            o.argument_type)
              FROM generate_series(1, below(5)))
    END)
$$;

CREATE FUNCTION random_condition(operators subject_operator[], allow_odd bool) RETURNS text
LANGUAGE plpgsql AS $$
DECLARE
    o subject_operator;
BEGIN
    SELECT * INTO o FROM unnest(operators) WHERE NOT is_distance ORDER BY random() LIMIT 1;
    RETURN CASE WHEN random() < 0.2 THEN o.column_name || one_of(' IS NULL'::text, ' IS NOT NULL')
                ELSE random_term(o, allow_odd) END;
END $$;

CREATE PROCEDURE query_condition(label text, condition text, returned text) LANGUAGE plpgsql AS $$
DECLARE
    digest constant text := 'SELECT ROW(count(*), sum(hashtext(%s)))::text FROM subject WHERE %s';
    terms text := replace(condition, ' AND ', ', ');
    parallel bool := random() < 0.06;
BEGIN
    CALL compare(label, format(digest, 'id::text || odd', condition), terms,
                 '{Index Scan, Bitmap Index Scan}'::text[] || CASE WHEN parallel THEN '{Parallel Index Scan}'::text[] END);
    IF returned IS NOT NULL THEN
        -- The binary form shows a lost bit or the sign of a zero.
        CALL compare(label, format(digest, format('encode(record_send(ROW(%s)), ''hex'')', returned), condition), terms,
                     '{Index Only Scan}'::text[] || CASE WHEN parallel THEN '{Parallel Index Only Scan}'::text[] END);
    END IF;
END $$;

-- Ties may come in any order, so the rows themselves are compared only without a
-- limit.
CREATE PROCEDURE query_order(label text, distances text, condition text, index_only bool) LANGUAGE plpgsql AS $$
DECLARE
    row_limit text := one_of('1'::text, '10', '300', 'ALL');
    digest constant text := 'SELECT ROW(count(*), sum(hashint4(id)), '
        'hash_array(array_agg(hash_array(d))))::text '
        'FROM (SELECT %1$s AS id, ARRAY[%2$s] AS d FROM subject %3$s ORDER BY %2$s LIMIT %4$s) nearest';
BEGIN
    CALL compare(label, format(digest, CASE row_limit WHEN 'ALL' THEN 'id + odd::int' ELSE '0' END,
                               distances, 'WHERE ' || condition, row_limit),
                 concat_ws(', ', distances, condition),
                 '{Index Scan}'::text[] || CASE WHEN index_only AND row_limit <> 'ALL' THEN '{Index Only Scan}'::text[] END);
END $$;

-- Uses each spatial operator, more than once where there are few, and a sample of the others.
CREATE PROCEDURE query_round(index_only bool, allow_odd bool) LANGUAGE plpgsql AS $$
DECLARE
    operators subject_operator[] := ARRAY(SELECT s FROM subject_operator s);
    returned text := (SELECT string_agg(name, ', ') FROM subject_column WHERE index_only);
    o subject_operator;
    label text;
    term text;
BEGIN
    FOREACH o IN ARRAY operators LOOP
        CONTINUE WHEN allow_odd AND random() > 25.0 / cardinality(operators);
        label := format('%s %s %s', o.column_name, o.operator, o.argument_type);
        FOR repetition IN 1..CASE WHEN o.is_distance THEN 4 ELSE greatest(1, 12 / cardinality(operators)) END LOOP
            PERFORM set_config('frtree.vector', one_of(true, false)::text, true),
                    set_config('TimeZone', one_of('UTC'::text, 'America/New_York', 'America/New_York',
                                                  'America/Sao_Paulo', 'Pacific/Apia'), true);
            term := random_term(o, allow_odd);
            IF o.is_distance THEN
                -- The last time, a second distance has to decide after a first that is NULL.
                IF repetition = 4 THEN
                    term := format('k %s (SELECT NULL::%s)', o.operator, o.argument_type);
                END IF;
                CALL query_order(label,
                    concat_ws(', ', term, CASE WHEN random() < 0.2 OR repetition = 4 THEN random_term(o, allow_odd) END),
                    CASE WHEN random() < 0.4 THEN random_condition(operators, allow_odd) END, index_only);
            ELSE
                WHILE random() < 0.3 LOOP
                    term := term || ' AND ' || random_condition(operators, allow_odd);
                END LOOP;
                CALL query_condition(label, term, returned);
            END IF;
        END LOOP;
    END LOOP;
    term := (SELECT name FROM subject_column WHERE is_key ORDER BY random() LIMIT 1);
    CALL query_condition('IS NULL', term || ' IS NULL', returned);
    CALL query_condition('IS NOT NULL', term || ' IS NOT NULL', returned);
END $$;
