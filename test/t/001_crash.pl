# Concurrent work, and immediate stops at seeded moments in the middle of it.
use strict;
use warnings;
use Frtree qw(start_primary start_workload matches_oracle);
use Test::More;

my $node = start_primary();
$node->safe_psql( 'postgres', <<'END');
CREATE INDEX t_k_at ON t USING frtree (k, at) INCLUDE (id)
	WITH (buffer_limit = 300, node_leaves = 2) WHERE id % 2 = 0;
CREATE UNLOGGED TABLE u AS SELECT box(point(1, 1)) k;
CREATE INDEX u_k ON u USING frtree (k);
END

sub crash {
    $node->stop('immediate');
    $node->start;
    is( $node->psql( 'postgres', q{SELECT frtree_check('t_k_at', true)} ),
        0, 'the multi-column index is sound' );
    return;
}

# A concurrent build must find the entries that writers have already buffered.
my $log      = q{};
my $workload = start_workload( $node, 25, \$log );
$node->safe_psql( 'postgres', <<'END') for 1 .. 3;
DROP INDEX CONCURRENTLY IF EXISTS later;
CREATE INDEX CONCURRENTLY later ON t USING frtree (k) WHERE id > 0;
SELECT frtree_check('later', true);
END
ok( $workload->finish, 'work beside concurrent builds succeeds' ) or diag $log;
$node->safe_psql( 'postgres', 'DROP INDEX later' );

my $rows = matches_oracle( $node, 'before a crash' );
crash();
is( matches_oracle( $node, 'after it' ), $rows, 'no committed row is lost' );

srand( $ENV{FRTREE_SEED} // 1 );
for my $round ( 1 .. 4 ) {
    my $moment =
      200 +
      int( rand 3000 ) +
      $node->safe_psql( 'postgres', q{SELECT nextval('t_id_seq')} );
    $log      = q{};
    $workload = start_workload( $node, 100_000, \$log );
    $node->poll_query_until( 'postgres',
        "SELECT last_value > $moment FROM t_id_seq" )
      or BAIL_OUT('the workload stalled');
    crash();
    $workload->finish;
    unlike( $log, qr/ERROR/, 'no client had an error before the stop' );
    matches_oracle( $node, "stop after row $moment" );
}

is(
    $node->safe_psql(
        'postgres', q{INSERT INTO u VALUES (box(point(2, 2)));
		SELECT entries FROM frtree_check('u_k', true), frtree_stats('u_k')}
    ),
    1,
    'an unlogged index is empty and usable after a crash'
);
done_testing();
