# What the TAP tests share: a server, a table, a workload and the oracle.
package Frtree;

use strict;
use warnings;
use feature 'state';
use Exporter 'import';
use IPC::Run;
use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;

our @EXPORT_OK = qw(start_primary start_standby load_faults rows_sql
  start_workload run_workload matches_oracle);

my %cache_settings = (
    on   => q{},
    off  => 'frtree.cache = off',
    tiny => 'frtree.cache_size = 8kB'
);

# Small nodes and buffers make a few thousand rows seal, flush and split.
sub start_primary {
    my (%init) = @_;
    my $settings = delete $init{settings} // q{};
    my $node =
      PostgreSQL::Test::Cluster->new( delete $init{name} // 'primary' );
    $node->init( allows_streaming => 1, %init );
    $node->append_conf( 'postgresql.conf', <<"END");
wal_consistency_checking = generic
shared_buffers = 64MB
autovacuum = off
frtree.custom_plans = off
frtree.build_format = @{[ $ENV{FRTREE_FORMAT} // 2 ]}
log_statement = none
max_standby_streaming_delay = -1
$cache_settings{ $ENV{FRTREE_CACHE} // 'on' }
$settings
END
    $node->start;
    $node->safe_psql( 'postgres', <<'END');
CREATE EXTENSION frtree;
CREATE TABLE t (id serial, k box, at timestamptz DEFAULT clock_timestamp());
CREATE INDEX t_k ON t USING frtree (k) WITH (buffer_limit = 400, node_leaves = 2);

-- Raises an error unless each kind of scan agrees with a sequential one.
CREATE FUNCTION compare(w box) RETURNS bigint STABLE LANGUAGE plpgsql AS $$
DECLARE
	window_ids text := format('SELECT array_agg(id ORDER BY id)::text FROM t WHERE k && %L', w);
	test text[];
	plan text;
	expected text;
	actual text;
BEGIN
	FOREACH test SLICE 1 IN ARRAY ARRAY[
		['Index Scan', window_ids],
		['Bitmap Index Scan', window_ids],
		['Index Only Scan', format('SELECT count(*) FROM t WHERE k && %L', w)],
		['FrtreeCount', format('SELECT count(*) FROM t WHERE k && %L', w)],
		['Index Scan', format('SELECT array_agg(d)::text FROM (SELECT id, k <-> %L::point d
			FROM t ORDER BY 2 LIMIT 200) s WHERE id > 0', center(w))]]
	LOOP
		PERFORM set_config('enable_seqscan', 'on', true),
			set_config('enable_indexscan', 'off', true),
			set_config('enable_bitmapscan', 'off', true),
			set_config('frtree.custom_plans', 'off', true);
		EXECUTE test[2] INTO expected;
		PERFORM set_config('enable_seqscan', 'off', true),
			set_config('enable_indexscan', (test[1] !~ 'Bitmap')::text, true),
			set_config('enable_bitmapscan', (test[1] ~ 'Bitmap')::text, true),
			set_config('frtree.custom_plans', (test[1] ~ 'Frtree')::text, true);
		plan := plan_of(test[2]);
		ASSERT strpos(plan, '"' || test[1] || '"') > 0, plan;
		EXECUTE test[2] INTO actual;
		ASSERT actual IS NOT DISTINCT FROM expected, test[1] || ' differs: ' || test[2];
	END LOOP;
	RETURN count(*) FROM t;
END $$;

CREATE FUNCTION plan_of(query text, OUT plan text) LANGUAGE plpgsql AS $$
BEGIN EXECUTE 'EXPLAIN (FORMAT JSON) ' || query INTO plan; END $$;
END
    return $node;
}

sub start_standby {
    my ( $primary, $settings ) = @_;
    $primary->backup('base');
    my $standby = PostgreSQL::Test::Cluster->new('standby');
    $standby->init_from_backup( $primary, 'base', has_streaming => 1 );
    $standby->append_conf( 'postgresql.conf', $settings // q{} );
    $standby->start;
    return $standby;
}

# The functions of test/faults.
sub load_faults {
    my ($node) = @_;
    $node->safe_psql( 'postgres', <<'END');
CREATE FUNCTION fail_at_record(n int, fault text, purpose text DEFAULT '') RETURNS void
	AS 'frtree_faults' LANGUAGE C;
CREATE FUNCTION pause_on_page(index regclass, block int) RETURNS void
	AS 'frtree_faults' LANGUAGE C;
CREATE FUNCTION watch(sql text, pause_at int DEFAULT 0) RETURNS void
	AS 'frtree_faults' LANGUAGE C;
CREATE FUNCTION forget_srids(index regclass, wholly bool) RETURNS void
	AS 'frtree_faults' LANGUAGE C;
CREATE FUNCTION hoard_segments() RETURNS int AS 'frtree_faults' LANGUAGE C;
CREATE FUNCTION use_up_shared_memory(chunk int) RETURNS int AS 'frtree_faults' LANGUAGE C;
END
    return;
}

# Scattered boxes, which depend on their ids alone.
sub rows_sql {
    my ($count) = @_;
    return <<"END";
INSERT INTO t (id, k) SELECT id, box(point(x, y), point(x + 5, y + 5))
FROM (SELECT nextval('t_id_seq')::int id FROM generate_series(1, $count)) s,
	LATERAL (VALUES (500 + hashint4(id) / 4294968::float8, 500 + hashint4(-id) / 4294968::float8)) p(x, y);
END
}

# Writers, deleters of whole strips, VACUUM and checking readers, all at once.
# Returns pgbench's handle; its messages go to $$log.
sub start_workload {
    my ( $node, $transactions, $log ) = @_;
    state $seed = 0;
    $seed++;
    my $strip   = "\\set x random(0, 900)\n";
    my $box     = 'box(point(:x, 0), point(:x + 100, 1000))';
    my @scripts = (
        [ 12, rows_sql(150) ],
        [
            1,
            "${strip}DELETE FROM t WHERE ctid = ANY (ARRAY("
              . "SELECT ctid FROM t WHERE k && $box FOR UPDATE SKIP LOCKED));"
        ],
        [ 2, 'VACUUM (SKIP_LOCKED, TRUNCATE off) t;' ],
        [ 1, q{SELECT frtree_flush('t_k');} ],
        [ 1, q{SELECT frtree_check('t_k', true);} ],
        [ 3, "${strip}SELECT compare($box);" ]
    );
    my @command = (
        qw(pgbench --no-vacuum --client=4),
        "--random-seed=$seed", "--transactions=$transactions"
    );
    for my $i ( keys @scripts ) {
        my $file = $node->basedir . "/script_${seed}_$i";
        append_to_file( $file, $scripts[$i][1] );
        push @command, "--file=$file\@$scripts[$i][0]";
    }
    return IPC::Run::start( [ @command, $node->connstr('postgres') ],
        '>&', $log,
        IPC::Run::timeout($PostgreSQL::Test::Utils::timeout_default) );
}

sub run_workload {
    my ( $node, $transactions ) = @_;
    my $log = q{};
    ok( start_workload( $node, $transactions, \$log )->finish,
        'the concurrent workload succeeds' )
      or diag $log;
    return;
}

# Returns the number of rows.
sub matches_oracle {
    my ( $node, $name, $database ) = @_;
    my ( undef, $rows, $errors )   = $node->psql(
        $database // 'postgres',
        q{SELECT compare('(100,100),(800,900)') FROM frtree_check('t_k', true)}
    );
    is( $errors, q{},
        "$name: index is sound and agrees with a sequential scan" );
    return $rows;
}

1;
