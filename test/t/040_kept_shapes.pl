# Rows' shapes in shared memory: every session gains, and none is given another value's.
use strict;
use warnings;
use Frtree qw(start_primary start_standby rows_sql);
use Test::More;

my $primary = start_primary( settings => <<'END');
wal_consistency_checking = ''
frtree.custom_plans = on
frtree.cache = on
frtree.cache_size = 64MB
enable_seqscan = off
jit = off
END
plan skip_all => 'this server has no PostGIS'
  unless $primary->safe_psql( 'postgres',
    q{SELECT count(*) FROM pg_available_extensions WHERE name = 'postgis'} );

# Each zone has the same box and size, and a hole about another of the spots.  So the
# shape of one zone gives wrong rows for any other.
$primary->safe_psql( 'postgres', <<'END');
CREATE EXTENSION frtree_postgis CASCADE;
CREATE FUNCTION spot(n int) RETURNS geometry IMMUTABLE RETURN ST_Point(10 * n - 80, 0, 3857);
CREATE FUNCTION zone(n int, quarter int DEFAULT 1000) RETURNS geometry IMMUTABLE
RETURN ST_MakePolygon(ST_ExteriorRing(ST_Buffer(ST_Point(0, 0, 3857), 100, quarter)),
	ARRAY[ST_ExteriorRing(ST_Buffer(spot(n), 3))]);
CREATE TABLE zones (id int, geom geometry) WITH (vacuum_truncate = off);
CREATE INDEX zones_geom ON zones USING frtree (geom);
INSERT INTO zones VALUES (1, zone(1));

CREATE FUNCTION look_ups(test text, OUT query text) RETURN format(
	'SELECT array_agg(n ORDER BY n) FROM generate_series(0, 16) n,
		LATERAL (SELECT FROM zones WHERE %s OFFSET 0) z', test);

-- The spots that no zone has, if the index and a sequential scan agree on them.
CREATE FUNCTION holes(test text DEFAULT 'ST_Intersects(geom, spot(n))') RETURNS text
LANGUAGE plpgsql AS $$
DECLARE
	expected int[];
	actual int[];
BEGIN
	ASSERT plan_of(look_ups(test)) ~ 'FrtreeScan';
	ASSERT plan_of(look_ups(test || '::int = 1')) ~ 'Seq Scan';
	EXECUTE look_ups(test) INTO actual;
	EXECUTE look_ups(test || '::int = 1') INTO expected;
	ASSERT actual IS NOT DISTINCT FROM expected, format('%s for %s', actual, expected);
	RETURN string_agg(n::text, ',') FROM generate_series(0, 16) n WHERE n <> ALL (actual);
END $$;
END

my $look_up = 'SELECT id FROM zones WHERE ST_Intersects(geom, spot(0))';
my $where   = 'SELECT ctid, xmin FROM zones';

sub sql {
    my ( $node, $sql ) = @_;
    return $node->safe_psql( 'postgres', $sql );
}

sub rechecks {
    my ( $node, $settings ) = @_;
    my $plan = sql( $node, ( $settings // q{} ) . "EXPLAIN ANALYZE $look_up" );
    return $plan =~ /FrtreeScan.*Rows\ Rechecked:\ (\d+)/msx ? $1 : $plan;
}

# The second test shows that the answer came from a shape that other sessions will use.
sub has_hole {
    my ( $node, $hole, $name ) = @_;
    is( sql( $node, 'SELECT holes()' ), $hole, "$name: right rows" );
    is( rechecks($node),                0,     "$name: the shape is shared" );
    return;
}

is( join( q{ }, map { rechecks($primary) } 1 .. 3 ),
    '1 0 0', 'a shape is kept from its second use, by any connection' );
is( sql( $primary, 'SELECT index, shapes, hits FROM frtree_kept_shapes()' ),
    'zones_geom|1|1', 'and is shown' );
is( rechecks( $primary, 'SET frtree.cache = off;' ),
    1, 'but not used with the cache off' );
like(
    (
        $primary->psql(
            'postgres', $look_up =~ s/spot[(]0[)]/ST_Point(0, 0, 4326)/r
        )
    )[2],
    qr/mixed SRID/,
    'another SRID is still refused'
);
is(
    sql(
        $primary, join q{;},
        map { "SELECT holes('ST_DWithin(geom, spot(n), $_)') IS NULL" } 1,
        4, 1
    ),
    "f\nt\nf",
    'each distance has its own shape'
);

sql( $primary, 'CREATE ROLE visitor' );
my $shown = 'SET ROLE visitor; SELECT count(*) FROM frtree_kept_shapes()';
is( sql( $primary, $shown ), 0, 'no shape is shown without SELECT' );
sql( $primary, 'GRANT SELECT ON zones TO visitor' );
is( sql( $primary, $shown ), 1, 'they are with it' );
is(
    sql(
        $primary, "BEGIN; ALTER TABLE zones ENABLE ROW LEVEL SECURITY; $shown"
    ),
    0,
    'but not under row security'
);

my $standby = start_standby( $primary, 'hot_standby_feedback = off' );

sub replay {
    sql( $primary, q{SELECT pg_logical_emit_message(true, '', '')} );
    $primary->wait_for_catchup($standby);
    return;
}

sub change {
    my ( $hole, $name, $sql ) = @_;
    sql( $primary, $sql );
    replay();
    has_hole( $primary, $hole, $name );
    has_hole( $standby, $hole, "$name, on the standby" );
    return;
}

has_hole( $standby, 1, 'a standby' );
my $reuse = 'DELETE FROM zones; VACUUM (INDEX_CLEANUP on) zones;';
change( 2, 'a TID reused', "$reuse INSERT INTO zones VALUES (1, zone(2))" );
like( sql( $primary, $where ), qr/^[(]0,1[)]/, 'which it was' );

my $old = $primary->background_psql('postgres');
$old->query_safe('BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1');
change( 3, 'an update', 'UPDATE zones SET geom = zone(3)' );
is( $old->query_safe('SELECT holes(); COMMIT'),
    2, 'an older snapshot has the older shape' );
$old->quit;

# The second TRUNCATE keeps the file, and both rows have one TID and one xmin.
change( 5, 'TRUNCATE', <<'END');
BEGIN;
TRUNCATE zones; INSERT INTO zones VALUES (1, zone(4)); SELECT holes();
TRUNCATE zones; INSERT INTO zones VALUES (1, zone(5));
COMMIT;
END
change( 5, 'TRUNCATE rolled back', <<'END');
BEGIN; TRUNCATE zones; INSERT INTO zones VALUES (1, zone(6)); SELECT holes(); ROLLBACK;
END
change( 7, 'an aborted row', <<"END");
$reuse
BEGIN; INSERT INTO zones VALUES (1, zone(6)); SELECT holes(); ROLLBACK;
VACUUM (INDEX_CLEANUP on) zones; INSERT INTO zones VALUES (1, zone(7));
END

# A rewrite keeps each row's xmin, and here moves the second row to the first's TID.
change( 9, 'VACUUM FULL', <<"END");
$reuse
INSERT INTO zones VALUES (1, zone(8)), (2, zone(9)); SELECT holes();
DELETE FROM zones WHERE id = 1; VACUUM FULL zones;
END

# A copy of a database has the files, incarnations, TIDs and xmins of its template.
is( $primary->safe_psql( 'template1', <<'END'), "10\n9", 'a copied database' );
CREATE DATABASE twin TEMPLATE postgres;
\c twin
UPDATE zones SET geom = zone(10); SELECT holes();
\c postgres
SELECT holes();
END

# The standby never hears of the primary's next row, and gives its TID and XID to another.
sql( $primary, $reuse );
replay();
$standby->promote;
sql( $primary, 'INSERT INTO zones VALUES (1, zone(11))' );
sql( $standby, 'INSERT INTO zones VALUES (1, zone(12))' );
has_hole( $standby, 12, 'a promoted standby' );
$standby->stop('immediate');

sub resize {
    my ($size) = @_;
    $primary->append_conf( 'postgresql.conf', "frtree.cache_size = $size" );
    $primary->reload;
    $primary->poll_query_until( 'postgres',
"SELECT current_setting('frtree.cache_size') = '$size' FROM frtree_cache() LIMIT 1"
    );
    return;
}

# Shapes of some 2 MB, and then pieces, compete for 256 kB.
my $pieces =
  q{SELECT entries FROM frtree_cache() WHERE index = 't_k'::regclass};
my $shapes = 'SELECT sum(bytes) FROM frtree_kept_shapes()';
my $fits   = "SELECT ($shapes) + sum(bytes) <= 256 * 1024 FROM frtree_cache()";
my $search = q{SELECT count(*) FROM t WHERE k && '(0,0),(2000,2000)'};
sql( $primary, rows_sql(20_000) . $search . <<'END');
;
CREATE TABLE plots AS SELECT n, ST_Buffer(ST_Point(n, 0), 0.4 + n / 1e4, 100) geom
FROM generate_series(1, 400) n;
CREATE INDEX ON plots USING frtree (geom);
END
resize('256kB');
my $before = sql( $primary, $pieces );
$primary->pgbench(
    '--no-vacuum --client=4 --transactions=2000 --protocol=prepared',
    0,
    [qr{processed: 8000/8000}],
    [qr/^$/],
    'sessions that evict the shapes of each other get right rows',
    { 'evicting' => <<'END' } );
\set n random_exponential(1, 400, 3)
\set inside random(0, 1)
SELECT 1 / (count(*) = :inside)::int FROM plots
WHERE ST_Intersects(geom, ST_Point(:n + 0.35, 0.35 - 0.3 * :inside));
END
cmp_ok( sql( $primary, $shapes ), '>', 64 * 1024, 'shapes are kept' );
is( sql( $primary, $fits ),   't',     'within the cap' );
is( sql( $primary, $pieces ), $before, 'and have pushed out no piece' );

my $kept = sql( $primary, $shapes );
sql( $primary, <<'END');
DO $$ BEGIN
	FOR i IN 1..75 LOOP
		EXECUTE format('CREATE INDEX ON t USING frtree (k) WITH (node_leaves = 2) WHERE id > %s;
			SELECT count(*) FROM t WHERE k && ''(0,0),(2000,2000)'' AND id > %1$s', -i);
		EXIT WHEN (SELECT sum(bytes) > 160 * 1024 FROM frtree_cache());
	END LOOP;
END $$;
END
cmp_ok( sql( $primary, $shapes ), '<', $kept, 'pieces push shapes out' );
is( sql( $primary, $fits ), 't', 'within the cap' );
sql( $primary, 'DROP TABLE plots; TRUNCATE t' );
resize('64MB');

# This comes last, as it leaves the cluster fit for nothing else.
sql( $primary, 'VACUUM FREEZE zones' );
has_hole( $primary, 11, 'a frozen row' );
my $frozen = sql( $primary, $where );
my ($xid) = $frozen =~ /[|](\d+)/;
sql( $primary, <<"END");
CREATE FUNCTION wrap_around_to(xid) RETURNS void AS 'frtree_faults' LANGUAGE C;
VACUUM FREEZE;
$reuse
SELECT wrap_around_to('$xid');
END
sql( $primary, 'INSERT INTO zones VALUES (1, zone(13))' );
is( sql( $primary, $where ), $frozen, 'its TID and xmin come round again' );
has_hole( $primary, 13, 'XID wraparound' );
$primary->stop('immediate');
done_testing();
