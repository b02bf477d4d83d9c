# Sparse nodes merge under paused scans: on a standby, in parallel workers and under
# SERIALIZABLE.  test/specs/merge.spec has the plain cursors.
use strict;
use warnings;
use Frtree qw(start_primary start_standby);
use Test::More;

my $primary = start_primary( settings => <<'END');
frtree.build_format = 2
enable_seqscan = off
enable_bitmapscan = off
max_pred_locks_per_relation = 1000
jit = off
END
my $standby = start_standby($primary);

sub on_primary {
    my ($sql) = @_;
    my $result = $primary->safe_psql( 'postgres', $sql );
    return $result if !$standby;

    # VACUUM does not wait for its WAL to be written; a commit does.
    $primary->safe_psql( 'postgres',
        q{SELECT pg_logical_emit_message(true, '', '')} );
    $primary->wait_for_catchup($standby);
    return $result;
}

# Leaves 1,500 rows in nodes that the next VACUUM finds sparse.  The others are pruned
# before any reader comes, so replay waits for neither its snapshot nor its pin.
sub thin_out {
    on_primary(<<'END');
DROP TABLE IF EXISTS u;
CREATE TABLE u WITH (vacuum_truncate = off) AS
SELECT i AS id, point(i % 200, i / 200) AS k FROM generate_series(0, 29999) i;
CREATE INDEX u_k ON u USING frtree (k) WITH (node_leaves = 2);
DELETE FROM u WHERE id % 20 <> 0;
SELECT txid_current();
VACUUM (INDEX_CLEANUP off) u;
END
    return;
}

sub vacuum_merges {
    my ($name) = @_;
    my $nodes  = q{SELECT node_pages FROM frtree_stats('u_k')};
    my $before = on_primary($nodes);
    return cmp_ok(
        on_primary("VACUUM u; $nodes"),
        '<',
        $before / 2,
        "$name: VACUUM merges the nodes"
    );
}

sub has_plan {
    my ( $session, $query, $plan ) = @_;
    return like( $session->query_safe("EXPLAIN $query"),
        qr/$plan/, "the plan has $plan" );
}

my $all     = q{SELECT k FROM u WHERE k <@ box '(0,0),(200,200)'};
my $nearest = q{SELECT k FROM u ORDER BY k <-> '(0,0)'};
my $again   = 'SELECT txid_current(); VACUUM u;' x 2;
my $rest    = "MOVE ALL c; \\echo :SQLSTATE :ROW_COUNT";

# With no feedback, the old nodes last until a later VACUUM.
my $reader = $standby->background_psql( 'postgres', on_error_stop => 0 );
for my $query ( $all, $nearest ) {
    thin_out();
    has_plan( $reader, $query, 'Index Only Scan' );
    $reader->query_safe(
        "BEGIN; DECLARE c NO SCROLL CURSOR FOR $query; FETCH c");
    vacuum_merges('a standby');
    is( $reader->query_safe("$rest\nCOMMIT"),
        '00000 1499', 'its scan returns each row once' );
}
thin_out();
$reader->query_safe("BEGIN; DECLARE c NO SCROLL CURSOR FOR $all; FETCH c");
on_primary("VACUUM u; $again");
is( scalar( ( $reader->query($rest) )[0] ),
    '40001 0', 'a scan that outlasts the old nodes is told to retry' );
$reader->quit;

# With feedback they last as long as the scan.
thin_out();
$reader = $standby->background_psql('postgres');
my $xmin = $reader->query_safe(<<"END");
BEGIN; DECLARE c NO SCROLL CURSOR FOR $all; MOVE c;
SELECT pg_snapshot_xmin(pg_current_snapshot());
END
$standby->safe_psql( 'postgres', <<'END');
ALTER SYSTEM SET hot_standby_feedback = on;
ALTER SYSTEM SET wal_receiver_status_interval = 1;
SELECT pg_reload_conf();
END
$primary->poll_query_until( 'postgres',
    "SELECT backend_xmin = '$xmin' FROM pg_stat_replication" )
  or BAIL_OUT('no feedback came');
vacuum_merges('feedback');
on_primary("$again INSERT INTO u SELECT 0, k FROM u, generate_series(1, 9)");
is(
    $reader->query_safe("$rest\nSELECT FROM frtree_check('u_k', true); COMMIT"),
    '00000 1499',
    'the scan outlasts further VACUUMs and inserts'
);
$reader->quit;
$standby->stop;
undef $standby;

# The leader learns of the nodes.  Before its worker starts, they are merged, and a
# second VACUUM removes rows that they still name, and makes their pages all-visible.
thin_out();
on_primary(<<'END');
CREATE FUNCTION window_at_gate(leader int) RETURNS box STABLE PARALLEL SAFE LANGUAGE plpgsql AS $$
BEGIN
	IF pg_backend_pid() <> leader THEN PERFORM pg_advisory_xact_lock_shared(2); END IF;
	RETURN '(0,0),(200,200)';
END $$;
CREATE FUNCTION row_at_gate(k point, leader int) RETURNS bool PARALLEL SAFE LANGUAGE plpgsql AS $$
BEGIN
	IF pg_backend_pid() = leader THEN PERFORM pg_advisory_xact_lock_shared(1); END IF;
	RETURN true;
END $$;
ALTER TABLE u SET (parallel_workers = 1);
END
my $keeper = $primary->background_psql('postgres');
$keeper->query_safe(<<'END');
SELECT pg_advisory_lock(1), pg_advisory_lock(2);
BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1;
END
on_primary('DELETE FROM u WHERE id % 100 = 0');
$reader = $primary->background_psql('postgres');
my $leader = $reader->query_safe(<<'END');
SET parallel_setup_cost = 0; SET parallel_tuple_cost = 0;
SET min_parallel_index_scan_size = 0; SET min_parallel_table_scan_size = 0;
SELECT pg_backend_pid();
END
my $count = "SELECT count(*) FROM u WHERE k <\@ window_at_gate($leader)"
  . " AND row_at_gate(k, $leader)";
has_plan( $reader, $count, 'Parallel Index Only Scan' );
$reader->query_until( qr/sent/, "\\echo sent\n$count \\gset\n" );
$primary->poll_query_until( 'postgres',
    q{SELECT count(*) = 2 FROM pg_stat_activity WHERE wait_event = 'advisory'} )
  or BAIL_OUT('the leader and its worker did not reach their gates');
vacuum_merges('a parallel scan');
$keeper->query_safe('COMMIT');
on_primary('VACUUM (INDEX_CLEANUP on) u');
$keeper->query_safe('SELECT pg_advisory_unlock(2)');
$primary->poll_query_until( 'postgres',
q{SELECT count(*) = 0 FROM pg_stat_activity WHERE backend_type = 'parallel worker'}
) or BAIL_OUT('the worker did not finish');
$keeper->quit;
is( $reader->query_safe('\echo :count'),
    1200, 'a late worker counts no row that is gone' );

# A search with no window locks nodes.  It comes to the last one after the merge, and
# the row goes to the new node, whose bounds cover it already.
thin_out();
on_primary('CREATE TABLE flag (n int)');
my $unbounded = 'SELECT k FROM u WHERE k IS NOT NULL';
has_plan( $reader, $unbounded, 'Index Only Scan' );
$reader->query_safe(<<"END");
BEGIN ISOLATION LEVEL SERIALIZABLE;
DECLARE c NO SCROLL CURSOR FOR $unbounded; MOVE c;
END
vacuum_merges('SERIALIZABLE');
$reader->query_safe('MOVE ALL c; INSERT INTO flag VALUES (1)');
my $writer = $primary->background_psql( 'postgres', on_error_stop => 0 );
$writer->query_safe(
    'BEGIN ISOLATION LEVEL SERIALIZABLE; SELECT count(*) FROM flag');
$reader->query_safe('COMMIT');
is(
    scalar(
        (
            $writer->query(
                "INSERT INTO u VALUES (0, '(180,149)'); \\echo :SQLSTATE")
        )[0]
    ),
    '40001',
    'an insert into the merged node conflicts with that search'
);
$writer->quit;
$reader->quit;
done_testing();
