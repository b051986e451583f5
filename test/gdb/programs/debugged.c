/* Things to stop at. The first argument says which. */
#include "harness.h"

#include <dlfcn.h>

__thread int mine = 1;
volatile int spinning = 1, turns;
volatile unsigned order;
static pthread_barrier_t ready;

__attribute__((noinline)) double reached(int number, double half) { return number + half; }

static int (*bump)(int);
static void *settle_in(void *number) {
  mine = 10 * (long)number;
  for (long count = 0; bump && count < (long)number; count++) bump(0);
  errno = 20 + (long)number;
  pthread_barrier_wait(&ready);
  if (number != (void *)1) pause();
  return 0;
}

static void on_signal(int signal) { order = order * 31 + signal; }

/* What this prints depends on every switch between threads. */
static void *race(void *number) {
  for (int round = 0; round < 6; round++) {
    for (int count = 0; count < 30000; count++) order = order * 31 + (long)number + turns++;
    reached(round, 0.5);
    if (round == 3) raise(SIGUSR1);
  }
  return 0;
}

int main(int count, char **words) {
  if (!strcmp(words[1], "threads")) {
    if (count > 2) bump = dlsym(dlopen(words[2], RTLD_NOW), "bump");
    pthread_barrier_init(&ready, 0, 3);
    start(settle_in, (void *)2), start(settle_in, (void *)3), settle_in((void *)1);
    printf("%g %d\n", reached(7, 0.5), mine);
  } else if (!strcmp(words[1], "race")) {
    handle(SIGUSR1, on_signal, 0);
    pthread_t one = start(race, (void *)1), other = start(race, (void *)2);
    race(0), join(one), join(other);
    printf("%u %.9f\n", order, now(CLOCK_PROCESS_CPUTIME_ID));
  } else if (!strcmp(words[1], "family")) {
    if (!fork()) _exit(reached(1, 1));
    show_wait(-1, 0);
    if (!vfork()) _exit(reached(2, 1));
    show_wait(-1, 0), fflush(stdout);
    execl(words[0], words[0], "threads", NULL);
  } else if (!strcmp(words[1], "crash")) {
    *(volatile int *)8 = 0;
  } else {
    puts("spinning"), fflush(stdout);
    while (spinning) continue;
  }
  return 3;
}
