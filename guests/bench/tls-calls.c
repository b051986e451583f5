/* Thread-local variables, reached through calls. */
#include "bench.h"

static __thread unsigned counter, history[16];

OPAQUE static void count(unsigned amount) { counter += amount; }
OPAQUE static unsigned remember(unsigned slot) { return history[slot % 16] ^= counter; }

static unsigned workload(unsigned repeats) {
  unsigned sum = 0;
  while (repeats--)
    for (unsigned i = 0; i < 1000; i++) count(i), sum += remember(i);
  return sum;
}
