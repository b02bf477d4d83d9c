# Derived searches beside a writer: EvalPlanQual, and SERIALIZABLE's predicate locks.
use strict;
use warnings;
use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;

my $node = PostgreSQL::Test::Cluster->new('derived');
$node->init;
$node->append_conf( 'postgresql.conf',
    "max_prepared_transactions = 2\njit = off" );
$node->start;
plan skip_all => 'this server has no PostGIS'
  if !$node->safe_psql( 'postgres',
    q{SELECT count(*) FROM pg_available_extensions WHERE name = 'postgis'} );

# Cab i is i hundredths of a degree east of the origin.
$node->safe_psql( 'postgres', <<'END');
CREATE EXTENSION frtree_postgis CASCADE;
CREATE TABLE cabs AS SELECT i id, ST_Point(i / 100.0, 0, 4326) geom FROM generate_series(1, 5000) i;
CREATE INDEX ON cabs USING frtree (geom);
CREATE TABLE calls AS SELECT ST_Point(0, 0, 4326) geom;
VACUUM ANALYZE cabs, calls;
END

my $distance = 'ST_DistanceSphere(cabs.geom, ST_Point(0, 0, 4326))';
my %searches = (
"SELECT id FROM cabs WHERE $distance < 4000 ORDER BY $distance LIMIT 2 FOR UPDATE"
      => 'FrtreeNearest',
    "UPDATE cabs SET id = id WHERE $distance < 4000 RETURNING id" =>
      'FrtreeRows',
'UPDATE cabs SET id = id FROM calls WHERE ST_DistanceSphere(cabs.geom, calls.geom) < 4000 RETURNING id'
      => 'FrtreeRows',
);

# A prepared transaction holds its row locks, and needs no second connection.
for my $search ( sort keys %searches ) {
    like( $node->safe_psql( 'postgres', "EXPLAIN $search" ),
        qr/$searches{$search}/, "$searches{$search} serves it" );
    $node->safe_psql( 'postgres', <<'END');
UPDATE cabs SET geom = ST_Point(id / 100.0, 0, 4326) WHERE id <= 2;
BEGIN;
UPDATE cabs SET geom = ST_Point(CASE id WHEN 1 THEN 60 ELSE 0.021 END, 0, 4326) WHERE id <= 2;
PREPARE TRANSACTION 'move';
END
    my $output = q{};
    my $waiter = IPC::Run::start(
        [ 'psql', '-XAtq', '-d', $node->connstr('postgres'), '-c', $search ],
        '>', \$output );
    $node->poll_query_until( 'postgres',
        'SELECT bool_or(NOT granted) FROM pg_locks' )
      or die 'the search does not wait';
    $node->safe_psql( 'postgres', q{COMMIT PREPARED 'move'} );
    $waiter->finish;
    is(
        join( q{ }, sort split /\n/, $output ),
        '2 3',
        'it drops the row that moved away, and keeps the one that stayed near'
    );
}

# Each transaction finds no cab where the other then adds one.
for my $search (
    'SELECT count(*) FROM cabs WHERE %s < 100',
    'SELECT id FROM cabs ORDER BY %s LIMIT 1'
  )
{
    my ( $west, $east ) = map {
        sprintf "BEGIN ISOLATION LEVEL SERIALIZABLE; $search;",
          "ST_DistanceSphere(geom, ST_Point($_, 1, 4326))"
    } 5, 45;
    my $insert = 'INSERT INTO cabs VALUES (0, ST_Point(%d, 1, 4326));';
    like( $node->safe_psql( 'postgres', $west =~ s/; /; EXPLAIN /r ),
        qr/Derived/, 'the search is derived' );
    $node->safe_psql( 'postgres',
        $west . sprintf( $insert, 45 ) . q{PREPARE TRANSACTION 'west'} );
    my ( undef, undef, $errors ) =
      $node->psql( 'postgres', $east . sprintf( $insert, 5 ) . 'COMMIT' );
    like( $errors, qr/could not serialize/, 'and write skew is refused' );
    $node->safe_psql( 'postgres', q{ROLLBACK PREPARED 'west'} );
}
done_testing();
