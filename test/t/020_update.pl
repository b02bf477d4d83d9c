# The library serves the SQL of 1.0 and 1.1, and updating either gives what a fresh install does.
use strict;
use warnings;
use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;

my $node = PostgreSQL::Test::Cluster->new('update');
$node->init;
$node->start;
my $has_postgis = $node->safe_psql( 'postgres',
    q{SELECT count(*) FROM pg_available_extensions WHERE name = 'postgis'} );
my $has_cube = $node->safe_psql( 'postgres',
    q{SELECT count(*) FROM pg_available_extensions WHERE name = 'cube'} );

# Each extension has a schema of its own, off the search path.
sub install {
    my ( $database, $version ) = @_;
    $node->safe_psql( 'postgres', "CREATE DATABASE $database" );
    $node->safe_psql( $database,
        "CREATE SCHEMA core; CREATE EXTENSION frtree SCHEMA core $version" );
    $node->safe_psql( $database, <<"END") if $has_postgis;
CREATE SCHEMA glue;
CREATE EXTENSION postgis;
CREATE EXTENSION frtree_postgis SCHEMA glue $version;
END
    return;
}

# Release 1.0 had no class for cube.
sub install_cube {
    my ( $database, $version ) = @_;
    $node->safe_psql( $database, <<"END") if $has_cube;
CREATE SCHEMA solids;
CREATE EXTENSION cube;
CREATE EXTENSION frtree_cube SCHEMA solids $version;
END
    return;
}

sub update_all {
    my ( $database, $target ) = @_;
    $node->safe_psql( $database, <<"END");
SELECT format(\$\$ALTER EXTENSION %I UPDATE $target\$\$, extname)
FROM pg_extension WHERE extname ~ '^frtree' ORDER BY extname \\gexec
END
    return;
}

# The extensions' members, what belongs to those, and all that any of them depends on.
my $objects = <<'END';
WITH RECURSIVE object (class, id) AS (
	SELECT tableoid, oid FROM pg_extension WHERE extname ~ '^frtree'
	UNION
	SELECT classid, objid FROM object JOIN pg_depend ON (refclassid, refobjid) = (class, id)
	WHERE deptype IN ('e', 'i', 'a'))
SELECT concat_ws(' | ', pg_describe_object(class, id, 0),
	(SELECT description FROM pg_description WHERE (classoid, objoid) = (class, id)),
	(SELECT (extversion, extrelocatable)::text FROM pg_extension WHERE (tableoid, oid) = (class, id)),
	(SELECT (pg_get_functiondef(oid), proacl)::text FROM pg_proc WHERE (tableoid, oid) = (class, id)),
	(SELECT (opcintype::regtype, opcdefault, opckeytype::regtype)::text FROM pg_opclass WHERE (tableoid, oid) = (class, id)),
	(SELECT (amoppurpose, amopsortfamily)::text FROM pg_amop WHERE (tableoid, oid) = (class, id)),
	ARRAY(SELECT deptype::text || ' ' || pg_describe_object(refclassid, refobjid, 0)
		  FROM pg_depend WHERE (classid, objid) = (class, id) ORDER BY 1))
FROM object ORDER BY 1
END

sub objects_of {
    my ($database) = @_;
    return [ split /\n/, $node->safe_psql( $database, $objects ) ];
}

my %queries = (
    t_box   => q{SELECT count(*) FROM t WHERE k && '(10,10),(40,40)'},
    t_track => q{SELECT sum(id) FROM t WHERE p <@ circle '<(50,20),15>'
		AND id > 100 AND during @> to_timestamp(2000)},
    $has_postgis
    ? (
        t_geometry =>
          q{SELECT count(*) FROM t WHERE ST_DWithin(geom, ST_Point(50, 20), 9)},
        t_named =>
q{SELECT sum(id) FROM t WHERE ST_Centroid(geom) && ST_MakeEnvelope(5, 5, 30, 30)}
      )
    : ()
);

sub answers_match {
    my ( $name, $database ) = @_;
    $database //= 'updated';
    $node->safe_psql( $database, 'CALL add_rows(); VACUUM ANALYZE t' );
    for my $index ( sort keys %queries ) {
        my $query    = $queries{$index};
        my $expected = $node->safe_psql(
            $database, "SET frtree.custom_plans = off;
			SET enable_indexscan = off; SET enable_bitmapscan = off; $query"
        );
        like(
            $node->safe_psql(
                $database, "SELECT FROM core.frtree_check('$index', true);
			SET enable_seqscan = off; EXPLAIN $query; $query"
            ),
            qr/\b$index\b.*\n\Q$expected\E\z/s,
            "$name: $index takes writes, and agrees with a sequential scan"
        );
    }
    return;
}

install( 'fresh', q{} );
install_cube( 'fresh', q{} );
install( 'updated', q{VERSION '1.0'} );
$node->safe_psql( 'updated', <<'END');
CREATE TABLE t (id serial, p point, k box, during tstzrange);
CREATE PROCEDURE add_rows() LANGUAGE sql AS $$
	INSERT INTO t (p, k, during)
	SELECT p, box(p, p + '(2,2)'), tstzrange(to_timestamp(i), to_timestamp(i + 900))
	FROM generate_series(1, 4000) i, point(i % 100, i / 100) p
$$;
CREATE INDEX t_box ON t USING frtree (k);
CREATE INDEX t_track ON t USING frtree (id, p, during);
END
$node->safe_psql( 'updated', <<'END') if $has_postgis;
ALTER TABLE t ADD geom geometry GENERATED ALWAYS AS (k::polygon::geometry) STORED;
CREATE INDEX t_geometry ON t USING frtree (geom);
CREATE INDEX t_named ON t USING frtree (ST_Centroid(geom) glue.geometry_ops);
END
answers_match('under 1.0');

# What needs no new SQL works already, and takes only the classes of 1.0.
is(
    $node->safe_psql( 'updated', <<'END'), "gist\nfrtree",
LOAD 'frtree';
SET frtree.replace_gist = on;
BEGIN;
CREATE INDEX trial_1 ON t USING gist (k, int4range(id, id + 1));
CREATE INDEX trial_2 ON t USING gist (k, during);
SELECT amname FROM pg_class JOIN pg_am am ON am.oid = relam WHERE relname ~ '^trial' ORDER BY relname;
ROLLBACK;
END
    'under 1.0: GiST is replaced where there are classes'
);

# The indexes depend on the classes in the ordinary way, so they are not listed.
my $fresh = objects_of('fresh');
cmp_ok(
    scalar @{ objects_of('updated') },
    '<',
    scalar @{$fresh},
    '1.0 has fewer objects'
);

# A new 1.1 is itself made by updating 1.0, so a copy of this database stands for one.
$node->safe_psql( 'postgres', 'CREATE DATABASE stepwise TEMPLATE updated' );
update_all( 'stepwise', q{TO '1.1'} );
install_cube( 'stepwise', q{VERSION '1.1'} );
answers_match( 'under 1.1', 'stepwise' );
update_all( 'stepwise', q{} );
is_deeply( objects_of('stepwise'), $fresh,
    'an updated 1.1 has the objects of a fresh install' );

install_cube( 'updated', q{} );
$node->safe_psql( 'updated', 'ALTER EXTENSION frtree UPDATE' );
if ($has_postgis) {
    answers_match('with frtree alone updated');
    $node->safe_psql( 'updated', 'ALTER EXTENSION frtree_postgis UPDATE' );
}
is_deeply( objects_of('updated'), $fresh,
    'an updated 1.0 has the objects of a fresh install' );

$queries{t_track} .=
  q{ AND id <> 2050 AND during &> tstzrange(to_timestamp(1500), NULL)};
answers_match('updated');
like(
    $node->safe_psql(
        'updated',
"SET enable_seqscan = off; SET frtree.custom_plans = off; EXPLAIN $queries{t_track}"
    ),
    qr/Index Cond: .*id <> 2050.*during &>/,
    'an index from before the update serves the new operators'
);
done_testing();
