#include "bench.h"

static __thread unsigned own = 7;

static void *work(void *argument) { return (void *)(size_t)(own += (size_t)argument); }

static unsigned workload(unsigned repeats) {
  unsigned sum = 0;
  while (repeats--) {
    pthread_t threads[4];
    void *result;
    for (unsigned i = 0; i < 4; i++) pthread_create(&threads[i], 0, work, (void *)(size_t)(repeats + i));
    for (unsigned i = 0; i < 4; i++) pthread_join(threads[i], &result), sum += (size_t)result;
  }
  return sum;
}
