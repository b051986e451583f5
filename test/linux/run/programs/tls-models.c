/* Uses the library it is linked with, and those in argv, which it opens while its threads are already running. */
#include <dlfcn.h>
#include <pthread.h>
#include <stdio.h>

enum { THREADS = 4, ROUNDS = 2 };

extern __thread int exported;
int bump(int amount);

static __thread int own __attribute__((tls_model("local-exec"))) = 5;
static pthread_barrier_t barrier;
static int (*opened)(int);
static int libraries, results[THREADS];

static void *work(void *argument) {
  int index = (long)argument;
  own += index;
  exported += 1000 * index;
  for (int step = 0; step < ROUNDS * libraries; step++) {
    pthread_barrier_wait(&barrier);
    opened(index);
    results[index] = opened(index);
    pthread_barrier_wait(&barrier);
  }
  return (void *)(long)(own * 10000 + bump(index));
}

int main(int argc, char **argv) {
  pthread_t threads[THREADS];
  libraries = argc - 1;
  pthread_barrier_init(&barrier, 0, THREADS + 1);
  for (long index = 0; index < THREADS; index++) pthread_create(&threads[index], 0, work, (void *)index);
  for (int step = 0; step < ROUNDS * libraries; step++) {
    void *library = dlopen(argv[1 + step % libraries], RTLD_LAZY);
    if (!library) return fprintf(stderr, "%s\n", dlerror()), 1;
    opened = dlsym(library, "bump");
    pthread_barrier_wait(&barrier);
    pthread_barrier_wait(&barrier);
    printf("opened: %d %d %d %d\n", results[0], results[1], results[2], results[3]);
    dlclose(library);
  }
  for (int index = 0; index < THREADS; index++) {
    void *result;
    pthread_join(threads[index], &result);
    printf("linked: %ld\n", (long)result);
  }
  printf("main: %d %d\n", own, exported);
}
