\echo Use "ALTER EXTENSION frtree_postgis UPDATE TO '1.2'" to load this file. \quit

-- Earlier scripts looked for PostGIS's types, operators and functions in this extension's
-- schema first, where another role may have made its own. A class that is bound to one
-- runs that role's code as whoever uses an index, and its indexes cannot be trusted.
DO $$
DECLARE
    script_path pg_catalog.text := pg_catalog.current_setting('search_path');
    strangers pg_catalog.text;
BEGIN
    PERFORM pg_catalog.set_config('search_path', 'pg_catalog, pg_temp', true);

    WITH member AS (
        SELECT extname, classid, objid
        FROM pg_extension e JOIN pg_depend ON (refclassid, refobjid) = (e.tableoid, e.oid)
        WHERE deptype = 'e' AND extname IN ('postgis', 'frtree_postgis')
    ), class AS (
        SELECT opcfamily, opcintype
        FROM pg_opclass c JOIN member ON (classid, objid) = (c.tableoid, c.oid)
        WHERE extname = 'frtree_postgis'
    ), bound (classid, objid) AS (
        SELECT 'pg_type'::regclass::oid, opcintype FROM class
        UNION
        SELECT 'pg_operator'::regclass, amopopr FROM class JOIN pg_amop ON amopfamily = opcfamily
        UNION
        SELECT 'pg_proc'::regclass, amproc::oid FROM class JOIN pg_amproc ON amprocfamily = opcfamily
    )
    SELECT string_agg(object, ', ' ORDER BY object) INTO strangers
    FROM (TABLE bound EXCEPT SELECT classid, objid FROM member) stranger,
        pg_describe_object(classid, objid, 0) object;

    IF strangers IS NOT NULL THEN
        RAISE object_not_in_prerequisite_state USING
            MESSAGE = 'an operator class of frtree_postgis uses objects that are not PostGIS''s',
            DETAIL = format('It uses %s.', strangers),
            HINT = 'Note the definitions of its indexes, run DROP EXTENSION frtree_postgis CASCADE, '
                'and create the extension and the indexes again.';
    END IF;

    PERFORM set_config('search_path', script_path, true);
END $$;
