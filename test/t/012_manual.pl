# The SQL examples of each page of the manual run as written, in a new database. They give
# the plans that the page prints, and its links lead somewhere.
use strict;
use warnings;
use File::Basename;
use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;

my $node = PostgreSQL::Test::Cluster->new('manual');
$node->init;

# The example of shards connects with the server's own defaults.
local $ENV{PGPORT} = $node->port;
$node->start;
my $has_postgis = $node->safe_psql( 'postgres',
    q{SELECT count(*) FROM pg_available_extensions WHERE name = 'postgis'} );

# The lines of frtree's own nodes in a plan. The nodes around them differ between majors,
# and PostgreSQL 18 adds buffers, and decimals to the rows.
sub own_nodes {
    my ($plan) = @_;
    my ( $is_own, @lines );
    for ( split /\n/, $plan ) {
        $is_own = /\(Frtree\w+\)/ if /->|\(Frtree|^ ?\S/;
        push @lines, s/^ *(->)? *//r =~ s/(rows=\d+)\.00/$1/r
          if $is_own && !/Buffers:/;
    }
    return join "\n", @lines;
}

# A plan is the block that follows an example with EXPLAIN.
sub run_examples {
    my ($page) = @_;
    my $text = slurp_file($page);
    my ( $script, @plans ) = (q{});
    while ( $text =~ /^```sql\n(.*?)^```\n(?:\n```\n(.*?)^```$)?/gms ) {
        my ( $example, $plan ) = ( $1, $2 );
        if ( defined $plan && $example =~ /^EXPLAIN/m ) {
            $example =~ s/^(EXPLAIN.*?;)$/\\echo <plan>\n$1\n\\echo <end>/ms;
            push @plans, $plan;
        }
        $script .= $example;
    }
    return if $script eq q{};
  SKIP: {
        skip 'this server has no PostGIS', 1
          if !$has_postgis && $script =~ /postgis/;
        my $database = lc basename( $page, '.md' );
        $node->safe_psql( 'postgres', "CREATE DATABASE $database" );
        my ( $status, $output, $errors ) = $node->psql( $database, $script );
        is( $status, 0, $page ) or diag $errors;

        my @given = $output =~ /^<plan>\n(.*?)^<end>$/gms;
        for my $i ( keys @plans ) {
            my $printed = own_nodes( $plans[$i] ) || 'a node of frtree';
            is( own_nodes( $given[$i] ), $printed, "$page prints plan $i" )
              or diag $given[$i];
        }
    }
    return;
}

sub has_heading {
    my ( $page, $anchor ) = @_;
    return
      scalar grep { ( lc =~ s/[^\w -]//gr =~ tr/ /-/r ) eq $anchor }
      slurp_file($page) =~ /^#+ (.*)$/gm;
}

sub leads_somewhere {
    my ( $page, $link ) = @_;
    my ( $path, $anchor ) = split /#/, $link;
    my $target = $path eq q{} ? $page : dirname($page) . "/$path";
    return -e $target
      && ( !defined $anchor || has_heading( $target, $anchor ) );
}

for my $page ( glob '*.md docs/*.md bench/*.md' ) {
    my @links = grep { !/^https?:/ } slurp_file($page) =~ /\]\(([^ )]+)\)/g;
    is_deeply( [ grep { !leads_somewhere( $page, $_ ) } @links ],
        [], "the links of $page" )
      if @links;
    run_examples($page);
}

# The guide's check tells a database that preloads the library from one that does not.
SKIP: {
    skip 'this server has no PostGIS', 2 if !$has_postgis;
    my ($check) = slurp_file('docs/migrating.md') =~
      /^## 5\. Check\n.*?^```sql\n(.*?)^```$/ms;
    $check = "LOAD 'frtree';\n$check";
    like( $node->safe_psql( 'migrating', $check ),
        qr/\At\n/, 'the check sees preloading' );
    $node->safe_psql( 'migrating', 'ALTER DATABASE migrating RESET ALL' );
    like( $node->safe_psql( 'migrating', $check ),
        qr/\Af\n/, 'and its absence' );
}
done_testing();
