# One connection keeps reading through the shared cache while others change its storage.
use strict;
use warnings;
use Frtree qw(start_primary rows_sql matches_oracle);
use Test::More;

my $node = start_primary( settings =>
      "max_prepared_transactions = 2\nallow_in_place_tablespaces = on" );
$node->safe_psql( 'postgres',
    rows_sql(5000) . q{CREATE TABLESPACE other LOCATION ''} );

sub start_reader {
    my ($database) = @_;
    return $node->background_psql($database);
}

sub reads {
    my ( $session, $rows, $name ) = @_;
    return is( $session->query_safe(q{SELECT compare('(0,0),(1000,1000)')}),
        $rows, $name );
}

sub cache {
    my ( $expression, $database ) = @_;
    return $node->safe_psql( $database // 'postgres',
        "SELECT $expression FROM frtree_cache()" );
}

my $reader = start_reader('postgres');
reads( $reader, 5000, 'a first search fills the cache' );
my $misses = cache('misses');
matches_oracle( $node, 'another connection' );
is( cache('misses'), $misses, 'which finds every piece there' );

my $entries = cache('entries');
$node->safe_psql( 'postgres',
    q{INSERT INTO t (k) SELECT k FROM t, generate_series(1, 400) WHERE id = 1}
);
reads( $reader, 5400, 'a flush by another connection' );
cmp_ok( cache('misses') - $misses,
    '<', $entries, 'replaces only some of the pieces' );

my $rows = 5400;
for my $change (
    'BEGIN; DROP INDEX t_k; ROLLBACK',
    'BEGIN; TRUNCATE t; ROLLBACK',
    'REINDEX INDEX t_k',
    'REINDEX INDEX CONCURRENTLY t_k',
    'CLUSTER t USING t_k',
    'VACUUM FULL t',
    'ALTER INDEX t_k SET TABLESPACE other',
    'ALTER INDEX t_k SET TABLESPACE pg_default',
    'ALTER TABLE t SET UNLOGGED; ALTER TABLE t SET LOGGED',
q{BEGIN; REINDEX INDEX t_k; SELECT compare('(0,0),(9,9)'); PREPARE TRANSACTION 'p'; COMMIT PREPARED 'p'},
    q{BEGIN; DROP INDEX t_k; PREPARE TRANSACTION 'p'; ROLLBACK PREPARED 'p'},
  )
{
    $node->safe_psql( 'postgres', "$change;" . rows_sql(300) );
    reads( $reader, $rows += 300, $change );
    is( cache('string_agg(coalesce(index::text, \'leaked\'), \',\')'),
        't_k', 'leaves no other entries' );
}

$node->safe_psql( 'postgres',
    'BEGIN;' . rows_sql(2000) . q{PREPARE TRANSACTION 'p'} );
reads( $reader, $rows, 'the flushes of a prepared transaction' );
$node->safe_psql( 'postgres', q{COMMIT PREPARED 'p'} );
reads( $reader, $rows += 2000, 'and its commit' );
$reader->quit;

# Clones share file numbers and pages; the second has the OID of the first.
for my $added ( 3000, 700 ) {
    $node->safe_psql( 'template1',
        'CREATE DATABASE clone TEMPLATE postgres OID 54321' );
    $reader = start_reader('clone');
    reads( $reader, $rows, 'a new clone has the rows of its template' );
    $node->safe_psql( 'clone', rows_sql($added) );
    reads( $reader, $rows + $added, 'and its own' );
    $reader->quit;
    is( matches_oracle( $node, 'the template' ), $rows, 'which has not those' );

    $node->safe_psql( 'postgres', 'ALTER DATABASE clone SET TABLESPACE other' );
    $node->safe_psql( 'clone',    rows_sql($added) );
    $node->safe_psql( 'postgres',
        'ALTER DATABASE clone SET TABLESPACE pg_default' );
    is(
        matches_oracle( $node, 'moved away and back', 'clone' ),
        $rows + 2 * $added,
        'it has every row'
    );
    $node->safe_psql( 'postgres', 'DROP DATABASE clone' );
}

# If the clones' entries stayed, this cap would evict some of the others.
my $bytes = cache('sum(bytes)');
for my $kilobytes ( 1 + int( $bytes / 1024 ), 2, 0 ) {
    $node->append_conf( 'postgresql.conf', "frtree.cache_size = $kilobytes" );
    $node->reload;
    $node->poll_query_until( 'postgres',
"SELECT pg_size_bytes(current_setting('frtree.cache_size')) = $kilobytes * 1024 FROM frtree_check('t_k')"
    );
    is( cache('sum(bytes)'), $bytes, 'a dropped database leaves nothing' )
      if $kilobytes > 2;
    matches_oracle( $node, "a cap of $kilobytes kB" );
    cmp_ok(
        cache('coalesce(sum(bytes), 0)'),
        '<=',
        $kilobytes * 1024,
        'the cap holds'
    );
}
done_testing();
