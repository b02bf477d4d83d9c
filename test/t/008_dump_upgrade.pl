# pg_dump and pg_upgrade carry the extensions, in any schema, and their indexes.
use strict;
use warnings;
use Frtree qw(start_primary rows_sql matches_oracle);
use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;

my $old = start_primary( name => 'old' );
$old->safe_psql( 'postgres', rows_sql(3000) . <<'END');
CREATE INDEX ON t USING frtree (id, k box_compact_ops, at) INCLUDE (k) WHERE id > 5;
CREATE TABLE plots (room int, k circle, EXCLUDE USING frtree (room WITH =, k WITH &&));
INSERT INTO plots VALUES (1, '<(0,0),1>');
SELECT frtree_flush('t_k');
DELETE FROM t WHERE id % 20 = 0;
VACUUM (INDEX_CLEANUP on) t;
INSERT INTO t (k) VALUES ('(1,1),(2,2)');

CREATE TYPE state AS ENUM ('draft', 'live');
ALTER TYPE state ADD VALUE 'checked' BEFORE 'live';
CREATE TABLE labels AS SELECT point(i, i) p, (enum_range(NULL::state))[1 + i % 3] state,
	md5((i % 5)::text)::uuid tenant, 'kind ' || i % 7 kind FROM generate_series(1, 1050) i;
CREATE INDEX labels_p ON labels USING frtree (p, state, tenant, kind);
CREATE INDEX labels_gist ON labels USING gist (p);
END
my $has_postgis = $old->safe_psql( 'postgres',
    q{SELECT count(*) FROM pg_available_extensions WHERE name = 'postgis'} );
$old->safe_psql( 'postgres', <<'END') if $has_postgis;
CREATE SCHEMA gis;
CREATE SCHEMA glue;
CREATE EXTENSION postgis SCHEMA gis;
CREATE EXTENSION frtree_postgis SCHEMA glue;
CREATE TABLE g (k gis.geometry);
CREATE INDEX g_k ON g USING frtree (k);
CREATE INDEX g_named ON g USING frtree (gis.ST_Centroid(k) glue.geometry_ops);
CREATE INDEX g_nd ON g USING frtree (k glue.gist_geometry_ops_nd);
CREATE INDEX g_globe ON g USING frtree ((gis.ST_Scale(k, 1, 0.5)::gis.geography));
INSERT INTO g SELECT gis.ST_Point(i % 100, i / 100) FROM generate_series(0, 9999) i;
END

my $indexes = <<'END';
SELECT pg_get_indexdef(c.oid), frtree_check(c.oid, true) FROM pg_class c JOIN pg_am a ON a.oid = relam
WHERE amname = 'frtree' ORDER BY 1
END
my $definitions = $old->safe_psql( 'postgres', $indexes );

sub is_whole {
    my ( $node, $database, $name ) = @_;
    is( $node->safe_psql( $database, $indexes ),
        $definitions, "$name: every index is there and sound" );
    is( matches_oracle( $node, $name, $database ),
        2851, "$name: so are the rows" );
    my ( undef, undef, $errors ) =
      $node->psql( $database, q{INSERT INTO plots VALUES (1, '<(1,1),1>')} );
    like(
        $errors,
        qr/violates exclusion constraint/,
        "$name: the constraint holds"
    );
    my $labelled = q{SELECT count(*) FROM labels
		WHERE state = 'checked' AND tenant = md5('1')::uuid AND kind = 'kind 1'};
    like(
        $node->safe_psql(
            $database, "SET enable_seqscan = off; EXPLAIN $labelled; $labelled"
        ),
        qr/Scan (using|on) labels_p .*\n10\z/s,
        "$name: keys of enums, uuids and strings keep their meaning"
    );
  SKIP: {
        skip 'this server has no PostGIS', 1 if !$has_postgis;
        my $query =
'SELECT count(*) FROM g WHERE gis.ST_DWithin(k, gis.ST_Point(50, 50), 1)';
        like(
            $node->safe_psql( $database, "EXPLAIN $query; $query" ),
            qr/Index Scan (using|on) g_k.*\n5\z/s,
            "$name: PostGIS's functions use the index"
        );
    }
    return;
}

my $dump = $old->basedir . '/dump';
$old->safe_psql( 'postgres', 'CREATE DATABASE restored' );
$old->command_ok( [ qw(pg_dump --format=custom --file), $dump, 'postgres' ],
    'pg_dump' );
$old->command_ok( [ qw(pg_restore --exit-on-error --dbname=restored), $dump ],
    'pg_restore' );
is_whole( $old, 'restored', 'restored' );
$old->safe_psql( 'postgres', 'DROP DATABASE restored' );

my $pending =
  q{SELECT buffered_inserts, buffered_deletes FROM frtree_stats('t_k')};
my $buffers = $old->safe_psql( 'postgres', $pending );
like( $buffers, qr/^[1-9]\d*\|[1-9]/, 'inserts and deletes are pending' );

# These apply to pg_upgrade's sessions too, and must leave labels_gist as it is.
$old->safe_psql( 'postgres', <<'END');
LOAD 'frtree';
ALTER DATABASE postgres SET session_preload_libraries = frtree;
ALTER DATABASE postgres SET frtree.replace_gist = on;
END
$old->stop;

my $new = PostgreSQL::Test::Cluster->new('new');
$new->init;
$new->append_conf( 'postgresql.conf', 'frtree.custom_plans = off' );
chdir $new->basedir or BAIL_OUT('cannot enter the new directory');
my $programs = $new->config_data('--bindir');
command_ok(
    [
        'pg_upgrade',
        '--no-sync',
        "--old-bindir=$programs",
        "--new-bindir=$programs",
        '--old-datadir=' . $old->data_dir,
        '--new-datadir=' . $new->data_dir,
        '--socketdir=' . $new->host,
        '--old-port=' . $old->port,
        '--new-port=' . $new->port
    ],
    'pg_upgrade'
);
$new->start;
is( $new->safe_psql( 'postgres', $pending ),
    $buffers, 'the buffers are carried over' );
is_whole( $new, 'postgres', 'upgraded' );
$new->safe_psql( 'postgres', rows_sql(3000) . 'VACUUM t' );
matches_oracle( $new, 'written after the upgrade' );
done_testing();
