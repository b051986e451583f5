/* Waiters get a lock that another thread polls under, and processor time goes to the thread that used it. */
#include "harness.h"

#include <semaphore.h>

enum { WAITERS = 5, MAX_SPENT = 100000000, ROUNDS = 300 };

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_rwlock_t rwlock = PTHREAD_RWLOCK_INITIALIZER;
static pthread_spinlock_t spinlock;
static sem_t semaphore;
static int word;

#define INLINE static inline __attribute__((always_inline)) void
INLINE take_mutex(void) { pthread_mutex_lock(&mutex); }
INLINE try_and_yield(void) { while (pthread_mutex_trylock(&mutex)) sched_yield(); }
INLINE try_and_sleep(void) { while (pthread_mutex_trylock(&mutex)) usleep(50); }
INLINE drop_mutex(void) { pthread_mutex_unlock(&mutex); }
INLINE take_and_yield(void) { take_mutex(), sched_yield(); }
INLINE take_rwlock(void) { pthread_rwlock_wrlock(&rwlock); }
INLINE drop_rwlock(void) { pthread_rwlock_unlock(&rwlock); }
INLINE take_spinlock(void) { pthread_spin_lock(&spinlock); }
INLINE drop_spinlock(void) { pthread_spin_unlock(&spinlock); }
INLINE take_semaphore(void) { sem_wait(&semaphore); }
INLINE drop_semaphore(void) { sem_post(&semaphore); }
INLINE take_word(void) { while (__atomic_exchange_n(&word, 1, __ATOMIC_ACQUIRE)) {} }
INLINE drop_word(void) { __atomic_store_n(&word, 0, __ATOMIC_RELEASE); }

static volatile int arrived;

/* The loop starts and ends with the lock held, which is free only for a few instructions in its middle. */
#define CONTEST(name, take, drop) \
  static void *name##_waiter(void *unused) { return take(), arrived++, drop(), unused; } \
  static void name##_polled(int work) { \
    pthread_t waiters[WAITERS]; \
    arrived = 0, take(); \
    for (int i = 0; i < WAITERS; i++) waiters[i] = start(name##_waiter, 0); \
    for (int spent = 0; arrived < WAITERS && spent < MAX_SPENT; spent += work + 5) { \
      drop(), take(); \
      for (volatile int i = 0; i < work; i++) {} \
    } \
    printf("  holding for %d: %d got in\n", work, arrived), drop(); \
    for (int i = 0; i < WAITERS; i++) join(waiters[i]); \
  } \
  static void name(void) { name##_polled(0), name##_polled(3), name##_polled(20); }

CONTEST(mutexes, take_mutex, drop_mutex)
CONTEST(yielding_holders, take_and_yield, drop_mutex)
CONTEST(yielding_waiters, try_and_yield, drop_mutex)
CONTEST(sleeping_waiters, try_and_sleep, drop_mutex)
CONTEST(rwlocks, take_rwlock, drop_rwlock)
CONTEST(semaphores, take_semaphore, drop_semaphore)
CONTEST(spinlocks, take_spinlock, drop_spinlock)
CONTEST(bare_spinning, take_word, drop_word)
static void long_holds(void) { mutexes_polled(1000), mutexes_polled(100000), semaphores_polled(100000), spinlocks_polled(200); }

static sem_t to_idler, to_worker;
static double idler_time;
static void *idle(void *unused) {
  for (int i = 0; i < ROUNDS; i++) sem_wait(&to_idler), idler_time = now(CLOCK_THREAD_CPUTIME_ID), sem_post(&to_worker);
  return unused;
}
static void processor_time(void) {
  pthread_t idler = start(idle, 0);
  for (int i = 0; i < ROUNDS; i++) {
    for (volatile int step = 0; step < 200000; step++) {}
    sem_post(&to_idler), sem_wait(&to_worker);
  }
  join(idler), SHOW(now(CLOCK_THREAD_CPUTIME_ID) > idler_time);
}

int main(void) {
  pthread_spin_init(&spinlock, 0), sem_init(&semaphore, 0, 1), sem_init(&to_idler, 0, 0), sem_init(&to_worker, 0, 0);
  CASE(mutexes), CASE(yielding_holders), CASE(yielding_waiters), CASE(sleeping_waiters), CASE(rwlocks), CASE(semaphores);
  CASE(spinlocks), CASE(bare_spinning), CASE(long_holds), CASE(processor_time);
}
