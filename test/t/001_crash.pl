# Concurrent work, then an immediate stop, several times over.
use strict;
use warnings;
use Frtree qw(start_primary rows_sql run_workload matches_oracle);
use Test::More;

my $node = start_primary();
$node->safe_psql( 'postgres', <<'END');
CREATE INDEX t_k_at ON t USING frtree (k, at) INCLUDE (id)
	WITH (buffer_limit = 300, node_leaves = 2) WHERE id % 2 = 0;
CREATE UNLOGGED TABLE u AS SELECT box(point(1, 1)) k;
CREATE INDEX u_k ON u USING frtree (k);
END

for my $round ( 1, 2 ) {
    run_workload( $node, 25 );
    my $rows = matches_oracle( $node, "round $round" );

    # Flush the WAL of an aborted flush too.
    $node->safe_psql( 'postgres',
            'BEGIN;'
          . rows_sql(700)
          . 'ROLLBACK; SELECT txid_current(), pg_switch_wal()' );
    $node->stop('immediate');
    $node->start;
    is( matches_oracle( $node, "crash $round" ),
        $rows, 'no committed row is lost' );
    is( $node->psql( 'postgres', q{SELECT frtree_check('t_k_at', true)} ),
        0, 'the multi-column index is sound' );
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
