#include "bench.h"

static unsigned workload(unsigned repeats) {
  static unsigned *blocks[1024];
  unsigned state = 1, sum = 0;
  while (repeats--)
    for (unsigned i = 0; i < 1000; i++) {
      unsigned random = next_random(&state), **block = &blocks[random >> 22];
      if (*block) sum += **block;
      free(*block);
      *block = malloc(8 + (random >> 8) % 600);
      **block = random;
    }
  return sum;
}
