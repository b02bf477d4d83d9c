# Work goes on when shared memory, temporary space or buffers have run out.
use strict;
use warnings;
use Frtree qw(start_primary load_faults rows_sql matches_oracle);
use Test::More;

my $node = start_primary( settings => <<'END');
wal_consistency_checking = ''
max_locks_per_transaction = 10
min_parallel_table_scan_size = 0
maintenance_work_mem = 128MB
END
load_faults($node);
my $work = rows_sql(3000) . <<'END';
DELETE FROM t WHERE id % 3 = 0;
VACUUM t;
SELECT frtree_flush('t_k');
REINDEX INDEX t_k;
END

sub cached {
    return $node->safe_psql( 'postgres',
        'SELECT count(*) FROM frtree_cache()' );
}

sub works {
    my ($name) = @_;
    my ( undef, undef, $errors ) = $node->psql( 'postgres', $work );
    is( $errors, q{}, "$name: writes, VACUUM and a build succeed" );
    matches_oracle( $node, $name );
    return;
}

my $hoarder = $node->background_psql('postgres');
$hoarder->query_safe('SELECT hoard_segments()');
works('no dynamic shared memory');
is( cached(), 0, 'nothing is cached' );
$hoarder->quit;
matches_oracle( $node, 'memory is back' );
is( cached(), 1, 'new connections use the cache again' );

# The cache's first segment is too small for all of these.
$hoarder = $node->background_psql('postgres');
$hoarder->query_safe('SELECT hoard_segments()');
my $offset = -s $node->logfile;
my ( undef, undef, $errors ) = $node->psql( 'postgres', <<'END');
DO $$ BEGIN
	SET enable_seqscan = off;
	FOR i IN 1..400 LOOP
		EXECUTE format('CREATE TABLE small%s AS SELECT k FROM t LIMIT 1500;
			CREATE INDEX ON small%1$s USING frtree (k) WITH (node_leaves = 2);
			SELECT count(*) FROM small%1$s WHERE k && ''(0,0),(999,999)''', i);
		COMMIT;
	END LOOP;
END $$;
SELECT compare('(0,0),(500,500)');
END
is( $errors, q{}, 'searches go on when the cache cannot grow' );
ok( $node->log_contains( 'frtree cache is off in this session', $offset ),
    'which it could not' );
$hoarder->quit;
works('after that');

# What is left can name frtree's state but not hold it, and then not even name it.
for my $chunk ( 12_000, 1 ) {
    $node->restart;
    $node->safe_psql( 'postgres', "SELECT use_up_shared_memory($chunk)" );
    works("fixed shared memory below $chunk bytes");
    is( cached(), 0, 'nothing is cached' );
}

# A flush that must split takes a heavyweight lock, for which there is no room.
$node->restart;
( undef, undef, $errors ) =
  $node->psql( 'postgres', <<"END", on_error_stop => 0 );
BEGIN;
SELECT txid_current();
@{[ rows_sql(1) ]}
DO \$\$ BEGIN
	FOR i IN 1..1000000 LOOP PERFORM pg_advisory_lock(i); END LOOP;
EXCEPTION WHEN out_of_memory THEN NULL;
END \$\$;
@{[ rows_sql(5000) ]}
END
like(
    $errors,
    qr/ERROR:  out of shared memory/,
    'a full lock table stops a flush'
);
works('after that');

( undef, undef, $errors ) =
  $node->psql( 'postgres', <<'END' . rows_sql(30_000) . 'REINDEX INDEX t_k' );
SET maintenance_work_mem = '1MB';
SET temp_file_limit = '100kB';
END
like( $errors, qr/temp_file_limit/, 'a build that cannot spill fails' );
matches_oracle( $node, 'the index that it was to replace' );

# There are 128 buffers, and the executor itself keeps one for each partition.
$node->append_conf( 'postgresql.conf',
    "shared_buffers = 1MB\nmax_locks_per_transaction = 64" );
$node->restart;
$node->safe_psql( 'postgres', <<'END');
CREATE TABLE parts (id int, k point) PARTITION BY LIST (id);
SELECT format('CREATE TABLE part%s PARTITION OF parts FOR VALUES IN (%1$s)', i)
FROM generate_series(1, 80) i \gexec
INSERT INTO parts SELECT i, point(i, j) FROM generate_series(1, 80) i, generate_series(1, 3) j;
CREATE INDEX ON parts USING frtree (k);
VACUUM ANALYZE parts;
END
my $inside = q{k <@ box(point(0, 0), point(99, n))};
for (
    [ 'Index Only Scan', 1, "SELECT k FROM parts WHERE $inside" ],
    [ 'Index Only Scan', 3, "SELECT k FROM parts WHERE $inside" ],
    [
        'Merge Append', 3,
        'SELECT id FROM parts ORDER BY k <-> point(0, n) LIMIT 80 * n'
    ]
  )
{
    my ( $plan, $searches, $subquery ) = @{$_};
    my $query =
"SELECT count(*) FROM generate_series(1, $searches) n, LATERAL ($subquery OFFSET 0) s";
    my $rows = 80 * $searches * ( $searches + 1 ) / 2;
    like(
        $node->safe_psql(
            'postgres',
"SET enable_seqscan = off; SET enable_bitmapscan = off; SET enable_sort = off; EXPLAIN $query; $query"
        ),
        qr/\Q$plan\E.*^$rows\z/msx,
        "$plan, $searches times over many partitions, has buffers enough"
    );
}
done_testing();
