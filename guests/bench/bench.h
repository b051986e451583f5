/* Each workload takes a repeat count and prints a checksum, so that two emulators can be timed and compared. */
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

#define OPAQUE __attribute__((noipa))

static inline unsigned next_random(unsigned *state) { return *state = *state * 1664525 + 1013904223; }

static unsigned workload(unsigned repeats);

int main(int argc, char **argv) {
  printf("%u\n", workload(argc > 1 ? strtoul(argv[1], 0, 10) : 1));
  return 0;
}
