# A partitioned table over postgres_fdw shards pushes windows down to their indexes.
use strict;
use warnings;
use Frtree qw(start_primary matches_oracle);
use PostgreSQL::Test::Cluster;
use Test::More;

my @shards = map { start_primary( name => "shard$_" ) } 0, 1;
my $front  = PostgreSQL::Test::Cluster->new('front');
$front->init;
$front->start;
$front->safe_psql( 'postgres', <<'END');
CREATE EXTENSION postgres_fdw;
CREATE TABLE t (id int, k box) PARTITION BY HASH (id);
CREATE TABLE copy AS
SELECT id, box(point(id % 100 * 10, id / 100 * 10), point(id % 100 * 10 + 5, id / 100 * 10 + 5)) k
FROM generate_series(0, 9999) id;
END
for my $i ( keys @shards ) {
    my ( $host, $port ) = ( $shards[$i]->host, $shards[$i]->port );
    $front->safe_psql( 'postgres', <<"END");
CREATE SERVER shard$i FOREIGN DATA WRAPPER postgres_fdw
	OPTIONS (host '$host', port '$port', dbname 'postgres', batch_size '1000');
CREATE USER MAPPING FOR CURRENT_USER SERVER shard$i;
CREATE FOREIGN TABLE t$i PARTITION OF t FOR VALUES WITH (MODULUS 2, REMAINDER $i)
	SERVER shard$i OPTIONS (table_name 't');
END
}
$front->safe_psql( 'postgres', 'INSERT INTO t TABLE copy' );
$_->safe_psql( 'postgres', 'ANALYZE t' ) for @shards;

my $window =
  q{SELECT array_agg(id ORDER BY id) FROM %s WHERE k && '(102,102),(148,148)'};
my $plan =
  $front->safe_psql( 'postgres', sprintf "EXPLAIN (VERBOSE) $window", 't' );
is( scalar( () = $plan =~ /Remote SQL: .* WHERE \(\(k && /g ),
    2, 'each shard gets the condition' );
is(
    $front->safe_psql( 'postgres', sprintf $window, 't' ),
    $front->safe_psql( 'postgres', sprintf $window, 'copy' ),
    'the answer is that of a sequential scan'
);
for my $shard (@shards) {
    ok(
        $shard->poll_query_until(
            'postgres',
q{SELECT idx_scan = 1 FROM pg_stat_user_indexes WHERE indexrelname = 't_k'}
        ),
        $shard->name . ' searched its index'
    );
    matches_oracle( $shard, $shard->name );
}
done_testing();
