/* Threads in awkward places, each with its own values. Aborts once all are parked; with the argument "wait" it reads
 * a line instead, checks that nothing changed, and ends. With -DLIBRARIES it uses builds of library.c. */
#include "truth.h"
#include <dlfcn.h>
#include <errno.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>

enum { MAIN, ORDINARY, OWN_STACK, SIGNAL_STACK, THREADS, STACK_SIZE = 128 << 10 };

__thread int counter = 100;
__thread int negative;
__thread unsigned large;
__thread unsigned long long huge;
__thread double ratio;
__thread char name[16];
__thread short triple[3];
__thread char aligned __attribute__((aligned(256)));
__thread int __proto__;
__thread enum { IDLE, BUSY } state;
__thread struct { int x; float y; } point;

static sem_t parked;
static int gate[2], intact;

static void use_libraries(int id) {
#ifdef LIBRARIES
  void set_linked(int);
  set_linked(2000 + id);
  /* The last two threads take the same module number in turn, which leaves the first of them a stale DTV entry. */
  if (id == OWN_STACK) {
    void *closed = dlopen("libclosed.so", RTLD_NOW);
    ((void (*)(int))dlsym(closed, "set_closed"))(666);
    dlclose(closed);
  }
  if (id == SIGNAL_STACK) ((void (*)(int))dlsym(dlopen("libplugin.so", RTLD_NOW), "set_plugin"))(3000 + id);
#endif
}

static void set_values(int id) {
  counter += id;
  negative = -5 - id;
  large = 4000000000u + id;
  huge = 0xfedcba9876543210 + id;
  ratio = id + 0.5;
  snprintf(name, sizeof name, "worker-%d", id);
  for (int i = 0; i < 3; i++) triple[i] = id - i;
  aligned = 'a' + id;
  __proto__ = id;
  state = BUSY;
  point.x = id;
  point.y = 0.1f;
  tell_thread(id);
  TELL(counter), TELL(negative), TELL(large), TELL(huge), TELL(ratio), TELL(name), TELL(triple), TELL(aligned);
  TELL(__proto__), TELL(state), TELL(point);
  use_libraries(id);
  errno = id == MAIN ? ENOSYS : id;
  TELL(errno);
}

static void park(int unused) {
  sem_post(&parked);
  read(gate[0], &unused, 1); /* Unlike sem_wait, this leaves errno alone. */
}

static void *work(void *argument) {
  static char signal_stack[64 << 10];
  int id = (long)argument;
  if (id == SIGNAL_STACK) {
    sigaltstack(&(stack_t){.ss_sp = signal_stack, .ss_size = sizeof signal_stack}, 0);
    sigaction(SIGUSR1, &(struct sigaction){.sa_handler = park, .sa_flags = SA_ONSTACK}, 0);
  }
  set_values(id);
  if (id == SIGNAL_STACK) raise(SIGUSR1);
  else park(0);
  __atomic_add_fetch(&intact, counter == 100 + id && errno == id, __ATOMIC_SEQ_CST);
  return 0;
}

static void *exit_at_once(void *tid) {
  counter = 666;
  *(long *)tid = syscall(SYS_gettid);
  sem_post(&parked);
  return 0;
}

static pthread_t start(void *(*function)(void *), void *argument, void *stack) {
  pthread_t thread;
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  if (stack) pthread_attr_setstack(&attributes, stack, STACK_SIZE);
  else pthread_attr_setstacksize(&attributes, STACK_SIZE);
  if (pthread_create(&thread, &attributes, function, argument)) exit(1);
  sem_wait(&parked);
  return thread;
}

int main(int argc, char **argv) {
  static char own_stack[STACK_SIZE] __attribute__((aligned(4096)));
  pthread_t threads[THREADS];
  long unjoined;
  sem_init(&parked, 0, 0);
  pipe(gate);
  start(exit_at_once, &unjoined, 0);
  while (!syscall(SYS_tgkill, getpid(), unjoined, 0)) usleep(1000);
  for (long id = ORDINARY; id < THREADS; id++) threads[id] = start(work, (void *)id, id == OWN_STACK ? own_stack : 0);
  set_values(MAIN);
  puts("ready");
  fflush(stdout);
  if (argc < 2 || strcmp(argv[1], "wait")) abort();

  getchar();
  close(gate[1]);
  for (int id = ORDINARY; id < THREADS; id++) pthread_join(threads[id], 0);
  printf("%d threads carried on\n", intact);
}
