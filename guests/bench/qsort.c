#include "bench.h"

enum { COUNT = 20000 };

static int compare(const void *a, const void *b) {
  unsigned x = *(const unsigned *)a, y = *(const unsigned *)b;
  return (x > y) - (x < y);
}

static unsigned workload(unsigned repeats) {
  static unsigned values[COUNT];
  unsigned state = 1, sum = 0;
  while (repeats--) {
    for (unsigned i = 0; i < COUNT; i++) values[i] = next_random(&state);
    qsort(values, COUNT, sizeof *values, compare);
    sum = sum * 31 + values[repeats % COUNT];
  }
  return sum;
}
