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
done_testing();
