# An error before each record of seals, flushes and splits, and then a crash.
use strict;
use warnings;
use Frtree qw(start_primary rows_sql matches_oracle);
use Test::More;

my $node = start_primary();
$node->safe_psql( 'postgres', rows_sql(300) . <<'END');
CREATE FUNCTION fail_at_record(integer) RETURNS void AS 'frtree_faults' LANGUAGE C;
END

# Each round goes on from the state that the failure before it left.
my $insert = rows_sql(500);
my $failed = $node->safe_psql( 'postgres', <<"END");
CREATE TABLE failures (record text);
SELECT setseed(0.5);
DO \$\$ BEGIN
	FOR round IN 0..79 LOOP
		BEGIN
			PERFORM fail_at_record(1 + round * 7 % 40);
			$insert
		EXCEPTION WHEN disk_full THEN
			INSERT INTO failures VALUES (SQLERRM);
		END;
		PERFORM fail_at_record(0), frtree_check('t_k', round % 8 = 0);
	END LOOP;
END \$\$;
SELECT string_agg(DISTINCT record, ' ' ORDER BY record) FROM failures;
END
like(
    $failed,
    qr/bounds free open page split switch/,
    'every kind of record failed'
);

my $rows = matches_oracle( $node, 'after the errors' );
$node->stop('immediate');
$node->start;
is( matches_oracle( $node, 'after a crash' ),
    $rows, 'no committed row is lost' );

$node->safe_psql(
    'postgres', q{CREATE EXTENSION pg_freespacemap; VACUUM t;
	SELECT txid_current(); VACUUM t; SELECT txid_current(); VACUUM t;
	SELECT txid_current(); VACUUM t}
);
is(
    $node->safe_psql(
        'postgres',
        q{SELECT free_pages - (SELECT count(*) FROM pg_freespace('t_k')
		WHERE avail > 0) FROM frtree_stats('t_k')}
    ),
    0,
    'VACUUM has reclaimed every page that is not in the tree'
);
matches_oracle( $node, 'after VACUUM' );
done_testing();
