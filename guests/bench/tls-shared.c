#include "bench.h"

unsigned library_count(unsigned amount);

static unsigned workload(unsigned repeats) {
  unsigned sum = 0;
  while (repeats--)
    for (unsigned i = 0; i < 1000; i++) sum ^= library_count(i);
  return sum;
}
