# Damaged pages give an answer or an error that names them, never a crash.
use strict;
use warnings FATAL => 'all';
use Frtree     qw(start_primary rows_sql);
use List::Util qw(min);
use PostgreSQL::Test::Utils;
use Test::More;

my $node = start_primary( settings => 'ignore_checksum_failure = on' );
my ( $file, $sound );

# Gives t_k leaves, open pages and free pages, and keeps its bytes.
sub stop_when_sound {
    $node->safe_psql( 'postgres', <<"END" );
@{[ rows_sql(4000) ]}
DELETE FROM t WHERE id % 2 = 0;
VACUUM t;
@{[ rows_sql(500) ]}
END
    $file = $node->data_dir . q{/}
      . $node->safe_psql( 'postgres', q{SELECT pg_relation_filepath('t_k')} );
    $node->stop;
    $sound = slurp_file($file);
    return;
}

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
        qr/^(?=.*"t_k".*block $block\b).*HINT: .*REINDEX/s,
        "the check finds $name"
    );
    ( undef, undef, $errors ) =
      $node->psql( 'postgres', $statements, on_error_stop => 0 );
    $errors =~
s/^.*ERROR:  index "t_k" .*block \d+\nDETAIL: .*\nHINT: .*REINDEX.*\n?//gm;
    $errors =~
s/^.*ERROR:  invalid page .*\nHINT: .*REINDEX.*\nCONTEXT:  reading index "t_k" at block $block\b.*\n?//gm;
    $errors =~
      s/^(?:CONTEXT:  )?while (?:vacuuming|cleaning up) index .*\n?//gm;
    is( $errors, q{}, "scans, inserts and VACUUM survive $name" );
    $node->stop;
    return;
}

# Replaces bytes of a page in the sound file, or in the one given.
sub changed {
    my ( $block, $offset, $bytes, $image ) = @_;
    $image //= $sound;
    substr $image, $block * 8192 + $offset, length $bytes, $bytes;
    return $image;
}

# The same, and gives the page the CRC that a writer would.
sub forged {
    my ( $block, @change ) = @_;
    my $image = changed( $block, @change );
    my $page  = substr $image, $block * 8192, 8192;
    my $crc   = 0xffffffff;
    for
      my $byte ( unpack 'C*', substr $page, 28, unpack( 'x12 S', $page ) - 28 )
    {
        $crc ^= $byte;
        $crc = $crc >> 1 ^ ( $crc & 1 ? 0x82f63b78 : 0 ) for 1 .. 8;
    }
    return changed( $block, 24, pack( 'L', $crc ), $image );
}

sub length_and_kind {
    my ($block) = @_;
    my ( $lower, $kind ) = unpack 'x12 S x18 L', substr $sound, $block * 8192,
      40;
    return ( $lower - 40, (qw(free meta node packed open))[$kind] );
}

sub overwrite_keys {
    my ($name) = @_;
    for my $kind (qw(packed open)) {
        my ($block) =
          grep { join( q{ }, length_and_kind($_) ) =~ /^[1-9]\d\d+ $kind/ }
          0 .. length($sound) / 8192 - 1;
        is_found( changed( $block, 80, "\x7f" x 48 ),
            $block, "$name overwritten in a page that is $kind" );
    }
    return;
}

stop_when_sound();
my %example;    # a block of each kind
srand( $ENV{FRTREE_SEED} // 1 );
for my $block ( 0 .. length($sound) / 8192 - 1 ) {
    my ( $length, $kind ) = length_and_kind($block);
    $example{$kind} = $block if $length > 0 || $kind eq 'free';
    next if $length == 0;

    my $damaged = $sound;
    vec( $damaged, $block * 8192 + 40 + int rand min( $length, 360 ), 8 ) ^=
      0xff;
    is_found( $damaged, $block, "a flipped byte in block $block" );
}

for my $kind (qw(meta node packed open)) {
    is_found( changed( $example{$kind}, 0, "\0" x 8192 ),
        $example{$kind}, "a zeroed $kind page" );
}

# The server itself refuses a page with these flags.
for my $kind (qw(free meta packed)) {
    is_found( changed( $example{$kind}, 10, "\xff\xff" ),
        $example{$kind}, "a $kind page with an invalid header" );
}
is_found( changed( $example{free}, 32, pack 'L', 2 ),
    $example{free}, 'a free page that passes for a node' );

# Offsets follow pages/node.h: the right link is first, and a child at 64.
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

# Offsets follow pages/open_format.h: the size of a record is first, then the fields.
if ( ( $ENV{FRTREE_FORMAT} // 2 ) > 1 ) {
    my $open     = $example{open};
    my ($length) = length_and_kind($open);
    my %damage   = (
        'records of no size'             => [ 40,           pack 'L', 0 ],
        'a field beyond its record'      => [ 56,           pack 'S', 60_000 ],
        'a field too wide for one load'  => [ 58,           pack 'C', 65 ],
        'a changed record'               => [ 177,          "\xa5\x5a" ],
        'a byte after the last record'   => [ 39 + $length, "\x01" ],
        'tails where there are no tails' => [ 14,           pack 'S', 8190 ],
    );
    is_found( changed( $open, @{ $damage{$_} } ), $open, $_ )
      for sort keys %damage;
}

# Each of nine nodes lists the next 144 times.
my $tower      = $sound;
my $everywhere = pack 'q4', ( -2**62 - 2**60, 2**62 + 2**60 ) x 2;
for my $storey ( 1 .. 9 ) {
    my $body =
        pack( 'x24 S S S x2', 25 - $storey, 144, 1 )
      . $everywhere
      . ( pack( 'L L x2 S x4', $storey + 1, 1, 1 ) . $everywhere ) x 144;
    $tower = changed( $storey, 12, pack( 'S', 40 + length $body ), $tower );
    $tower = forged( $storey, 28, pack( 'L L x4', 1, 2 ) . $body, $tower );
}
start_with($tower);
like(
    ( $node->psql( 'postgres', $statements ) )[2],
    qr/"t_k".*block 10\b.*too deep/s,
    'a tree that overflows the stack of a scan is refused'
);
$node->stop;

start_with( changed( 0, 44, pack 'L', 3 ) );
my ( undef, undef, $errors ) = $node->psql( 'postgres', rows_sql(1) );
like(
    $errors,
    qr/unsupported format version 3.*HINT/s,
    'a later format is refused'
);
is(
    $node->psql(
        'postgres', q{REINDEX INDEX t_k; SELECT frtree_check('t_k', true)}
    ),
    0,
    'REINDEX repairs the index'
);

# A node that was merged away must keep its pages for as long as it stays.
if ( ( $ENV{FRTREE_FORMAT} // 2 ) > 1 ) {
    $node->safe_psql( 'postgres', <<"END" );
@{[ rows_sql(6000) ]}REINDEX INDEX t_k;
DELETE FROM t WHERE id % 50 <> 0;
VACUUM t;
END
    $file = $node->data_dir . q{/}
      . $node->safe_psql( 'postgres', q{SELECT pg_relation_filepath('t_k')} );
    $node->stop;
    $sound = slurp_file($file);

    # A page's kind; a node's removal, level, children and first child.
    my ($merged) = grep { $_->[0] == 2 && $_->[1] && $_->[2] == 1 && $_->[3] }
      map { [ unpack 'x32 L x20 Q S S x36 L', substr $sound, $_ * 8192, 108 ] }
      0 .. length($sound) / 8192 - 1;
    is_found( forged( $merged->[4], 32, pack 'L', 0 ),
        $merged->[4], 'a merged node that has lost a page' );
    $node->start;
}

# The executor trusts a lossy key to be no further away than its row.
$node->safe_psql( 'postgres', <<'END');
TRUNCATE t;
DROP INDEX t_k;
CREATE INDEX t_k ON t USING frtree (k box_compact_ops);
END
stop_when_sound();
($block) = grep { join( q{ }, length_and_kind($_) ) =~ /^[1-9]\d* open/ }
  0 .. length($sound) / 8192 - 1;
is_found( changed( $block, 48, pack 'd4', (1e6) x 4 ),
    $block, 'a lossy key that has moved' );

# Further columns of each kind of key, searched by their own conditions.
$node->start;
$node->safe_psql( 'postgres', <<'END');
TRUNCATE t;
DROP INDEX t_k;
CREATE TYPE state AS ENUM ('draft', 'live');
ALTER TABLE t ADD state state DEFAULT 'live';
CREATE INDEX t_k ON t USING frtree (k, state, (md5(id::text)::uuid) uuid_compact_ops, (id / 7.0), int4range(id, id + 3));
END
$statements .= <<'END';
SELECT count(*) FROM t WHERE state = 'live' AND id / 7.0 > 5 AND int4range(id, id + 3) && '[9,)';
SELECT count(*) FROM t WHERE md5(id::text)::uuid = md5('1')::uuid;
END
stop_when_sound();
overwrite_keys('further columns');

# The strings of a damaged page must not reach the functions of their type.
sub damage_included_values {
    my $usual = $statements;
    $statements .= <<'END';
SET enable_bitmapscan = off;
SELECT sum(length(doc::text)) FROM t WHERE k && '(0,0),(900,900)';
SELECT sum(length(doc::text)) FROM (SELECT doc FROM t ORDER BY k <-> point(5, 5)) s;
END
    $node->start;
    $node->safe_psql( 'postgres', <<'END');
TRUNCATE t;
DROP INDEX t_k;
ALTER TABLE t ADD doc jsonb GENERATED ALWAYS AS (('[' || id % 99 || ']')::jsonb) STORED;
CREATE INDEX t_k ON t USING frtree (k) INCLUDE (doc) WITH (buffer_limit = 1000);
END
    stop_when_sound();
    my %page = map { ( length_and_kind($_) )[1] => $_ }
      grep { ( length_and_kind($_) )[0] > 500 } 0 .. length($sound) / 8192 - 1;
    my ($length) = length_and_kind( $page{packed} );

    # Offsets follow codec/leaf.h and codec/dictionary.h.
    my $leaf       = substr $sound, $page{packed} * 8192 + 40, $length;
    my $groups     = 40 + 14 * unpack 'S', $leaf;
    my $dictionary = 40 + $groups + unpack 'S', substr $leaf, $groups - 2, 2;
    my %forgeries  = (
        'more strings than entries'  => [ $dictionary,     pack 'S', 5000 ],
        'symbols beyond the page'    => [ $dictionary + 2, pack 'S', 65_000 ],
        'lengths that are too large' => [ $dictionary + 5, pack 'C', 60 ],
    );
    is_found( forged( $page{packed}, @{ $forgeries{$_} } ), $page{packed}, $_ )
      for sort keys %forgeries;

    for my $case ( [ packed => $length ], [ open => 8192 - 100 ] ) {
        my ( $kind, $offset ) = @{$case};
        my $image = changed( $page{$kind}, $offset, "\x55" x 24 );
        start_with($image);
        like(
            (
                $node->psql(
                    'postgres',
                    q{SET enable_seqscan = off; SET enable_bitmapscan = off;
				SELECT doc FROM t WHERE k IS NOT NULL}
                )
            )[2],
            qr/"t_k" is damaged at block $page{$kind}\b/,
            "a search refuses the changed strings of a page that is $kind"
        );
        $node->stop;
        is_found( $image, $page{$kind},
            "changed strings in a page that is $kind" );
    }
    $statements = $usual;
    return;
}
damage_included_values() if ( $ENV{FRTREE_FORMAT} // 2 ) > 1;

# The classes of more than two axes: the extension, a key, its class and operators.
my @solids = (
    [
        'postgis', 'ST_Point(%s / 50.0, %s / 99.0)::geography', q{}, '&&',
        '<->'
    ],
    [
        'postgis',              'ST_MakePoint(%s, %s, 7)',
        'gist_geometry_ops_nd', '&&&',
        '<<->>'
    ],
    [ 'cube', 'cube(ARRAY[%s, %s, 7])', q{}, '&&', '<->' ],
);
my $common = $statements;
for my $solid (@solids) {
    my ( $extension, $format, $class, $overlaps, $distance ) = @{$solid};
    my $key      = sprintf $format, 'id', 'id * 7 % 4000';
    my $argument = sprintf $format, 5,    35;

    $node->start;
    if (
        !$node->safe_psql(
            'postgres',
            "SELECT name FROM pg_available_extensions WHERE name = '$extension'"
        )
      )
    {
        $node->stop;
        next;
    }
    $node->safe_psql( 'postgres', <<"END");
TRUNCATE t;
DROP INDEX t_k;
CREATE EXTENSION IF NOT EXISTS frtree_$extension CASCADE;
CREATE INDEX t_k ON t USING frtree (($key) $class) WITH (buffer_limit = 1000);
END
    $statements = <<"END";
SET client_min_messages = error;
SET enable_seqscan = off;
SELECT count(*) FROM t WHERE $key $overlaps $argument;
SELECT count(id) FROM (SELECT id FROM t ORDER BY $key $distance $argument) s;
$common
END
    stop_when_sound();
    overwrite_keys($key);
}
done_testing();
