# The custom scans on a standby, where neither pins nor the marks of scans may be trusted.
use strict;
use warnings;
use Frtree qw(start_primary start_standby);
use Test::More;

my $primary =
  start_primary( settings => "frtree.custom_plans = on\nenable_seqscan = off" );

# Its pages have room, so they are not pruned, which would conflict with the reader.
$primary->safe_psql( 'postgres', <<'END');
CREATE TABLE spots WITH (vacuum_truncate = off, fillfactor = 50) AS
SELECT i AS id, point(i % 100, i / 100) AS p FROM generate_series(0, 9999) i;
ALTER TABLE spots SET (fillfactor = 100);
CREATE INDEX ON spots USING frtree (p) WITH (node_leaves = 2);
VACUUM FREEZE ANALYZE spots;
END
my $standby = start_standby($primary);
my $reader  = $standby->background_psql('postgres');

sub replay {
    my ($sql) = @_;

    # VACUUM does not wait for its WAL to be written; a commit does.
    $primary->safe_psql( 'postgres',
        "$sql; SELECT pg_logical_emit_message(true, '', '')" );
    $primary->wait_for_catchup($standby);
    return;
}

my $inside = q{p <@ circle '(50,50),45'};
my $count  = "SELECT count(*) FROM spots WHERE $inside";
my $oracle = "SET enable_indexscan = off; SET enable_bitmapscan = off; $count";
my $rows   = $primary->safe_psql( 'postgres', $oracle );
like(
    $reader->query_safe("EXPLAIN ANALYZE $count"),
    qr/FrtreeCount.*Heap\ Fetches:\ \d\d?$/msx,
    'a count comes from the index'
);

is( $reader->query_safe("BEGIN ISOLATION LEVEL REPEATABLE READ; $count"),
    $rows, 'and is right' );
replay("DELETE FROM spots WHERE id % 7 = 0; $count");
is( $reader->query_safe("$count; COMMIT"),
    $rows, 'an older snapshot counts rows that the primary has found dead' );

# The rows are dead before the snapshot is taken, so their removal conflicts with nothing.
# They are not on the first row's page, whose pin would hold up replay.
for my $outputs ( 'p', 'id' ) {
    my $scan = "SELECT $outputs FROM spots WHERE $inside";
    replay( 'VACUUM spots; DELETE FROM spots WHERE id >= 2500 AND id % 5 = '
          . length($outputs)
          . '; SELECT txid_current()' );
    $rows = $primary->safe_psql( 'postgres', $oracle );
    like( $reader->query_safe("EXPLAIN $scan"),
        qr/FrtreeScan/, "$outputs: the scan is the custom one" );
    $reader->query_safe("BEGIN; DECLARE c NO SCROLL CURSOR FOR $scan; FETCH c");
    replay('VACUUM spots');
    is( $reader->query_safe("MOVE ALL c; \\echo :ROW_COUNT"),
        $rows - 1, "$outputs: paused, it returns no row that VACUUM removed" );
    $reader->query_safe('COMMIT');
    is( $reader->query_safe($count), $rows, 'nor does the next count' );
}
$reader->quit;
done_testing();
