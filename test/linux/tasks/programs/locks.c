/* Futexes, the locks built on them, and cancellation. */
#include "harness.h"

#include <linux/futex.h>
#include <semaphore.h>

static int first, second;
static pthread_mutex_t *mutex;
static __thread int own;

static long futex(int *word, int operation, int value, void *fourth, int *other, int last) {
  return syscall(SYS_futex, word, operation, value, fourth, other, last);
}

static void refusals(void) {
  struct timespec brief = {0, 1000000};
  TRY(futex(&first, FUTEX_WAIT, 1, 0, 0, 0)), TRY(futex(&first, FUTEX_WAIT, 0, &brief, 0, 0));
  TRY(futex(&first, FUTEX_WAIT_BITSET | FUTEX_CLOCK_REALTIME, 0, &brief, 0, -1)), TRY(futex(&first, FUTEX_WAIT_BITSET, 0, 0, 0, 0));
  TRY(futex((int *)((char *)&first + 1), FUTEX_WAKE, 1, 0, 0, 0)), TRY(futex((int *)16, FUTEX_WAIT, 0, 0, 0, 0));
  TRY(futex(&first, FUTEX_WAIT, 0, &(struct timespec){0, -1}, 0, 0)), TRY(futex(&first, 99, 0, 0, 0, 0));
  TRY(futex(&first, FUTEX_CMP_REQUEUE, 1, 0, &second, 1)), TRY(futex(&first, FUTEX_UNLOCK_PI, 0, 0, 0, 0));
}

static void *wait_for_bits(void *bits) { return (void *)futex(&first, FUTEX_WAIT_BITSET, 0, 0, 0, (long)bits); }
static void waking(void) {
  for (long i = 0; i < 6; i++) start(wait_for_bits, (void *)(i < 2 ? 1L : 2L));
  settle(), settle();
  SHOW(futex(&first, FUTEX_WAKE_BITSET, 9, 0, 0, 1));
  SHOW(futex(&first, FUTEX_CMP_REQUEUE, 1, (void *)2, &second, 0));
  SHOW(futex(&first, FUTEX_WAKE_OP, 9, (void *)1, &second, FUTEX_OP(FUTEX_OP_ADD, 5, FUTEX_OP_CMP_EQ, 0))), SHOW(second);
  SHOW(futex(&second, FUTEX_WAKE, 9, 0, 0, 0));
}

static void new_mutex(int protocol, int robust) {
  pthread_mutexattr_t attributes;
  pthread_mutexattr_init(&attributes), pthread_mutexattr_setpshared(&attributes, PTHREAD_PROCESS_SHARED);
  pthread_mutexattr_setprotocol(&attributes, protocol), pthread_mutexattr_setrobust(&attributes, robust);
  mutex = map(PAGE, RW, MAP_SHARED);
  STATUS(pthread_mutex_init(mutex, &attributes));
}

static void *add(void *unused) {
  volatile int *total = (int *)(mutex + 1);
  for (int i = 0; i < 200; i++) {
    pthread_mutex_lock(mutex);
    int before = *total;
    sched_yield(), *total = before + 1, own++;
    pthread_mutex_unlock(mutex);
  }
  return (void *)(long)own;
}
static void contend(int protocol) {
  new_mutex(protocol, PTHREAD_MUTEX_STALLED);
  pid_t child = spawn((void *)add);
  pthread_t one = start(add, 0), other = start(add, 0);
  SHOW(join(one)), SHOW(join(other)), show_wait(child, 0), SHOW(*(int *)(mutex + 1));
}
static void between_processes(void) { contend(PTHREAD_PRIO_NONE), contend(PTHREAD_PRIO_INHERIT); }

static void *hold(void *unused) { return pthread_mutex_lock(mutex), *(int *)(mutex + 1) = 1, settle(), NULL; }
static void hold_and_die(void) { hold(0), raise(SIGKILL); }
static void inherit(void) {
  while (!*(volatile int *)(mutex + 1)) sched_yield();
  STATUS(pthread_mutex_lock(mutex));
  *(int *)(mutex + 1) = 0, pthread_mutex_consistent(mutex), STATUS(pthread_mutex_unlock(mutex));
}
static void owner_dies(int protocol) {
  new_mutex(protocol, PTHREAD_MUTEX_ROBUST);
  start(hold, 0), inherit();
  join(start(hold, 0)), inherit();
  spawn(hold_and_die), inherit();
}
static void robust(void) { owner_dies(PTHREAD_PRIO_NONE), owner_dies(PTHREAD_PRIO_INHERIT); }

static void timeouts(void) {
  pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
  pthread_cond_t never = PTHREAD_COND_INITIALIZER;
  for (clockid_t clock = CLOCK_REALTIME; clock <= CLOCK_MONOTONIC; clock++) {
    double end = now(clock) + 0.02;
    struct timespec deadline = {end, (end - (long)end) * 1e9};
    pthread_mutex_lock(&lock), STATUS(pthread_cond_clockwait(&never, &lock, clock, &deadline)), pthread_mutex_unlock(&lock);
    SHOW(now(clock) >= end - 1e-6);
  }
}

static void clean_up(void *unused) { printf("  cleaning up in thread %d\n", own); }
static void *cancellable(void *kind) {
  sem_t never;
  own = (long)kind, sem_init(&never, 0, 0);
  pthread_cleanup_push(clean_up, 0);
  if (own == 1) sleep(100);
  if (own == 2) sem_wait(&never);
  pthread_setcanceltype(PTHREAD_CANCEL_ASYNCHRONOUS, 0);
  while (own == 3) __asm__ volatile("" ::: "memory");
  pthread_cleanup_pop(0);
  return 0;
}
static void cancellation(void) {
  for (long kind = 1; kind <= 3; kind++) {
    pthread_t thread = start(cancellable, (void *)kind);
    settle(), pthread_cancel(thread), SHOW(join(thread) == PTHREAD_CANCELED);
  }
}

int main(void) { CASE(refusals), CASE(waking), CASE(between_processes), CASE(robust), CASE(timeouts), CASE(cancellation); }
