# The custom plans beside other extensions, and where frtree is not installed.
use strict;
use warnings;
use PostgreSQL::Test::Cluster;
use Test::More;

my $node = PostgreSQL::Test::Cluster->new('neighbours');
$node->init;
$node->start;
$node->safe_psql( 'postgres', <<'END');
CREATE DATABASE bare;
CREATE EXTENSION frtree;
CREATE TABLE t AS SELECT point(i % 100, i / 100) AS p FROM generate_series(0, 9999) i;
CREATE INDEX ON t USING frtree (p);
VACUUM ANALYZE t;
END
my $inside = q{WHERE p <@ circle '(50,50),2.5'};

for
  my $libraries ( [qw(frtree frtree_neighbour)], [qw(frtree_neighbour frtree)] )
{
    my ( undef, $plan, $notices ) = $node->psql( 'postgres',
        join( q{}, map { "LOAD '$_';" } @{$libraries} )
          . "EXPLAIN SELECT count(*) FROM t $inside" );
    like(
        $plan . $notices,
        qr/FrtreeCount.*saw\ a\ table.*saw\ an\ aggregate/msx,
        "both sets of hooks run, in the order @{$libraries}"
    );
}

is(
    $node->safe_psql(
        'bare', "LOAD 'frtree'; CREATE TABLE t AS SELECT point(50, 50) AS p;
		CREATE INDEX ON t USING gist (p); SELECT count(*) FROM t $inside"
    ),
    1,
    'the hooks do nothing in a database without the extension'
);

# Nothing has loaded the library in the leader, let alone in the workers.
like(
    $node->safe_psql(
        'postgres', "SET parallel_leader_participation = off;
		SELECT set_config(name, 'on', false) FROM pg_settings
		WHERE name IN ('force_parallel_mode', 'debug_parallel_query');
		EXPLAIN ANALYZE SELECT count(*) FROM t $inside"
    ),
    qr/Workers\ Launched:\ 1.*FrtreeCount.*Unseen:\ 21/msx,
    'a worker runs the plan of the first statement'
);

$node->safe_psql( 'postgres', <<'END');
CREATE FUNCTION other_table_handler(internal) RETURNS table_am_handler AS 'frtree_neighbour' LANGUAGE C;
CREATE ACCESS METHOD other TYPE TABLE HANDLER other_table_handler;
CREATE TABLE u (p point) USING other;
CREATE INDEX ON u USING frtree (p);
INSERT INTO u TABLE t;
END
like(
    $node->safe_psql(
        'postgres', "SET enable_seqscan = off;
		EXPLAIN SELECT count(*) FROM u $inside; SELECT count(*) FROM u $inside"
    ),
    qr/Scan\ (?:using|on)\ u_p_idx.*\n21\z/msx,
    'a table of another method gets an ordinary scan'
);
done_testing();
