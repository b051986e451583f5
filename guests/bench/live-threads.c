/* As many threads as asked, all alive at once. */
#include "bench.h"

static __thread unsigned own;
static pthread_barrier_t all_started;

static void *work(void *argument) {
  own = (unsigned)argument;
  pthread_barrier_wait(&all_started);
  return (void *)own;
}

static unsigned workload(unsigned count) {
  pthread_t *threads = calloc(count, sizeof *threads);
  pthread_attr_t small_stack;
  unsigned sum = 0;
  void *result;
  pthread_attr_init(&small_stack);
  pthread_attr_setstacksize(&small_stack, 128 << 10);
  pthread_barrier_init(&all_started, 0, count);
  for (unsigned i = 0; i < count; i++)
    if (pthread_create(&threads[i], &small_stack, work, (void *)i)) abort();
  for (unsigned i = 0; i < count; i++) pthread_join(threads[i], &result), sum += (unsigned)result;
  return sum;
}
