/* Programs that the runner must stop, limit, report on or repeat. The first argument chooses one. */
#include "harness.h"

#include <poll.h>
#include <sys/utsname.h>

static __thread long own;
static pthread_mutex_t locks[2] = {PTHREAD_MUTEX_INITIALIZER, PTHREAD_MUTEX_INITIALIZER};
static pthread_barrier_t barrier;
static char **arguments;

static int start_small(pthread_t *thread, void *(*body)(void *), long argument) {
  pthread_attr_t attributes;
  pthread_attr_init(&attributes), pthread_attr_setstacksize(&attributes, 256 << 10);
  return pthread_create(thread, &attributes, body, (void *)argument);
}

static void *keep_own(void *value) { return own = (long)value, pthread_barrier_wait(&barrier), (void *)own; }
static void together(void) {
  static pthread_t threads[1000];
  long correct = 0;
  pthread_barrier_init(&barrier, 0, 1000);
  for (long i = 0; i < 1000; i++) start_small(&threads[i], keep_own, i);
  for (long i = 0; i < 1000; i++) correct += (long)join(threads[i]) == i;
  SHOW(correct);
}

static void *add_own(void *value) { return (void *)(own += (long)value); }
static void in_turn(void) {
  long correct = 0;
  for (long i = atoi(arguments[2]); i > 0; i--) correct += (long)join(start(add_own, (void *)i)) == i;
  SHOW(correct);
}

static void *lock_both(void *first) {
  pthread_mutex_lock(&locks[(long)first]), pthread_barrier_wait(&barrier), pthread_mutex_lock(&locks[!first]);
  return 0;
}
static void deadlock(void) { pthread_barrier_init(&barrier, 0, 2), start(lock_both, 0), join(start(lock_both, (void *)1)); }

static void *crash(void *unused) { return own = 22, *(volatile int *)24 = 0, NULL; }
static void crashing(void) { own = 11, join(start(crash, 0)); }

static void limits(void) {
  int megabytes = 0, threads = 1, processes = 1, error;
  pthread_t thread;
  for (pid_t pid; (pid = fork()) >= 0; processes++)
    if (!pid) _exit(0);
  SHOW(processes), STATUS(errno);
  while (wait(0) > 0) {}
  while (!(error = start_small(&thread, (void *)pause, 0))) threads++;
  SHOW(threads), STATUS(error);
  while (map(1 << 20, megabytes % 3 ? RW : PROT_READ, megabytes % 2 ? MAP_PRIVATE : MAP_SHARED) != MAP_FAILED) megabytes++;
  SHOW(megabytes / 16), STATUS(errno);
}

static int channel[2];
static void *await_input(void *value) {
  struct pollfd input = {channel[0], POLLIN};
  return own = (long)value, poll(&input, 1, -1), (void *)(own + input.revents);
}
/* Touches 512 MiB, 8 at a time, while a waiting thread and shared memory must come to no harm. */
static void wandering(void) {
  enum { STEP = 8 << 20 };
  int *steps = map(PAGE, RW, MAP_SHARED);
  pipe(channel);
  pthread_t waiting = start(await_input, (void *)100);
  for (char *at = (char *)0x10000000; at < (char *)0x30000000; at += STEP, ++*steps, own++) {
    mmap(at, STEP, RW, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0);
    for (int offset = 0; offset < STEP; offset += PAGE) at[offset] = 1;
    munmap(at, STEP);
  }
  write(channel[1], "", 1), SHOW(join(waiting)), SHOW(*steps), SHOW(own);
}

static volatile unsigned mixed;
static void *race(void *number) {
  for (int i = 0; i < 300000; i++) mixed = mixed * 31 + (long)number;
  return usleep(500), mixed += rand(), NULL;
}
static void racing(void) {
  unsigned entropy;
  pthread_t one = start(race, (void *)1), other = start(race, (void *)2);
  double began = now(CLOCK_MONOTONIC);
  join(one), join(other), getentropy(&entropy, sizeof entropy);
  printf("%u %u %.6f\n", mixed, entropy, now(CLOCK_MONOTONIC) - began);
}

static void farewell(int signal) { puts(sigabbrev_np(signal)), exit(3); }
static void awaiting(void) { handle(SIGTERM, farewell, 0), puts("ready"), fflush(stdout), pause(); }

static void straggler(void) {
  if (!fork()) usleep(atoi(arguments[2]) * 1000), puts("late");
}

static void chain(void) { execv(arguments[2], arguments + 2); }

static void system_name(void) {
  struct utsname name;
  uname(&name), printf("%s %s\n", name.release, name.machine);
}

int main(int count, char **words) {
  arguments = words;
#define OFFER(scenario) if (!strcmp(words[1], #scenario)) scenario()
  OFFER(together); OFFER(in_turn); OFFER(deadlock); OFFER(crashing); OFFER(limits); OFFER(racing); OFFER(awaiting);
  OFFER(straggler); OFFER(chain); OFFER(system_name); OFFER(wandering);
}
