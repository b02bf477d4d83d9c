# Damaged pages give an answer or an error that names them, never a crash.
use strict;
use warnings;
use Frtree qw(start_primary rows_sql);
use PostgreSQL::Test::Utils;
use Test::More;

my $node = start_primary();
$node->append_conf( 'postgresql.conf', 'ignore_checksum_failure = on' );
$node->safe_psql( 'postgres',
    'SELECT setseed(0.5);' . rows_sql(1500) . <<'END');
REINDEX INDEX t_k;
END
$node->safe_psql( 'postgres', rows_sql(500) );
my $file = $node->data_dir . q{/}
  . $node->safe_psql( 'postgres', q{SELECT pg_relation_filepath('t_k')} );
$node->stop;
my $sound = slurp_file($file);

sub start_with {
    my ($bytes) = @_;
    open my $out, '>:raw', $file or BAIL_OUT("cannot write $file");
    print {$out} $bytes;
    close $out or BAIL_OUT("cannot write $file");
    $node->start;
    return;
}

srand 1;
for my $block ( 0 .. length($sound) / 8192 - 1 ) {
    my $start = $block * 8192;
    my ( $lower, $kind ) = unpack 'x12 S x18 L', substr $sound, $start, 40;
    next if $kind == 0 || $lower == 40;

    my $damaged = $sound;
    my $offset  = $start + 40 + int rand( $lower > 400 ? 360 : $lower - 40 );
    vec( $damaged, $offset, 8 ) ^= 0xff;
    start_with($damaged);

    my ( undef, undef, $errors ) = $node->psql(
        'postgres', q{SET client_min_messages = error; SET enable_seqscan = off;
		SELECT count(*) FROM t WHERE k && '(0,0),(900,900)';
		SELECT count(id) FROM (SELECT id FROM t ORDER BY k <-> point(5, 5)) s;}
    );
    like(
        $errors,
        qr/\A\z|"t_k".*block $block\b.*REINDEX/s,
        "scans of block $block"
    );
    ( undef, undef, $errors ) =
      $node->psql( 'postgres', q{SELECT frtree_check('t_k')} );
    like(
        $errors,
        qr/"t_k".*block $block\b.*REINDEX/s,
        "the check finds block $block"
    );
    $node->stop;
}

my $future = $sound;
substr $future, 44, 4, pack 'L', 2;
start_with($future);
my ( undef, undef, $errors ) = $node->psql( 'postgres', rows_sql(1) );
like(
    $errors,
    qr/unsupported format version 2.*HINT/s,
    'a later format is refused'
);
is(
    $node->psql(
        'postgres', q{REINDEX INDEX t_k; SELECT frtree_check('t_k', true)}
    ),
    0,
    'REINDEX repairs the index'
);
done_testing();
