# Damaged pages give an answer or an error that names them, never a crash.
use strict;
use warnings;
use Frtree qw(start_primary rows_sql);
use PostgreSQL::Test::Utils;
use Test::More;

my $node = start_primary( settings => 'ignore_checksum_failure = on' );
$node->safe_psql( 'postgres', rows_sql(1500) . <<'END');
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
    unlink "${file}_fsm";
    $node->start;
    return;
}

my $statements = <<"END";
\\set SHOW_CONTEXT never
SET client_min_messages = error;
SET enable_seqscan = off;
SELECT count(*) FROM t WHERE k && '(0,0),(900,900)';
SELECT count(id) FROM (SELECT id FROM t ORDER BY k <-> point(5, 5)) s;
@{[ rows_sql(900) ]}DELETE FROM t WHERE id > 2000;
VACUUM t;
END

# The statements succeed or blame the index, and the check names the block.
sub is_found {
    my ( $bytes, $block, $name ) = @_;
    start_with($bytes);
    my ( undef, undef, $errors ) =
      $node->psql( 'postgres', q{SELECT frtree_check('t_k')} );
    like(
        $errors,
        qr/"t_k".*block $block\b.*REINDEX/s,
        "the check finds $name"
    );
    ( undef, undef, $errors ) =
      $node->psql( 'postgres', $statements, on_error_stop => 0 );
    $errors =~
s/^.*ERROR:  index "t_k" .*block \d+\nDETAIL: .*\nHINT: .*REINDEX.*\n?//gm;
    is( $errors, q{}, "scans, inserts and VACUUM survive $name" );
    $node->stop;
    return;
}

# Replaces bytes of a page, and gives it the CRC that a writer would.
sub forged {
    my ( $block, $offset, $bytes ) = @_;
    my $page = substr $sound, $block * 8192, 8192;
    substr $page, $offset, length $bytes, $bytes;
    my $crc = 0xffffffff;
    for
      my $byte ( unpack 'C*', substr $page, 28, unpack( 'x12 S', $page ) - 28 )
    {
        $crc ^= $byte;
        $crc = $crc >> 1 ^ ( $crc & 1 ? 0x82f63b78 : 0 ) for 1 .. 8;
    }
    substr $page, 24, 4, pack 'L', $crc;
    return substr( $sound, 0, $block * 8192 ) . $page . substr $sound,
      ( $block + 1 ) * 8192;
}

my %example;    # a block of each kind
my @kinds = qw(free meta node packed open);
srand( $ENV{FRTREE_SEED} // 1 );
for my $block ( 0 .. length($sound) / 8192 - 1 ) {
    my ( $lower, $kind ) = unpack 'x12 S x18 L', substr $sound, $block * 8192,
      40;
    next if $kind == 0 || $lower == 40;
    $example{ $kinds[$kind] } = $block;

    my $damaged = $sound;
    vec( $damaged,
        $block * 8192 + 40 + int rand( $lower > 400 ? 360 : $lower - 40 ), 8 )
      ^= 0xff;
    is_found( $damaged, $block, "a flipped byte in block $block" );
}

for my $kind ( @kinds[ 1 .. 4 ] ) {
    my $zeroed = $sound;
    substr $zeroed, $example{$kind} * 8192, 8192, "\0" x 8192;
    is_found( $zeroed, $example{$kind}, "a zeroed $kind page" );
}

# Offsets follow storage/node.h: the right link is first, and a child at 64.
my $block = $example{node};
my $self = pack 'L L', $block, unpack 'x28 L', substr $sound, $block * 8192, 32;
is_found( forged( $block, 40, $self . pack 'L', 99 ),
    $block, 'a right link to its own node' );
is_found( forged( 1, 104, pack 'L L', 1, 1 ),
    1, 'a root that is its own child' );
is_found( forged( $block, 104, pack 'L L', 1, 1 ),
    $block, 'a node that leads back to the root' );
is_found( forged( $block, 104, pack 'L', 2**31 ),
    2**31, 'a pointer past the end' );
is_found( forged( $example{open}, 12, pack 'S', 41 ),
    $example{open}, 'a part of an entry' );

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
