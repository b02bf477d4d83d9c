# Included values of variable width, through concurrent work, a crash and replay.
use strict;
use warnings;
use Frtree qw(start_primary start_standby rows_sql start_workload);
use Test::More;

plan skip_all => 'format 1 has no values of variable width'
  if ( $ENV{FRTREE_FORMAT} // 2 ) == 1;

my $primary = start_primary();

# Most notes are short and repeat; some are long, and some too long for the index.
$primary->safe_psql( 'postgres', <<'END');
ALTER TABLE t ADD note text GENERATED ALWAYS AS (CASE
	WHEN id % 97 = 0 THEN repeat(md5(id::text), 1 + id % 60)
	WHEN id % 11 > 0 THEN 'note ' || id % 40 END) STORED;
CREATE INDEX noted ON t USING frtree (k box_compact_ops) INCLUDE (id, note, k)
	WITH (buffer_limit = 300, node_leaves = 2) WHERE id % 2 = 0;
END
my $standby = start_standby( $primary, 'hot_standby_feedback = on' );

sub values_match {
    my ( $node, $name ) = @_;
    my %queries = (
        window => q{SELECT id, note FROM t WHERE k && '(0,0),(700,700)'
			AND id % 2 = 0 ORDER BY id},
        nearest => q{SELECT * FROM (SELECT k <-> point(5, 5), id, note FROM t
			WHERE id % 2 = 0 ORDER BY 1 OFFSET 0) nearest ORDER BY 1, 2},
    );
    for my $kind ( sort keys %queries ) {
        my $query = "SELECT count(*), md5(string_agg(q::text, ''))
			FROM ($queries{$kind}) q";
        my $expected = $node->safe_psql( 'postgres',
            "SET enable_indexscan = off; SET enable_bitmapscan = off; $query" );
        like(
            $node->safe_psql(
                'postgres', "SELECT FROM frtree_check('noted', true);
			SET enable_seqscan = off; SET enable_bitmapscan = off; SET cpu_tuple_cost = 0;
			SET random_page_cost = 0; EXPLAIN $query; $query"
            ),
            qr/Index Only Scan using noted .*\n(?!0\|)\Q$expected\E\z/s,
            "$name: a $kind search returns the table's values"
        );
    }
    return;
}

my $log      = q{};
my $workload = start_workload( $primary, 100_000, \$log );
$primary->poll_query_until( 'postgres',
    'SELECT last_value > 6000 FROM t_id_seq' )
  or BAIL_OUT('the workload stalled');
$primary->stop('immediate');
$workload->finish;
unlike( $log, qr/ERROR/, 'no client had an error before the stop' );
$primary->start;
$primary->safe_psql( 'postgres', rows_sql(500) . 'VACUUM ANALYZE t' );
values_match( $primary, 'after a crash' );

$primary->wait_for_catchup($standby);
values_match( $standby, 'on a standby' );
done_testing();
