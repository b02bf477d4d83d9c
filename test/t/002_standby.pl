# A standby that reads during replay, promotion, and point-in-time recovery.
use strict;
use warnings;
use Frtree qw(start_primary start_standby rows_sql run_workload matches_oracle);
use IPC::Run;
use PostgreSQL::Test::Cluster;
use Test::More;

my $primary = start_primary( has_archiving => 1 );
my $standby = start_standby( $primary, 'hot_standby_feedback = on' );

# One connection reads until it sees the last row.
my ( $counts, $errors ) = ( q{}, q{} );
my $script = <<'END';
DO $$ BEGIN
	WHILE NOT EXISTS (SELECT FROM t WHERE k && box(point(-9, -9))) LOOP
		PERFORM compare('(100,100),(600,600)'), frtree_check('t_k'), pg_sleep(0.05);
		COMMIT;
	END LOOP;
END $$;
SELECT compare('(-10,-10),(600,600)');
END
my $reader =
  IPC::Run::start( [ 'psql', '-XAtq', $standby->connstr('postgres') ],
    \$script, \$counts, \$errors, IPC::Run::timeout(180) );

run_workload( $primary, 15 );
my $rows_then = matches_oracle( $primary, 'primary' );
$primary->safe_psql( 'postgres', q{SELECT pg_create_restore_point('then')} );
run_workload( $primary, 15 );
$primary->safe_psql( 'postgres',
    'INSERT INTO t (k) VALUES (box(point(-9, -9))); SELECT pg_switch_wal()' );
my $rows = matches_oracle( $primary, 'primary' );

$reader->finish;
is( $errors, q{}, 'the standby agreed with a sequential scan throughout' );
is( $counts, "$rows\n", 'its open connection saw the new rows' );

$standby->promote;
$standby->safe_psql( 'postgres', rows_sql(2000) . 'VACUUM t' );
is( matches_oracle( $standby, 'promoted' ), $rows + 2000, 'it takes writes' );

$primary->stop;
my $restored = PostgreSQL::Test::Cluster->new('restored');
$restored->init_from_backup(
    $primary, 'base',
    has_restoring => 1,
    standby       => 0
);
$restored->append_conf( 'postgresql.conf',
"recovery_target_name = 'then'\nrecovery_target_action = promote\narchive_mode = off"
);
$restored->start;
$restored->poll_query_until( 'postgres', 'SELECT NOT pg_is_in_recovery()' );
is( matches_oracle( $restored, 'restored' ),
    $rows_then, 'recovery stops at its target' );
done_testing();
