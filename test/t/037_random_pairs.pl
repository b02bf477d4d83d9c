# Random lines and polygons against each other, valid or not, against PostGIS alone.
# FRTREE_SEED and FRTREE_ROUNDS choose the run.
use strict;
use warnings;
use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;

my $seed = $ENV{FRTREE_SEED} // 1;
my $node = PostgreSQL::Test::Cluster->new('pairs');
$node->init;
$node->append_conf( 'postgresql.conf',
    "jit = off\nlog_statement = none\nclient_min_messages = warning" );
$node->start;
plan skip_all => 'this server has no PostGIS'
  if !$node->safe_psql( 'postgres',
    q{SELECT count(*) FROM pg_available_extensions WHERE name = 'postgis'} );

$node->safe_psql( 'postgres', slurp_file("test/differential/$_.sql") )
  for qw(values shapes pairs);

# A scale and a shift: whole numbers, degrees, and metres far from zero.
my @frames = ( '1, 0', '0.0001, 52.3', '0.7, 6e6' );
for my $round ( 0 .. ( $ENV{FRTREE_ROUNDS} // 3 ) - 1 ) {
    my ( $settled, @differing ) = split /\n/,
      $node->safe_psql( 'postgres', <<"END");
SELECT FROM setseed(hashtext('$seed $round') / 2147483648.0);
CALL renew_figures(120, $frames[$round % @frames]);
CREATE TEMP TABLE tried AS SELECT * FROM random_pairs(1500);
SELECT avg(is_settled::int) FROM tried;
SELECT format(call, quote_literal(geom::text), quote_literal(other::text)) FROM tried WHERE result <> expected;
END
    is_deeply( \@differing, [], "round $round: the index agrees with PostGIS" );
    cmp_ok( $settled, '>', 0.6, "round $round: and settles most pairs itself" );
}
done_testing();
