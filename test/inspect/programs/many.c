/* many THREADS MEGABYTES: parks that many threads with distinct values, takes that much memory, and aborts. */
#include <pthread.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

__thread long counter;
static pthread_barrier_t started;

static void *work(void *id) {
  counter = 1000 + (long)id;
  pthread_barrier_wait(&started);
  for (;;) pause();
}

int main(int argc, char **argv) {
  long threads = atol(argv[1]);
  size_t size = (size_t)atol(argv[2]) << 20;
  char *memory = mmap(0, size + 1, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (memory == MAP_FAILED) return 1;
  for (size_t at = 0; at < size; at += 1 << 20) memory[at] = 1;

  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, 128 << 10);
  pthread_barrier_init(&started, 0, threads);
  for (long id = 1; id < threads; id++) {
    pthread_t thread;
    if (pthread_create(&thread, &attributes, work, (void *)id)) return 1;
  }
  counter = 1000;
  pthread_barrier_wait(&started);
  abort();
}
