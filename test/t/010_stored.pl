# Indexes that earlier releases stored open whole.  With FRTREE_STORE=1, this first
# writes this release's files to the output directory.  A release that adds classes
# gets a folder of its own, though the format stays.
use strict;
use warnings;
use Config;
use File::Basename;
use Frtree                 qw(start_primary);
use IO::Compress::Gzip     qw(gzip);
use IO::Uncompress::Gunzip qw(gunzip);
use PostgreSQL::Test::Utils;
use Test::More;

plan skip_all => 'the stored files are little-endian'
  if $Config{byteorder} !~ /^1234/;

my %queries = (
    s_box     => q{SELECT id FROM s WHERE k && '(100,100),(700,300)'},
    s_compact =>
      q{SELECT id FROM s WHERE k <@ '(100,100),(700,300)' AND id % 2 = 0},
    s_track =>
      q{SELECT id FROM s WHERE p <@ box '(0,0),(700,300)' AND id % 4 = 1
		AND at > to_timestamp(9000) AND during && tstzrange(NULL, to_timestamp(110000))},
    s_further =>
      q{SELECT id FROM s WHERE id % 2 = 1 AND 'kind ' || id % 3 = 'kind 1'
		AND md5((id % 5)::text)::uuid = md5('2')::uuid AND id / 7.0 > 30 AND numrange(id, id + 0.5) && '(,3500)'},
    s_uuid =>
q{SELECT id FROM s WHERE id % 8 = 0 AND md5((id % 5)::text)::uuid = md5('2')::uuid},
    s_geometry =>
q{SELECT id FROM s WHERE shape(id, k) && ST_MakeEnvelope(100, 100, 700, 300)},
    s_geography => q{SELECT id FROM s WHERE id % 2 = 0
		AND ST_DWithin(place(id, p), 'POINT(180 20)', 3e6)},
    s_geometry_nd => q{SELECT id FROM s WHERE id % 2 = 1
		AND solid(id, p) &&& 'LINESTRING ZM (100 100 10 0, 700 300 50 3000)'},
    s_cube => q{SELECT id FROM s WHERE id % 2 = 0
		AND features(id, p) <@ '(100, 100, 10, 0), (700, 300, 50, 3000)'},
    notes_text =>
      q{SELECT md5(ROW(id, note, amount, raw)::text) AS id FROM notes
		WHERE p <@ box '(100,0),(900,200)'},
    features_geom => q{SELECT md5(ROW(id, name, geom)::text) AS id FROM features
		WHERE geom && ST_MakeEnvelope(-500, 0, 500, 200)},
);

# The scripts in test/stored that need another extension, and their indexes.
my %optional = (
    postgis => [qw(s_geometry s_geography s_geometry_nd features_geom)],
    cube    => ['s_cube'],
);

# Format 1 could not include these, and release 1.0 had no classes for the others.
my @included = qw(notes_text features_geom);
my %absent   = (
    'format-1-release-1.1' => \@included,
    'format-1'             =>
      [ @included, qw(s_further s_uuid s_geography s_geometry_nd s_cube) ],
);

sub answers_match {
    my ( $node, $name ) = @_;
    for my $index ( sort keys %queries ) {
        my $query =
          "SELECT array_agg(id ORDER BY id) FROM ($queries{$index}) q";
        my $expected = $node->safe_psql( 'postgres',
            "SET enable_indexscan = off; SET enable_bitmapscan = off; $query" );
        my $others = join q{, }, grep { $_ ne $index } keys %queries;
        like(
            $node->safe_psql(
                'postgres', "SELECT FROM frtree_check('$index', true);
			BEGIN; DROP INDEX $others; SET enable_seqscan = off; EXPLAIN $query; $query"
            ),
            qr/Scan (using|on) $index .*\n\Q$expected\E\z/s,
            "$name: $index is sound and agrees with a sequential scan"
        );
    }
    return;
}

my @formats = glob 'test/stored/format-*';
for my $format ( $ENV{FRTREE_STORE} ? "$ENV{FRTREE_OUT}/format-new" : @formats )
{
    my $node =
      start_primary( name => basename($format), extra => ['--data-checksums'] );
    $node->safe_psql( 'postgres', slurp_file('test/stored/tables.sql') );
    $node->safe_psql( 'postgres', slurp_file('test/stored/further.sql') );
    $node->safe_psql( 'postgres', slurp_file('test/stored/included.sql') );
    for my $extension ( sort keys %optional ) {
        if (
            $node->safe_psql(
                'postgres',
"SELECT name FROM pg_available_extensions WHERE name = '$extension'"
            )
          )
        {
            $node->safe_psql( 'postgres', slurp_file($_) )
              for sort { $a cmp $b } glob "test/stored/$extension*.sql";
        }
        else {
            delete @queries{ @{ $optional{$extension} } };
        }
    }
    my %files = map {
            $_ => $node->data_dir . q{/}
          . $node->safe_psql( 'postgres', "SELECT pg_relation_filepath('$_')" )
    } keys %queries;
    delete @files{ @{ $absent{ basename($format) } // [] } };
    $node->stop;

    mkdir $format if $ENV{FRTREE_STORE};
    for my $index ( keys %files ) {
        gzip( $files{$index}, "$format/$index.gz", Minimal => 1 )
          if $ENV{FRTREE_STORE};
        gunzip( "$format/$index.gz", $files{$index} )
          or BAIL_OUT("cannot unpack $format/$index.gz");
        unlink "$files{$index}_fsm";
    }
    $node->start;

    is(
        $node->safe_psql(
            'postgres',
q{SELECT leaf_pages > 2, buffer_pages > 1, buffered_deletes > 0 FROM frtree_stats('s_box')}
        ),
        't|t|t',
        "$format has leaves, buffered inserts and deletes"
    );
    answers_match( $node, $format );
    $node->safe_psql( 'postgres',
        'CALL add_rows(4001, 9000); DELETE FROM s WHERE id % 3 = 0; VACUUM s' );
    $node->safe_psql(
        'postgres', "CALL add_$_(1301, 2500);
		DELETE FROM $_ WHERE id % 3 = 0; VACUUM $_"
    ) for 'notes', $queries{features_geom} ? 'features' : ();
    answers_match( $node, "$format, written to" );
    $node->stop;
}
done_testing();
