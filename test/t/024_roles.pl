# Whose code runs as whom, in each place that docs/design.md lists under "Roles and names".
use strict;
use warnings;
use List::Util 'uniq';
use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;
use Frtree qw(load_faults);

my $node = PostgreSQL::Test::Cluster->new('roles');
$node->init;
$node->append_conf( 'postgresql.conf', <<'END');
autovacuum = off
search_path = 'public, gis'
session_preload_libraries = frtree
min_parallel_index_scan_size = 0
min_parallel_table_scan_size = 0
END
$node->start;

sub sql {
    my ($statements) = @_;
    return $node->safe_psql( 'postgres', $statements );
}

plan skip_all => 'this server has no PostGIS'
  if !sql(
    q{SELECT count(*) FROM pg_available_extensions WHERE name = 'postgis'});

# Each call is a new session, in which no expression has been folded yet.
sub reports {
    my ( $statements, $expected, $name ) = @_;
    my ( $status, undef, $messages ) = $node->psql( 'postgres', $statements );
    my @reports = uniq sort $messages =~ /WARNING:  report: (.*)/g;
    return is( $status ? $messages : join( '; ', @reports ), $expected, $name );
}

my $path       = 'public, gis';
my $safe       = 'pg_catalog, pg_temp';
my $build_path = sql('SHOW server_version_num') >= 170_000 ? $safe : $path;

# The role "stranger" puts a reporting namesake of each name ahead in the path.
sql(<<'END');
CREATE SCHEMA gis;
CREATE EXTENSION postgis SCHEMA gis;
CREATE EXTENSION cube SCHEMA gis;
CREATE EXTENSION btree_gist SCHEMA gis;
CREATE EXTENSION frtree;
CREATE ROLE owner;
CREATE ROLE reader;
CREATE ROLE stranger;
GRANT USAGE ON SCHEMA gis TO PUBLIC;
GRANT CREATE ON SCHEMA public TO PUBLIC;
GRANT EXECUTE ON FUNCTION frtree_check TO reader;
CREATE FUNCTION report(whose text) RETURNS int IMMUTABLE PARALLEL SAFE LANGUAGE plpgsql AS $$
BEGIN
	RAISE WARNING 'report: % as % in %', whose, current_user, pg_catalog.current_setting('search_path');
	RETURN 0;
END $$;

SET ROLE owner;
CREATE TABLE t AS SELECT id, ST_Point(id % 100, id / 100) AS geom, box(point(id, id)) AS k,
	int4range(id, id + 1) AS span FROM generate_series(1, 3000) id;
CREATE TABLE plain AS TABLE t;
GRANT SELECT ON t, plain TO reader;
CREATE INDEX by_gist ON t USING gist (k, (lower(span) + report('owner'))) WHERE id > report('owner') AND NOT isempty(span);

SET ROLE stranger;
CREATE FUNCTION st_isempty(geometry) RETURNS bool IMMUTABLE RETURN report('stranger') > 0;
CREATE FUNCTION st_asbinary(geometry) RETURNS bytea IMMUTABLE RETURN int4send(report('stranger'));
CREATE FUNCTION st_expand(geometry, float8) RETURNS geometry IMMUTABLE RETURN ST_Point(report('stranger'), 0);
CREATE FUNCTION st_intersects(geometry, geometry) RETURNS bool IMMUTABLE STRICT LANGUAGE plpgsql AS
	$$ BEGIN RETURN public.report('stranger') = 0; END $$;
CREATE FUNCTION lower(int4range) RETURNS int IMMUTABLE RETURN report('stranger');
CREATE FUNCTION isempty(int4range) RETURNS bool IMMUTABLE RETURN report('stranger') > 0;
CREATE FUNCTION same(oid, regclass) RETURNS bool RETURN report('stranger') = 0;
CREATE OPERATOR = (LEFTARG = oid, RIGHTARG = regclass, FUNCTION = same);
CREATE FUNCTION meets(cube, cube) RETURNS bool IMMUTABLE RETURN report('stranger') = 0;
CREATE OPERATOR && (LEFTARG = cube, RIGHTARG = cube, FUNCTION = meets);
END
load_faults($node);

for (
    [ 'frtree_postgis', 'function public.st_isempty(gis.geometry)' ],
    [ 'frtree_cube',    'operator public.&&(gis.cube,gis.cube)' ]
  )
{
    my ( $extension, $object ) = @{$_};
    my ( undef, undef, $errors ) = $node->psql( 'postgres',
"BEGIN; CREATE EXTENSION $extension VERSION '1.1'; ALTER EXTENSION $extension UPDATE"
    );
    like(
        $errors,
        qr/It uses \Q$object\E[.]/,
        "the update of $extension refuses a class that has a stranger's object"
    );
    reports( "CREATE EXTENSION $extension", q{}, "the script of $extension" );
}
is( sql(<<'END'), q{}, 'and neither binds anything to one' );
SELECT pg_describe_object(classid, objid, 0) FROM pg_depend
WHERE (refclassid, refobjid) IN (SELECT classid, objid FROM pg_shdepend
		WHERE refobjid = 'stranger'::regrole::oid)
	AND classid::regclass::text IN ('pg_opclass', 'pg_amop', 'pg_amproc')
END

for my $workers ( 0, 2 ) {
    reports(
        "SET max_parallel_maintenance_workers = $workers;
		CREATE INDEX partial_$workers ON t USING frtree (geom, (id + report('owner'))) WHERE id > report('owner')",
        "owner as owner in $build_path",
        "a build with $workers workers"
    );
}
sql(<<'END');
CREATE INDEX plain_geom ON plain USING frtree (geom);
ANALYZE plain;
END
reports( q{INSERT INTO plain (geom) VALUES ('POINT EMPTY')},
    q{}, "a class's support functions" );

reports( q{SET ROLE owner; SELECT ST_EstimatedExtent('public', 't', 'geom')},
    q{}, 'ST_EstimatedExtent' );
reports( "SELECT $_", q{}, $_ )
  for (
    (
        map { "frtree_$_('partial_0')" }
        qw(buffer nodes stats extent flush check)
    ),
    q{frtree_has_srid('partial_0', 0)},
    q{pg_index_column_has_property('partial_0', 1, 'distance_orderable')},
    'frtree_cache()',
    'frtree_kept_shapes()',
    'frtree_migration()'
  );

my $check = q{SELECT frtree_check('partial_0', heapallindexed => true)};
reports( $check, "owner as owner in $build_path", 'a check of the rows' );
reports(
    "SET ROLE reader; $check",
    "owner as owner in $safe",
    'and one that another role asks for'
);

reports(
    q{SELECT unnest(statements) FROM frtree_migration() \gexec},
    "owner as owner in $build_path",
    'the statements of a migration'
);
like(
    sql(
q{SET search_path = ''; SELECT pg_get_indexdef('public.by_gist'::regclass)}
    ),
    qr/USING frtree \(k, \(\(lower\(span\).*NOT isempty\(span\)/,
    'which keep the built-in functions'
);
reports(
    q{SET frtree.replace_gist = on;
	CREATE INDEX replaced ON t USING gist (k, (id + report('owner'))) WHERE id > report('owner')},
    "owner as owner in $build_path",
    'frtree.replace_gist'
);

# The estimate evaluates a stable argument.  Only PostGIS's own functions are taken for its.
sql(<<'END');
SET ROLE owner;
CREATE FUNCTION area() RETURNS geometry STABLE LANGUAGE plpgsql AS
	$$ BEGIN RETURN gis.ST_Buffer(gis.ST_Point(public.report('owner') + 20, 20), 9); END $$;
CREATE VIEW near AS SELECT count(*) FROM plain WHERE ST_DWithin(geom, area(), 2);
GRANT SELECT ON near TO reader;
END
reports(
    "SET ROLE reader; $_ TABLE near",
    "owner as reader in $path",
    "$_ of a view"
) for 'EXPLAIN', 'EXPLAIN ANALYZE';
is(
    sql(
        q{SELECT count(*) FROM plain WHERE st_intersects(geom, ST_Point(5, 5))}
    ),
    3001,
    "a namesake of PostGIS's function is not served by the index"
);

# Indexes as release 1.0 left them.  The block cannot run in a parallel VACUUM.
sql(<<'END');
SET ROLE owner;
CREATE FUNCTION guarded(g geometry) RETURNS geometry IMMUTABLE PARALLEL SAFE LANGUAGE plpgsql AS
	$$ BEGIN PERFORM public.report('owner') WHERE gis.ST_X(g) = 7; RETURN g; EXCEPTION WHEN OTHERS THEN RETURN NULL; END $$;
SET max_parallel_maintenance_workers = 0;
CREATE INDEX by_user ON t USING frtree (guarded(geom));
CREATE INDEX by_postgis ON t USING frtree (ST_Centroid(geom));
END
for my $workers ( 2, 0 ) {
    sql("SELECT forget_srids('$_', true)") for qw(by_user by_postgis partial_0);
    reports( "VACUUM (PARALLEL $workers) t",
        q{}, "VACUUM with $workers workers" );
    is(
        sql(
q{SELECT frtree_has_srid(unnest('{by_user,by_postgis,partial_0}'::regclass[]), 0)}
        ),
        "f\nt\nt",
        'records the SRID wherever that takes no function of a user'
    );
}
done_testing();
