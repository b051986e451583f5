/* Two threads store values under pthread keys, and print those that pthread_getspecific still gives. One key is
 * deleted, one is deleted and made again, and one lies beyond glibc's first block. A third thread stores nothing. */
#include "truth.h"
#include <pthread.h>
#include <stdlib.h>

enum { KEYS = 40, DELETED = 2, REMADE = 3 };
static pthread_key_t keys[KEYS];
static pthread_barrier_t barrier;

static void destroy(void *unused) {}

static void *work(void *id) {
  static const int used[] = {0, DELETED, REMADE, KEYS - 1};
  for (int i = 0; id && i < 4; i++) pthread_setspecific(keys[used[i]], (void *)(-0x100 * (long)id + i));
  if (pthread_barrier_wait(&barrier)) {
    pthread_key_delete(keys[REMADE]);
    pthread_key_create(&keys[REMADE], 0);
    pthread_key_delete(keys[DELETED]);
  }
  pthread_barrier_wait(&barrier);
  for (int i = 0; i < KEYS; i++) {
    /* Asking for a stale value would erase it. */
    unsigned long value = i == DELETED || i == REMADE ? 0 : (unsigned long)pthread_getspecific(keys[i]);
    if (value) printf("specific\t%ld\t%u\t%#lx\t%p\n", syscall(SYS_gettid), keys[i], value, destroy);
  }
  fflush(stdout);
  if (pthread_barrier_wait(&barrier)) abort();
  for (;;) pause();
}

int main(void) {
  pthread_t thread;
  pthread_barrier_init(&barrier, 0, 3);
  for (int i = 0; i < KEYS; i++) pthread_key_create(&keys[i], destroy);
  pthread_create(&thread, 0, work, (void *)2);
  pthread_create(&thread, 0, work, 0);
  work((void *)1);
}
