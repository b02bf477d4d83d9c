# A full disk and a cancel before each WAL record of inserts, a flush, VACUUM and a
# build, and a crash before each kind of record.  Every try starts from one state.
use strict;
use warnings;
use Frtree qw(start_primary load_faults matches_oracle);
use Test::More;

my $node = start_primary( settings => 'frtree.build_format = 2' );
load_faults($node);

# Wide entries that do not compress make a few hundred rows a tree of three levels.
$node->safe_psql( 'postgres', <<'END');
CREATE EXTENSION pg_freespacemap;
ALTER TABLE t ADD a name, ADD b name;
CREATE PROCEDURE add_rows(first int, last int, side int) LANGUAGE sql AS $$
	INSERT INTO t (id, k, a, b)
	SELECT id, box(point(100 + abs(hashint4(id)) % side, 100 + abs(hashint4(-id)) % side)),
		noise, noise
	FROM generate_series(first, last) id, concat(md5(id::text), left(md5((-id)::text), 31)) noise
$$;
END

my $reset = <<'END';
TRUNCATE t;
DROP INDEX t_k;
CALL add_rows(1, 780, 700);
CREATE INDEX t_k ON t USING frtree (k) INCLUDE (a, b) WITH (buffer_limit = 100, node_leaves = 2);
CALL add_rows(781, 790, 700);
END

my $thin_out = 'DELETE FROM t WHERE id % 40 <> 0;';

# What prepares a statement, the statement, and the kinds of record that it writes.
my @cases = (
    [
        q{},
        'CALL add_rows(1001, 1220, 60)',
        'bounds free open page replan split switch'
    ],
    [
        'CALL add_rows(1001, 1085, 60);',
        q{SELECT frtree_flush('t_k')},
        'bounds free page split switch'
    ],
    [
        q{DELETE FROM t WHERE (k[0])[0] < 500 OR id % 40 = 0;},
        'VACUUM t',
        'bounds free meta page switch unlink'
    ],
    [ $thin_out, 'VACUUM t', 'bounds free merge meta page switch' ],
    [ "$thin_out VACUUM t; SELECT txid_current();", 'VACUUM t', 'free' ],
    [ q{}, 'REINDEX INDEX t_k',                                 'page switch' ],
);

# Returns the kind of record at which the fault struck, if it did, and the errors.
sub strike {
    my ( $case, $arguments, $after )  = @_;
    my ( undef, undef,      $errors ) = $node->psql(
        'postgres',
"$reset $case->[0] SELECT fail_at_record($arguments); $case->[1]; $after",
        on_error_stop => 0
    );
    my $struck =
        $errors =~ s/^.*fault before record "(\w+)"(\nCONTEXT.*)?\n?//m
      ? $1
      : undef;
    return ( $struck, $errors );
}

# An unlinked node is freed by the VACUUM after the one that finds it.  After a crash
# the free space map may also list pages that are in use.
my $aftermath = <<'END';
SELECT fail_at_record(0, ''), frtree_check('t_k', true), compare('(0,0),(600,600)');
CALL add_rows(2001, 2040, 100);
VACUUM t; SELECT txid_current(); VACUUM t; SELECT txid_current(); VACUUM t;
SELECT frtree_check('t_k', true), compare('(0,0),(600,600)');
DO $$ BEGIN
	ASSERT (frtree_stats('t_k')).free_pages <= (SELECT count(*) FROM pg_freespace('t_k') WHERE avail > 0),
		'VACUUM leaves pages unreclaimed';
END $$;
END

my %own_error = (
    full   => qr/\A.*ERROR:  disk is full(\nCONTEXT.*)?\z/,
    cancel =>
      qr/\A(.*ERROR:  canceling statement due to user request(\nCONTEXT.*)?)?\z/
);

for my $case (@cases) {
    my %kinds;
    for my $fault (qw(full cancel)) {
        my @faults;

        # A cancel waits for the end of a rewrite, so a sample will do.
        my $step = $fault eq 'cancel' ? 5 : 1;
        for ( my $n = 1 ; ; $n += $step ) {
            my ( $struck, $errors ) =
              strike( $case, "$n, '$fault'", $aftermath );
            last if !$struck;
            $kinds{$struck} = 1;
            push @faults, "record $n, $struck: $errors"
              if $errors !~ $own_error{$fault};
        }
        is_deeply( \@faults, [], "$case->[1]: $fault leaves a sound index" );
    }
    is( join( q{ }, sort keys %kinds ),
        $case->[2], "$case->[1]: every kind failed" );

    for my $kind ( sort keys %kinds ) {
        $node->safe_psql( 'postgres', 'CHECKPOINT' );
        my $offset = -s $node->logfile;
        strike( $case, "1, 'crash', '$kind'", q{} );
        $node->wait_for_log(
            qr/fault before record "$kind".*database system is shut down/s,
            $offset );
        $node->stop( 'immediate', fail_ok => 1 );
        $node->start;
        my ( undef, undef, $errors ) = $node->psql( 'postgres', $aftermath );
        is( $errors, q{},
            "$case->[1]: a crash before \"$kind\" leaves a sound index" );
    }
}
matches_oracle( $node, 'at the end' );
done_testing();
