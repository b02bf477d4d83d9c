# Tools that know only GiST get frtree, in a database that preloads the library.
use strict;
use warnings;
use File::Spec;
use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;

my $node = PostgreSQL::Test::Cluster->new('tools');
$node->init;

# This library has a hook on utility statements too, and installs it first.
$node->append_conf( 'postgresql.conf',
    'shared_preload_libraries = pg_stat_statements' );
$node->start;
plan skip_all => 'this server has no PostGIS'
  if !$node->safe_psql( 'postgres',
    q{SELECT count(*) FROM pg_available_extensions WHERE name = 'postgis'} );

$node->safe_psql( 'postgres', <<'END');
CREATE EXTENSION postgis;
CREATE EXTENSION pg_stat_statements;
ALTER DATABASE postgres SET session_preload_libraries = frtree;
ALTER DATABASE postgres SET frtree.replace_gist = on;
CREATE TABLE t AS SELECT ST_Point(i, i) AS geom FROM generate_series(1, 100) i;
END

sub methods_of {
    my ($table) = @_;
    return $node->safe_psql( 'postgres', <<"END");
SELECT string_agg(amname, ' ' ORDER BY indexrelid) FROM pg_index JOIN pg_class c ON c.oid = indexrelid
JOIN pg_am am ON am.oid = relam WHERE indrelid = '$table'::regclass AND NOT indisunique
END
}

sub extent_of {
    my ($table) = @_;
    return $node->safe_psql( 'postgres',
        "SELECT ST_EstimatedExtent('$table', 'geom')" );
}

my $create = 'CREATE INDEX ON t USING gist (geom)';
is( ( $node->psql( 'postgres', $create ) )[2],
    q{}, 'without the extension, nothing is said' );
is( extent_of('t'), 'BOX(1 1,100 100)', 'and PostGIS reads its GiST index' );
$node->safe_psql( 'postgres', "CREATE EXTENSION frtree; $create" );
$node->safe_psql( 'postgres', "CREATE EXTENSION frtree_postgis; $create" );
is( methods_of('t'), 'gist gist frtree', 'a geometry needs frtree_postgis' );
is(
    $node->safe_psql(
        'postgres',
        "SELECT sum(calls) FROM pg_stat_statements WHERE query = '$create'"
    ),
    3,
    'the next hook sees each statement'
);

my $extension =
  $node->config_data('--sharedir') . '/extension/frtree_test_user';
append_to_file( "$extension.control", "default_version = 1\n" );
append_to_file( "$extension--1.sql",
    'CREATE TABLE owned (k box); CREATE INDEX ON owned USING gist (k);' );
$node->psql( 'postgres', 'CREATE EXTENSION frtree_test_user' );
unlink "$extension.control", "$extension--1.sql";
is( methods_of('owned'), 'gist', 'the script of an extension gets GiST' );

my @missing = grep {
    my $program = $_;
    !grep { -x "$_/$program" } File::Spec->path
} qw(ogr2ogr shp2pgsql);
SKIP: {
    skip "@missing not found", 8 if @missing;

    my $places = $node->basedir . '/places';
    append_to_file( "$places.csv",
qq{name,WKT\na,"POINT(-61.5 16.25)"\nb,"POINT(5 50)"\nc,"POINT(55.5 -21)"\n}
    );
    my $extent = 'BOX(-61.5 -21,55.5 50)';
    my $target = 'PG:' . $node->connstr('postgres');

    command_ok(
        [
            qw(ogr2ogr -f PostgreSQL -nln from_ogr -lco GEOMETRY_NAME=geom),
            $target, "$places.csv"
        ],
        'ogr2ogr loads a file'
    );
    is( methods_of('from_ogr'), 'frtree', 'ogr2ogr gets frtree' );
    is( extent_of('from_ogr'),  $extent,  'which gives the extent' );

    command_ok( [ 'ogr2ogr', "$places.shp", $target, 'from_ogr' ],
        'ogr2ogr writes a shapefile' );
    my ($script) =
      run_command( [ qw(shp2pgsql -I), "$places.shp", 'from_shp' ] );
    my ( $status, undef, $notices ) = $node->psql( 'postgres', $script );
    is( $status, 0, 'shp2pgsql loads it' );
    like( $notices, qr/NOTICE:  using frtree instead of GiST/,
        'with a notice' );
    is( methods_of('from_shp'), 'frtree', 'shp2pgsql gets frtree' );
    is( extent_of('from_shp'),  $extent,  'which gives the extent' );
}
done_testing();
