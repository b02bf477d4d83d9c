# An index-only scan whose rows lie under two pages of the visibility map.
use strict;
use warnings;
use Frtree qw(start_primary);
use Test::More;

my $node =
  start_primary( settings => "enable_seqscan = off\nenable_bitmapscan = off" );
my $blocks_per_map_page = ( 8192 - 24 ) * 4;

sub add_rows {
    my ($offset) = @_;
    return $node->safe_psql( 'postgres',
"INSERT INTO far SELECT point(i + $offset, 0) FROM generate_series(1, 1000) i"
    );
}

# A hole in the file puts the second rows in the same places under the next page
# of the map. The two sets alternate in the index.
$node->safe_psql( 'postgres',
    'CREATE TABLE far (k point) WITH (vacuum_truncate = off)' );
add_rows(0);
my $file = $node->data_dir . q{/}
  . $node->safe_psql( 'postgres', q{SELECT pg_relation_filepath('far')} );
$node->stop;
truncate $file, ( $blocks_per_map_page + 1 ) * 8192 or BAIL_OUT("$file: $!");
unlink "${file}_fsm";
$node->start;
add_rows(0.5);
$node->safe_psql( 'postgres',
    'CREATE INDEX ON far USING frtree (k); VACUUM far' );

my $low  = "ctid < '($blocks_per_map_page,0)'";
my $scan = q{SELECT k FROM far WHERE k <@ '(0,0),(2000,0)'::box};
is( $node->safe_psql( 'postgres', "SELECT count(*) FROM far WHERE $low" ),
    1000, 'half of the rows lie under each page' );

# A dead row that reached the executor could be removed, and its page marked
# visible, just before the executor looked at the map. So none may reach it, and its
# fetches are those of the live rows on pages that are not all visible.
my $rows = 2000;
for my $side ( $low, "NOT $low" ) {
    $node->safe_psql( 'postgres',
        "DELETE FROM far WHERE $side AND floor(k[0])::int % 2 = 0" );
    $rows -= 500;
    my $reader = $node->background_psql('postgres');
    $reader->query_safe("BEGIN; DECLARE c NO SCROLL CURSOR FOR $scan; FETCH c");
    like(
        $node->safe_psql( 'postgres', "EXPLAIN ANALYZE $scan" ),
        qr/Heap\ Fetches:\ 500$/mx,
        "$side: the scan holds back every dead row"
    );
    $node->safe_psql( 'postgres', 'VACUUM (INDEX_CLEANUP on) far' );
    like(
        $node->safe_psql( 'postgres', "EXPLAIN ANALYZE $scan" ),
        qr/Heap\ Fetches:\ 0$/mx,
        'VACUUM makes their pages all visible'
    );
    is( $reader->query_safe("MOVE ALL c; \\echo :ROW_COUNT"),
        $rows - 1, 'and a paused scan returns none of them' );
    $reader->quit;
}
done_testing();
