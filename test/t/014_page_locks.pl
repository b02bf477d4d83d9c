# Sessions paused at chosen points: what may go on beside them, and what must wait.
use strict;
use warnings;
use Frtree qw(start_primary load_faults rows_sql matches_oracle);
use IPC::Run;
use PostgreSQL::Test::Utils;
use Test::More;

my $node = start_primary();
load_faults($node);
my $gate = $node->background_psql('postgres');

sub close_gate { return $gate->query_safe('SELECT pg_advisory_lock(1)') }
sub open_gate  { return $gate->query_safe('SELECT pg_advisory_unlock(1)') }

# Runs statements in a session of that name, until it ends or has the wait event.
sub start {
    my ( $name, $event, @statements ) = @_;
    my $session = { errors => q{} };
    my $dbname  = $node->connstr('postgres') . " application_name=$name";
    $session->{psql} = IPC::Run::start(
        [
            qw(psql -Xq -o /dev/null),
            ( map { ( '-c', $_ ) } @statements, "CREATE TABLE ended_$name ()" ),
            $dbname
        ],
        '2>',
        \$session->{errors},
        IPC::Run::timeout($PostgreSQL::Test::Utils::timeout_default)
    );
    my $waiter =
"SELECT pid FROM pg_stat_activity WHERE application_name = '$name' AND wait_event ~ '$event'";
    $node->poll_query_until( 'postgres',
        "SELECT EXISTS ($waiter) OR to_regclass('ended_$name') IS NOT NULL" )
      or BAIL_OUT("$name neither waits nor ends");
    $session->{waiting} = $node->safe_psql( 'postgres', $waiter );
    return $session;
}

sub errors_of {
    my ($session) = @_;
    $session->{psql}->finish;
    return $session->{errors};
}

my $page_lock = '^Buffer(Content|Shared|Exclusive)';
my $rebuild   = 'REINDEX INDEX t_k';
$node->safe_psql( 'postgres',
        'DROP INDEX t_k;'
      . rows_sql(60_000)
      . 'CREATE INDEX t_k ON t USING frtree (k) WITH (node_leaves = 2)' );

# With no temporary file allowed, each fails where it would first write one.
$node->safe_psql( 'postgres', rows_sql(5000) );
for my $call ( q{frtree_check('t_k', true)}, q{frtree_buffer('t_k')} ) {
    my ( undef, undef, $errors ) = $node->psql( 'postgres', <<"END");
SET temp_file_limit = 0; SET work_mem = 64; SET maintenance_work_mem = 1024;
SELECT watch(\$\$SELECT FROM $call\$\$);
END
    like(
        $errors,
        qr/temp_file_limit.*page locks: 0/s,
        "$call spills with no page locked"
    );
}

# In a tree of four levels, a node at the bottom widens within its parent's bounds.
$node->safe_psql( 'postgres', $rebuild );
my $gap = $node->safe_psql( 'postgres', <<'END');
WITH n AS (SELECT * FROM frtree_nodes('t_k'))
SELECT k FROM n, box(point((box[1])[0] - 0.001, (center(box))[1])) k WHERE level = 1
	AND EXISTS (SELECT FROM n WHERE level = 2 AND k <@ box)
	AND NOT EXISTS (SELECT FROM n WHERE level = 1 AND k <@ box)
LIMIT 1
END
close_gate();
my $holder = start( 'holder', 'advisory', q{SELECT pause_on_page('t_k', 1)} );
my $inside = start(
    'inside', $page_lock,
    "INSERT INTO t (k) VALUES ('$gap')",
    q{SELECT frtree_flush('t_k')}
);
my $outside =
  start( 'outside', $page_lock,
    q{INSERT INTO t (k) VALUES ('(-9,-9),(-9,-9)')} );
open_gate();
ok( !$inside->{waiting}, 'only what must widen is locked exclusively' );
ok( $outside->{waiting}, 'which may be the root' );
is( join( q{}, map { errors_of($_) } $holder, $inside, $outside ),
    q{}, 'all of it succeeds' );

# The check's second message is that its sort spills.  By then it has read the root,
# and VACUUM unlinks inner nodes that it has yet to visit, then fails before its sweep.
$node->safe_psql( 'postgres',
    "$rebuild; DELETE FROM t WHERE NOT k <@ box '(-9,-9),(300,300)'" );
my $inner_pages = q{SELECT inner_pages FROM frtree_stats('t_k')};
my $before      = $node->safe_psql( 'postgres', $inner_pages );
close_gate();
my $check = start(
    'checker', 'advisory',
    'SET trace_sort = on; SET maintenance_work_mem = 1024',
    q{SELECT watch($$SELECT frtree_check('t_k', true)$$, 2)}
);
$node->psql( 'postgres',
    q{SELECT fail_at_record(1, 'full', 'meta'); VACUUM t} );
open_gate();
ok(
    $check->{waiting} && $node->safe_psql( 'postgres', $inner_pages ) < $before,
    'inner nodes are unlinked during a check'
);
is( errors_of($check), q{}, 'which finds no damage' );

# A flush has found the path to a node that it must split, and is stopped while it
# waits for the parent.  Were another writer free to add a level to the tree, the
# flush would come back to a root that is not that parent.
$node->safe_psql( 'postgres',
    'TRUNCATE t; ALTER INDEX t_k SET (node_leaves = 32, buffer_limit = 400);'
      . rows_sql(6000)
      . "$rebuild; ALTER INDEX t_k SET (node_leaves = 2);"
      . rows_sql(1) );
my $height = q{SELECT height FROM frtree_stats('t_k')};
$before = $node->safe_psql( 'postgres', $height );
close_gate();
$holder = start( 'delayer', 'advisory', q{SELECT pause_on_page('t_k', 1)} );
my $first = start( 'first', $page_lock, q{SELECT frtree_flush('t_k')} );
$first->{waiting} or BAIL_OUT('the flush does not wait for the root');
kill 'STOP', $first->{waiting};
open_gate();
errors_of($holder);
my $rival = start( 'rival', '^page$', rows_sql(20_000) );
kill 'CONT', $first->{waiting};
is( errors_of($first) . errors_of($rival),
    q{}, 'two changes of shape do not trip each other' );
ok( $rival->{waiting}, 'as the second waits for the first' );
cmp_ok( $node->safe_psql( 'postgres', $height ),
    '>', $before, 'and then adds a level' );
matches_oracle( $node, 'afterwards' );

# Headroom makes widening rare.  Finding no record at all counts as a failure.
$node->safe_psql( 'postgres', 'CREATE EXTENSION pg_walinspect' );
my %arrivals = (
    'a new timestamp for each row' => [ 'k, at', 'r, hashint4(-i) % 1000' ],
    'new ground'                   => [ 'k',     'i, r' ],
    'new ground across zero'       => [ 'k',     '(50000 - i) / 1e3, r' ],
    'a moving hot spot'            => [ 'k', 'i + r / 500, i / 2 + r / 300' ]
);
for my $name ( sort keys %arrivals ) {
    my ( $columns, $place ) = @{ $arrivals{$name} };
    cmp_ok(
        $node->safe_psql( 'postgres',
            <<"END" ), '<', 1000, "$name: under 1% of inserts rewrite the root" );
SET wal_consistency_checking = '';
TRUNCATE t; DROP INDEX t_k; CREATE INDEX t_k ON t USING frtree ($columns);
SELECT pg_current_wal_flush_lsn() AS start \\gset
INSERT INTO t (k, at) SELECT box(point($place)), to_timestamp(i)
FROM generate_series(1, 100000) i, LATERAL (VALUES (hashint4(i) % 1000)) v(r);
SELECT frtree_check('t_k', true) \\gset
SELECT coalesce(nullif(count(*), 0), 100000) FROM pg_get_wal_records_info(:'start', pg_current_wal_flush_lsn())
WHERE block_ref ~ format('/%s fork main blk 1\\M', pg_relation_filenode('t_k'));
END
}

$gate->quit;
done_testing();
