# Each mapping of a lens, held against PostGIS by random queries.
# FRTREE_SEED and FRTREE_ROUNDS choose the run.
use strict;
use warnings;
use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;

my $seed = $ENV{FRTREE_SEED} // 1;
my $node = PostgreSQL::Test::Cluster->new('lenses');
$node->init;
$node->append_conf( 'postgresql.conf',
"jit = off\nlog_statement = none\nclient_min_messages = warning\nlog_min_messages = error"
);
$node->start;
plan skip_all => 'this server has no PostGIS'
  if !$node->safe_psql( 'postgres',
    q{SELECT count(*) FROM pg_available_extensions WHERE name = 'postgis'} );

$node->safe_psql( 'postgres', slurp_file('test/differential/lenses.sql') );
for my $round ( 1 .. $ENV{FRTREE_ROUNDS} // 1 ) {
    my ( undef, $output, $errors ) = $node->psql( 'postgres', <<"END");
SELECT FROM setseed(hashtext('$seed $round') / 2147483648.0);
CALL renew_rows(700);
VACUUM ANALYZE;
SELECT count(*) FILTER (WHERE is_served(random_query())) > 120 FROM generate_series(1, 150);
END
    is( $errors . $output,
        't',
        "round $round: no answer differs, and the index serves most queries" );
}

# Rows that chance does not make: empty, beyond a pole, and tiny with a hole.
$node->safe_psql( 'postgres', <<'END');
CREATE TABLE rare AS SELECT ST_GeomFromText(wkt, 4326) g FROM unnest(ARRAY[
    'POINT EMPTY', 'POLYGON EMPTY', 'MULTIPOINT(EMPTY)', 'POINT(12 12)',
    'POLYGON((10 100, 20 100, 20 110, 10 100))',
    'POLYGON((12 12, 12.000008 12, 12 12.000008, 12 12),
             (12.000001 12.000001, 12.000003 12.000001, 12.000001 12.000003, 12.000001 12.000001))']) wkt;
CREATE INDEX ON rare USING frtree (g);
END
for my $condition (
'ST_CoveredBy(g::geography, ST_MakeEnvelope(0, 0, 20, 20, 4326)::geography)',
    'ST_DistanceSpheroid(g, ST_Point(-170, 80, 4326)) < 1',
    q{ST_Equals(ST_Transform(g, 4326), 'SRID=4326;POINT EMPTY')},
    q{ST_OrderingEquals(ST_SetSRID(g, 4326), 'SRID=4326;POINT EMPTY')}
  )
{
    my ( undef, $output, $errors ) = $node->psql( 'postgres',
        "SELECT is_served(\$\$SELECT g FROM rare WHERE $condition\$\$)" );
    is( $errors . $output, 't', $condition );
}
done_testing();
