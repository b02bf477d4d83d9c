# What replay does not protect: old rows, paused scans and unlinked nodes.
use strict;
use warnings;
use Frtree qw(start_primary start_standby matches_oracle);
use Test::More;

my $primary = start_primary();
$primary->safe_psql( 'postgres', <<'END');
ALTER TABLE t SET (vacuum_truncate = off, fillfactor = 50);
INSERT INTO t (k) SELECT box(point(i % 100 * 10, i / 100 * 5)) FROM generate_series(0, 19999) i;
ALTER TABLE t SET (fillfactor = 100);
REINDEX INDEX t_k;
VACUUM FREEZE t;
ALTER DATABASE postgres SET enable_seqscan = off;
ALTER DATABASE postgres SET enable_bitmapscan = off;
END
my $standby = start_standby($primary);
my $reader  = $standby->background_psql( 'postgres', on_error_stop => 0 );

sub on_primary {
    my ($sql) = @_;
    my $result = $primary->safe_psql( 'postgres', $sql );

    # VACUUM does not wait for its WAL to be written; a commit does.
    $primary->safe_psql( 'postgres',
        q{SELECT pg_logical_emit_message(true, '', '')} );
    $primary->wait_for_catchup($standby);
    return $result;
}

# Its heap page has room, so it is not pruned, which would conflict with the reader.
my $corner = q{SELECT count(id) FROM t WHERE k && '(0,0),(90,0)'};
$reader->query_safe("BEGIN ISOLATION LEVEL REPEATABLE READ; $corner");
on_primary(q{DELETE FROM t WHERE id <= 10});
my $fetched = q{pg_stat_get_xact_tuples_returned('t_k'::regclass)};
is(
    on_primary(
"$corner; BEGIN; SELECT $fetched AS before \\gset\n $corner; SELECT $fetched - :before"
    ),
    "0\n0\n0",
    'a scan on the primary marks the rows as dead'
);
is( $reader->query_safe($corner),
    10, 'an older snapshot on the standby still finds them' );
$reader->query_safe('COMMIT');

# The rows are dead before the snapshot is taken, so their removal conflicts with nothing.
my $all = q{SELECT k FROM t WHERE k && '(0,0),(2000,2000)'};
like(
    $reader->query_safe("EXPLAIN $all"),
    qr/Index Only Scan/,
    'the scan is index-only'
);
on_primary(
'VACUUM t; DELETE FROM t WHERE id > 200 AND id % 2 = 0; SELECT txid_current()'
);
my $count = on_primary('SET enable_indexscan = off; SELECT count(*) FROM t');
$reader->query_safe("BEGIN; DECLARE c NO SCROLL CURSOR FOR $all; FETCH c");
on_primary('VACUUM t');
is( $reader->query_safe("MOVE ALL c; \\echo :ROW_COUNT"),
    $count - 1,
    'a paused index-only scan returns no row that VACUUM has removed' );
$reader->query_safe('COMMIT');

# Nodes on the scan's way are unlinked, then freed.
on_primary('DELETE FROM t WHERE id > 200; SELECT txid_current()');
$reader->query_safe("BEGIN; DECLARE c NO SCROLL CURSOR FOR $all; FETCH c");
on_primary(
    'VACUUM t; SELECT txid_current(); VACUUM t; SELECT txid_current(); VACUUM t'
);
is( scalar( ( $reader->query("MOVE ALL c; \\echo :SQLSTATE") )[0] ),
    '40001', 'a scan that comes to a reused node is told to retry' );
$reader->quit;

matches_oracle( $standby, 'standby' );

# A snapshot outlives a promotion, and passes to transactions that begin after it.
on_primary(<<'END');
CREATE TABLE u WITH (fillfactor = 50) AS
SELECT i AS id, point(i % 200, i / 200) AS k FROM generate_series(0, 39999) i;
CREATE INDEX ON u USING frtree (k) WITH (node_leaves = 2);
END
my $every = q{SELECT count(id) FROM u WHERE k <@ box '(0,0),(200,200)'};
$reader = $standby->background_psql('postgres');
my $snapshot = $reader->query_safe(
    'BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT pg_export_snapshot()');
is( on_primary("DELETE FROM u WHERE id % 10 = 0; $every"),
    36_000, 'the primary finds a tenth of the rows dead' );
$standby->promote;
is( $standby->safe_psql( 'postgres', $every ),
    36_000, 'so does a new snapshot after the promotion' );

$reader->query_safe(<<'END');
SET parallel_leader_participation = off;
SELECT set_config(name, 'on', false) FROM pg_settings
WHERE name IN ('force_parallel_mode', 'debug_parallel_query');
END
like(
    $reader->query_safe("EXPLAIN ANALYZE $every"),
    qr/Workers\ Launched:\ [1-9].*Index\ Scan/sx,
    'workers scan for the old one'
);
is( $reader->query_safe($every), 40_000, 'and find all of its rows' );
is(
    $standby->safe_psql(
        'postgres',
"BEGIN ISOLATION LEVEL REPEATABLE READ; SET TRANSACTION SNAPSHOT '$snapshot'; $every"
    ),
    40_000,
    'as does a transaction that imports it'
);
$reader->quit;
done_testing();
