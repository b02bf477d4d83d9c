# The SQL examples of each page of the manual run as written, in a new database.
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

for my $page ( 'README.md', glob 'docs/*.md' ) {
    my $examples = join q{}, slurp_file($page) =~ /^```sql\n(.*?)^```$/gms;
    next if $examples eq q{};
  SKIP: {
        skip 'this server has no PostGIS', 1
          if !$has_postgis && $examples =~ /postgis/;
        my $database = lc basename( $page, '.md' );
        $node->safe_psql( 'postgres', "CREATE DATABASE $database" );
        my ( $status, undef, $errors ) = $node->psql( $database, $examples );
        is( $status, 0, $page ) or diag $errors;
    }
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
