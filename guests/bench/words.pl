# Hashes, sorting, regular expressions and number formatting.
my ($repeats) = @ARGV;
my ($state, $sum) = (1, 0);
for (1 .. $repeats) {
  my %seen;
  my $text = join ' ', map { $state = ($state * 75 + 74) % 65537; sprintf '%s%x', chr(97 + $state % 26), $state % 999 } 1 .. 2000;
  $seen{$1}++ while $text =~ /\b([a-m]\w+)/g;
  $sum = ($sum * 31 + length($_) * $seen{$_}) % 1000003 for sort keys %seen;
}
print "$sum\n";
