-- The new files are installed over the release :old, and the server was not restarted.
CALL verify();

SELECT format('ALTER EXTENSION %I UPDATE', extname)
FROM pg_extension WHERE extname LIKE 'frtree%' \gexec
CALL verify();

-- The extensions that it did not have.
SELECT format('CREATE EXTENSION IF NOT EXISTS %I CASCADE', name)
FROM pg_available_extension_versions
WHERE name LIKE 'frtree%' AND requires <@ ARRAY(SELECT name FROM pg_available_extensions)
\gexec

SET test.old = :'old';
DO $$ BEGIN
	ASSERT bool_and(installed_version = default_version AND default_version <> current_setting('test.old'))
	FROM pg_available_extensions WHERE name LIKE 'frtree%';
END $$;
