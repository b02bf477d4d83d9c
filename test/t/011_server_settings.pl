# Settings of the server that change what an index must log or detect.
use strict;
use warnings;
use Frtree qw(start_primary rows_sql matches_oracle);
use Test::More;

my $node = start_primary(
    allows_streaming => 0,
    settings         =>
      "wal_level = minimal\nmax_wal_senders = 0\nwal_skip_threshold = 0"
);
$node->safe_psql( 'postgres',
    'BEGIN; TRUNCATE t;' . rows_sql(3000) . <<'END' . rows_sql(1000) );
REINDEX INDEX t_k;
CREATE UNLOGGED TABLE u AS TABLE t;
CREATE INDEX u_k ON u USING frtree (k);
COMMIT;
END
$node->stop('immediate');
$node->start;
is( matches_oracle( $node, 'a crash at wal_level = minimal' ),
    4000, 'no row is lost' );
is(
    $node->safe_psql(
        'postgres',
q{INSERT INTO u TABLE t; SELECT entries FROM frtree_check('u_k', true), frtree_stats('u_k')}
    ),
    4000,
    'an unlogged index starts again from its init fork'
);

SKIP: {
    skip 'old_snapshot_threshold is gone', 2 if $node->pg_version >= 17;
    $node->append_conf( 'postgresql.conf', 'old_snapshot_threshold = 0' );
    $node->restart;
    $node->safe_psql(
        'postgres', q{INSERT INTO t (k) VALUES ('(500,500),(500,500)');
		REINDEX INDEX t_k; DELETE FROM t WHERE id > 4000}
    );

    my $query  = q{SELECT count(id) FROM t WHERE k ~= '(500,500),(500,500)'};
    my $reader = $node->background_psql( 'postgres', on_error_stop => 0 );
    like(
        $reader->query_safe(
"SET enable_seqscan = off; BEGIN ISOLATION LEVEL REPEATABLE READ; EXPLAIN $query"
        ),
        qr/Index Scan/,
        'a snapshot uses the index'
    );

# At a threshold of zero, an attempt to prune makes snapshots of five seconds ago old.
    $node->safe_psql( 'postgres', <<'END');
VACUUM (INDEX_CLEANUP on) t;
DELETE FROM u;
SELECT pg_sleep(6);
SELECT count(*) FROM u;
END
    is( ( $reader->query("$query; \\echo :SQLSTATE") )[0],
        '72000', 'and is too old for a node that VACUUM has changed' );
    $reader->quit;
}
done_testing();
