/* Two threads hand a mutex back and forth. */
#include "bench.h"

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static unsigned turns, turn, sum;

static void *take_turns(void *side) {
  for (unsigned i = 0; i < turns; i++) {
    pthread_mutex_lock(&lock);
    while (turn % 2 != (size_t)side) pthread_cond_wait(&changed, &lock);
    sum = sum * 31 + turn++;
    pthread_cond_signal(&changed);
    pthread_mutex_unlock(&lock);
  }
  return 0;
}

static unsigned workload(unsigned repeats) {
  pthread_t other;
  turns = 10 * repeats;
  pthread_create(&other, 0, take_turns, (void *)1);
  take_turns(0);
  pthread_join(other, 0);
  return sum;
}
