# Indexes that earlier releases stored open whole.  With FRTREE_STORE=1, this first
# writes the current format's files to the output directory.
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
    s_geometry =>
q{SELECT id FROM s WHERE shape(id, k) && ST_MakeEnvelope(100, 100, 700, 300)},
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
    if (
        $node->safe_psql(
            'postgres',
            q{SELECT name FROM pg_available_extensions WHERE name = 'postgis'}
        )
      )
    {
        $node->safe_psql( 'postgres', slurp_file('test/stored/postgis.sql') );
    }
    else {
        delete $queries{s_geometry};
    }
    my %files = map {
            $_ => $node->data_dir . q{/}
          . $node->safe_psql( 'postgres', "SELECT pg_relation_filepath('$_')" )
    } keys %queries;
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
    answers_match( $node, "$format, written to" );
    $node->stop;
}
done_testing();
