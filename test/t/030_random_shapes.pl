# Random shapes, queries and joins amid changes, against a sequential scan.
# FRTREE_SEED and FRTREE_ROUNDS choose the run.
use strict;
use warnings;
use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;

my $seed = $ENV{FRTREE_SEED} // 1;
my $node = PostgreSQL::Test::Cluster->new('shapes');
$node->init;
$node->append_conf( 'postgresql.conf',
    "jit = off\nlog_statement = none\nclient_min_messages = warning" );
$node->start;
plan skip_all => 'this server has no PostGIS'
  if !$node->safe_psql( 'postgres',
    q{SELECT count(*) FROM pg_available_extensions WHERE name = 'postgis'} );

$node->safe_psql( 'postgres', slurp_file("test/differential/$_.sql") )
  for qw(values shapes);

my @changes = (
    'CALL add_things(5000); VACUUM ANALYZE things',
    'UPDATE things SET geom = random_point(), kind = 0 WHERE random() < 0.01',
    'DELETE FROM things WHERE random() < 0.1; CALL add_things(500)',
    'VACUUM things; BEGIN; CALL add_things(500); ROLLBACK',
    'DELETE FROM things WHERE random() < 0.3 * id / 5000; VACUUM FULL things',
);
for my $round ( 0 .. ( $ENV{FRTREE_ROUNDS} // 5 ) - 1 ) {
    my ( undef, $output, $errors ) = $node->psql( 'postgres', <<"END");
SELECT FROM setseed(hashtext('$seed $round') / 2147483648.0);
$changes[$round % @changes];
CALL renew_areas();
SELECT count(*) FILTER (WHERE agrees(random_query())) > 40 FROM generate_series(1, 50);
SELECT count(*) FILTER (WHERE agrees(random_join())) > 5 FROM generate_series(1, 12);
END
    is( $errors . $output,
        "t\nt",
        "round $round: most queries have an oracle, and agree with it" );
}
done_testing();
