# SERIALIZABLE finds every insert that a search would have returned, and few others.
use strict;
use warnings;
use Frtree qw(start_primary);
use Test::More;

my $node = start_primary( settings =>
      "max_prepared_transactions = 1\nenable_seqscan = off\nfsync = off" );
$node->safe_psql( 'postgres', <<'END');
CREATE TABLE flag (n int);
CREATE TABLE points AS SELECT i % 4 AS tenant,
	point(hashint4(i) / 2147484::float8, hashint4(-i) / 2147484::float8) AS k
FROM generate_series(1, 20000) i;
CREATE TABLE boxes AS SELECT tenant, box(k, k + '(2,2)') AS k FROM points;
CREATE INDEX ON points USING frtree (k, tenant);
CREATE INDEX ON boxes USING frtree (k, tenant);
VACUUM ANALYZE;
END

# Takes [table, rest of a query, tenant and key of a row] for each pair of
# transactions. The reader is prepared, so that one connection can play both. It
# writes a flag that the writer reads, so the writer fails if and only if its row
# conflicts with the search. Returns, for each pair, whether that happened, and
# whether the search would have returned the row.
sub play {
    my (@pairs) = @_;
    my $script  = join q{}, map { <<"END" } @pairs;
BEGIN ISOLATION LEVEL SERIALIZABLE;
SELECT count(*) FROM (SELECT k FROM $_->[0] $_->[1]) s \\gset
INSERT INTO flag VALUES (1);
PREPARE TRANSACTION 'reader';
BEGIN ISOLATION LEVEL SERIALIZABLE;
SELECT count(*) FROM flag \\gset
INSERT INTO $_->[0] VALUES ($_->[2]);
\\set state :SQLSTATE
ROLLBACK;
ROLLBACK PREPARED 'reader';
BEGIN;
INSERT INTO $_->[0] VALUES ($_->[2]) RETURNING ctid \\gset
SELECT :'state', :'ctid' IN (SELECT ctid FROM $_->[0] $_->[1]);
ROLLBACK;
END
    my ( undef, $output, $errors ) =
      $node->psql( 'postgres', $script, on_error_stop => 0 );
    my @results =
      map { /^(00000|40001)\|([tf])$/x ? [ $1 eq '40001', $2 eq 't' ] : () }
      split /\n/x, $output;
    BAIL_OUT($errors) if @results != @pairs;
    return @results;
}

sub conflicts {
    my (@pair)   = @_;
    my ($result) = play( \@pair );
    return ok( $result->[0] && $result->[1], "found: @pair" );
}

sub is_spared {
    my (@pair)   = @_;
    my ($result) = play( \@pair );
    return ok( !$result->[0], "spared: @pair" );
}

my $window = q{box '(10,10),(20,20)'};
my $origin = q{ORDER BY k <-> point '(15,15)'};
is_spared( @{$_} )
  for (
    [ 'points', "WHERE k <\@ $window", q{0, '(500,500)'} ],
    [ 'points', "WHERE k <\@ $window", q{0, NULL} ],
    [ 'points', "$origin LIMIT 5",     q{0, '(700,700)'} ],
    [ 'boxes',  "$origin LIMIT 5",     q{0, '(700,700),(701,701)'} ],
    [ 'points', "WHERE k <\@ $window AND tenant = 1", q{2, '(15,15)'} ],
    [
        'points',
        "WHERE k <\@ ANY (ARRAY[$window, '(900,0),(901,1)'])",
        q{0, '(500,1)'}
    ],
    [ 'boxes', "WHERE k && $window", q{0, '(500,500),(510,510)'} ],
  );

# Windows and keys of all sizes. A key lies at the window's corner, or anywhere.
srand 1;

sub random_pair {
    my ( $table, $is_near, $largest ) = @_;
    my ( $x,     $y, $u, $v ) = map { int( rand 2000 ) - 1000 } 1 .. 4;
    my ( $side,  $size ) = map { 2**( rand( $largest + 6 ) - 6 ) } 1 .. 2;
    ( $u, $v ) = map { $_ + $side * ( int( rand 3 ) / 2 ) } $x, $y if $is_near;
    my $area   = "box(point($x, $y), point($x + $side, $y + $side))";
    my $key    = "point($u, $v)";
    my $search = $table eq 'points' ? "WHERE k <\@ $area" : "WHERE k && $area";
    $key = "box($key, $key + point($size, $size))" if $table eq 'boxes';

    # The rows of so many neighbours reach about as far as the window.
    $search = "ORDER BY k <-> point($x, $y) LIMIT " . int( 1 + $side**2 / 60 )
      if $side < 32 && rand 3 < 1;
    return [ $table, $search, "0, $key" ];
}

for my $table (qw(points boxes)) {
    my @true =
      grep { $_->[1] } play( map { random_pair( $table, 1, 12 ) } 1 .. 150 );
    cmp_ok( scalar @true, '>', 100, "$table: most near keys match" );
    is( scalar( grep { !$_->[0] } @true ), 0, 'and all of those conflict' );
    cmp_ok(
        scalar(
            grep { $_->[0] }
              play( map { random_pair( $table, 0, 5 ) } 1 .. 150 )
        ),
        '<=', 7,
        'unrelated keys seldom do'
    );
}

# These come last, as an infinite key makes ordered searches of boxes lock nodes.
conflicts( @{$_} )
  for (
    [ 'points', "WHERE k <\@ $window",                   q{0, '(20,10)'} ],
    [ 'points', "WHERE k <\@ $window",                   q{NULL, '(15,15)'} ],
    [ 'points', "WHERE k <\@ $window AND tenant = 1",    q{1, '(15,15)'} ],
    [ 'points', "WHERE k <\@ $window AND tenant > 1",    q{7, '(15,15)'} ],
    [ 'points', "WHERE k <\@ $window AND tenant <> 1",   q{7, '(15,15)'} ],
    [ 'points', "WHERE k <\@ $window AND tenant ISNULL", q{NULL, '(15,15)'} ],
    [
        'points',
        "WHERE k <\@ $window AND tenant = ANY ('{8,9}')",
        q{9, '(15,15)'}
    ],
    [
        'points',
        "WHERE k <\@ ANY (ARRAY[$window, '(900,0),(901,1)'])",
        q{0, '(900,1)'}
    ],
    [ 'points', q{WHERE k ~= '(0,0)'},              q{0, '(-1e-7,-5e-324)'} ],
    [ 'points', q{WHERE k ~= '(1e300,-1e300)'},     q{0, '(1e300,-1e300)'} ],
    [ 'points', q{WHERE k ~= '(NaN,1)'},            q{0, '(NaN,1)'} ],
    [ 'points', q{WHERE k >> '(5000,0)'},           q{0, '(Infinity,1e9)'} ],
    [ 'points', q{WHERE k IS NULL},                 q{0, NULL} ],
    [ 'points', q{WHERE tenant = 9},                q{9, NULL} ],
    [ 'points', "$origin LIMIT 1",                  q{0, '(15,15)'} ],
    [ 'points', "WHERE tenant = 9 $origin LIMIT 1", q{9, '(1e9,1e9)'} ],
    [ 'points', "WHERE tenant = 9 $origin LIMIT 1", q{9, NULL} ],
    [ 'boxes',  "WHERE k && $window",  q{0, '(-Infinity,-Infinity),(10,10)'} ],
    [ 'boxes',  "WHERE k \@> $window", q{0, '(0,0),(300,300)'} ],
    [ 'boxes',  q{WHERE k ~= '(NaN,1),(1,1)'}, q{0, '(NaN,1),(1,1)'} ],
    [
        'boxes',
        q{WHERE k && '(5000,5000),(5000,5000)'},
        q{0, '(4000,4000),(6000,6000)'}
    ],
  );

# Thirty-two locks would become one on the whole index.
is(
    $node->safe_psql( 'postgres',
        <<'END'), 'page', 'many searches keep finer locks' );
BEGIN ISOLATION LEVEL SERIALIZABLE;
SELECT count(*) FROM generate_series(-900, 900, 9) i JOIN points ON k ~= point(i, i) \gset
SELECT DISTINCT locktype FROM pg_locks
WHERE mode = 'SIReadLock' AND relation = 'points_k_tenant_idx'::regclass;
END

my $nearest =
  "SELECT array_agg(k::text) FROM (SELECT k FROM points $origin LIMIT 3000) s";
is(
    $node->safe_psql(
        'postgres', "BEGIN ISOLATION LEVEL SERIALIZABLE; $nearest"
    ),
    $node->safe_psql( 'postgres', "SET enable_indexscan = off; $nearest" ),
    'an ordered search returns each row once as its locks grow'
);
done_testing();
