/* A hard process to stop. Its first thread exits, another starts threads without pause, and a third counts signals
 * that are sent to it one at a time: were one lost, the count would stall. Ends at the end of standard input. */
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

__thread int role;
static sem_t delivered;
static volatile long rounds;

static void on_signal(int unused) { sem_post(&delivered); }

static void *brief(void *unused) { return 0; }

static void *start_threads(void *unused) {
  for (role = 1;; usleep(100)) {
    pthread_t thread;
    if (!pthread_create(&thread, 0, brief, 0)) pthread_join(thread, 0);
  }
}

static void *count_signals(void *unused) {
  for (role = 2;; rounds++) {
    raise(SIGUSR1);
    while (sem_wait(&delivered)) {}
  }
}

static void *report(void *first_thread) {
  role = 3;
  pthread_join((pthread_t)first_thread, 0);
  while (!rounds) usleep(1000);
  puts("ready");
  fflush(stdout);
  getchar();
  long before = rounds;
  for (int tries = 0; rounds == before && tries < 5000; tries++) usleep(1000);
  puts(rounds == before ? "a signal was lost" : "no signal was lost");
  exit(0);
}

int main(void) {
  pthread_t thread;
  sem_init(&delivered, 0, 0);
  signal(SIGUSR1, on_signal);
  pthread_create(&thread, 0, start_threads, 0);
  pthread_create(&thread, 0, count_signals, 0);
  pthread_create(&thread, 0, report, (void *)pthread_self());
  pthread_exit(0);
}
