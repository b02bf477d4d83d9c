# The SQL that GeoDjango itself sends is served by the index, with the right rows.
use strict;
use warnings;
use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;

my $node = PostgreSQL::Test::Cluster->new('geodjango');
$node->init;
$node->start;
plan skip_all => 'this server has no PostGIS'
  if !$node->safe_psql( 'postgres',
    q{SELECT count(*) FROM pg_available_extensions WHERE name = 'postgis'} );
plan skip_all => 'Django is not installed'
  if system( '/usr/bin/python3', '-c', 'import django, psycopg2' ) != 0;

$node->safe_psql( 'postgres',
    'CREATE EXTENSION postgis; CREATE EXTENSION frtree' );
local $ENV{PGHOST} = $node->host;
local $ENV{PGPORT} = $node->port;
my ( $output, $errors ) = run_command( ['test/geodjango'] );
is( $errors, q{}, 'the queries run' );

my @lines = split /\n/, $output;
is( scalar @lines, 15, 'each is reported' );
for my $line (@lines) {
    my ($name) = split /[|]/, $line;
    my $scan   = $name =~ /^nearest/ ? 'FrtreeNearest' : 'FrtreeScan';
    is( $line, "$name|$scan|True|True", $name );
}
done_testing();
