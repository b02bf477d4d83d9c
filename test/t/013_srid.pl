# The record of an index's SRID: builds, inserts, indexes of earlier releases, a standby.
use strict;
use warnings;
use Frtree qw(start_primary start_standby load_faults);
use Test::More;

my $primary = start_primary( settings => 'client_min_messages = warning' );
plan skip_all => 'PostGIS is not installed'
  if !$primary->safe_psql( 'postgres',
    q{SELECT name FROM pg_available_extensions WHERE name = 'postgis'} );
load_faults($primary);

# certain() lists the SRIDs, of four, that the index vouches for.
$primary->safe_psql( 'postgres', <<'END');
CREATE EXTENSION frtree_postgis CASCADE;
CREATE FUNCTION certain(index regclass) RETURNS text LANGUAGE sql AS $$
	SELECT string_agg(s::text, ' ') FROM unnest('{0,3857,4326,998999}'::int[]) s
	WHERE frtree_has_srid(index, s) $$;
CREATE TABLE s (id int, g geometry) WITH (vacuum_truncate = off);
CREATE INDEX s_g ON s USING frtree (id, g);
CREATE PROCEDURE add(srid int, count int DEFAULT 1) LANGUAGE sql AS $$
	INSERT INTO s SELECT srid, ST_SetSRID(ST_MakePoint(i, i), srid) FROM generate_series(1, count) i $$;
END
my $standby = start_standby($primary);
my $any     = '0 3857 4326 998999';
my $certain = q{SELECT certain('s_g')};
my $as_1_0  = q{SELECT FROM forget_srids('s_g', true);};

sub on_primary {
    my ($sql) = @_;
    return $primary->safe_psql( 'postgres', $sql );
}

# VACUUM does not wait for its WAL to be written; a commit does.
sub catch_up {
    on_primary(q{SELECT pg_logical_emit_message(true, '', '')});
    $primary->wait_for_catchup($standby);
    return;
}

sub leaves {
    my ( $sql, $expected, $name ) = @_;
    on_primary("$sql; SELECT frtree_check('s_g', true)");
    catch_up();
    is_deeply(
        [ map { $_->safe_psql( 'postgres', $certain ) } $primary, $standby ],
        [ $expected, $expected ], $name );
    return;
}

is( on_primary(q{SELECT certain('t_k')}), q{}, 'boxes have no SRID' );
leaves( 'INSERT INTO s VALUES (1, NULL)', $any,     'a NULL has any SRID' );
leaves( 'CALL add(998999, 10)',           '998999', 'the first row decides' );
leaves(
    q{INSERT INTO s VALUES (1, 'POINT EMPTY')},
    q{},
    'an empty row with no SRID differs'
);
leaves(
    'DELETE FROM s WHERE id = 1; REINDEX INDEX s_g',
    '998999',
    'a rebuild forgets deleted rows'
);
leaves( <<'END', '3857', 'compressed and external values' );
TRUNCATE s;
CREATE TEMP VIEW line AS
	SELECT ST_SetSRID(ST_MakeLine(ST_MakePoint(i % 2, 0)), 3857) g FROM generate_series(1, 9000) i;
INSERT INTO s SELECT 1, g FROM line;
ALTER TABLE s ALTER g SET STORAGE EXTERNAL;
INSERT INTO s SELECT 1, g FROM line;
REINDEX INDEX s_g
END

# A backend's copy of the record must not outlive the build that it was taken from.
leaves( 'CALL add(4326); TRUNCATE s; CALL add(4326)', '4326', 'TRUNCATE' );
leaves( 'BEGIN; TRUNCATE s; CALL add(0); TRUNCATE s; CALL add(0); COMMIT',
    '0', 'TRUNCATE in place' );
leaves( 'BEGIN; TRUNCATE s; CALL add(4326); ROLLBACK; CALL add(4326)',
    q{}, 'TRUNCATE rolled back' );

for my $how ( q{}, 'CONCURRENTLY' ) {
    for my $workers ( 0, 2 ) {
        my $build =
"ALTER TABLE s SET (parallel_workers = $workers); REINDEX INDEX $how s_g";
        my $name = "REINDEX $how with $workers workers";
        leaves( "TRUNCATE s; CALL add(4326, 9000); $build", '4326', $name );
        leaves( "CALL add(3857); $build", q{}, "$name, mixed" );
    }
}

# The root, the node and its open page, after a new backend's look at the meta page.
on_primary('TRUNCATE s; CALL add(4326)');
my $reads = q{SELECT pg_stat_get_xact_blocks_fetched('s_g'::regclass)};
is(
    on_primary(
"SET frtree.cache = off; BEGIN; CALL add(4326); $reads AS n \\gset\n CALL add(4326); $reads - :n"
    ),
    3,
    'later inserts leave the meta page alone'
);

leaves( "$as_1_0 CALL add(4326)", q{}, 'an index of 1.0 vouches for nothing' );
leaves( 'VACUUM s',                      '4326', 'until it is vacuumed' );
leaves( "CALL add(0); $as_1_0 VACUUM s", q{},    'which finds old rows' );
leaves( "TRUNCATE s; $as_1_0 VACUUM s",  $any,   'or none' );

my $writer = $primary->background_psql('postgres');
on_primary("CALL add(4326); $as_1_0");
$writer->query_safe('BEGIN; CALL add(3857)');
on_primary('VACUUM s');
$writer->query_safe('COMMIT');
leaves( 'SELECT', q{}, 'VACUUM beside a writer' );

# A pin keeps VACUUM from pruning the dead row, so the standby's reader lives on.
on_primary("TRUNCATE s; CALL add(4326, 2); CALL add(3857); $as_1_0");
catch_up();
my $reader = $standby->background_psql('postgres');
$reader->query_safe('BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT');
on_primary('DELETE FROM s WHERE id = 3857');
$writer->query_safe('BEGIN; DECLARE c CURSOR FOR SELECT FROM s; FETCH c');
on_primary('VACUUM s');
$writer->query_safe('COMMIT');
leaves( 'SELECT', '4326', 'a dead row does not count' );
is( $reader->query_safe("SELECT count(*) FROM s WHERE id = 3857; $certain"),
    "1\n", 'except for an old snapshot on a standby' );
$_->quit for $reader, $writer;

leaves( "VACUUM s; ALTER TABLE s ALTER g TYPE geometry(Point, 4326); $as_1_0",
    '4326', 'a type modifier needs no record' );
leaves( 'VACUUM s; ALTER TABLE s ALTER g TYPE geometry; CALL add(0); VACUUM s',
    q{}, 'and may be dropped' );

# An earlier release left these rows unmarked.  Their vertices have moved out of their boxes.
my $stale = q{INSERT INTO s SELECT 0,
	ST_QuantizeCoordinates('LINESTRING(1001.9 1001.9,1010 1001.9,1010 1010)', -2)
	FROM generate_series(1, 300);};
my $decided = <<'END';
SET enable_seqscan = off; SET frtree.custom_plans = on;
EXPLAIN (ANALYZE) SELECT count(*) FROM s WHERE ST_Within(g, ST_MakeEnvelope(0.5, 0.5, 900, 900));
SELECT count(*) FROM s WHERE ST_Within(g, ST_MakeEnvelope(1001.5, 1001.5, 1020, 1020));
END
for (
    [
        "TRUNCATE s; CALL add(0, 800); $as_1_0",
        800,
        'unchecked boxes decide nothing'
    ],
    [ 'VACUUM s', 0,   'until VACUUM has found them true' ],
    [ $stale,     800, 'a loose row cannot be marked in such an index' ],
    [ "$as_1_0 VACUUM s",  800, 'VACUUM finds one that is there' ],
    [ 'REINDEX INDEX s_g', 0,   'a rebuild marks it' ],
  )
{
    my ( $sql, $rechecked, $name ) = @$_;
    on_primary("$sql; SELECT frtree_check('s_g', true)");
    like( on_primary($decided), qr/Rows Rechecked: $rechecked\n.*\n0\z/s,
        $name );
}

on_primary('TRUNCATE s; CHECKPOINT; CALL add(3857)');
$primary->stop('immediate');
$primary->start;
is( on_primary($certain), '3857', 'the record survives a crash' );

my ( undef, undef, $errors ) = $primary->psql( 'postgres',
    q{SELECT forget_srids('s_g', false); SELECT frtree_check('s_g', true)} );
like(
    $errors,
    qr/an SRID that the index has not recorded/,
    'frtree_check finds a false record'
);
done_testing();
