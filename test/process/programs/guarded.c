/* guarded (plain | guarded): a thread with a stack of its own. A guarded one starts with a guard page of the kind
 * that Linux 6.13 added, which gcore cannot read past. */
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { STACK_SIZE = 512 << 10, GUARD_INSTALL = 102 };

__thread int job;

static void *work(void *unused) {
  job = 42;
  abort();
}

int main(int count, char **words) {
  char *stack = mmap(0, STACK_SIZE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_STACK, -1, 0);
  if (!strcmp(words[1], "guarded") && madvise(stack, 4096, GUARD_INSTALL)) puts("no guard pages");
  fflush(stdout);
  pthread_attr_t attributes;
  pthread_t thread;
  pthread_attr_init(&attributes);
  pthread_attr_setstack(&attributes, stack, STACK_SIZE);
  job = 41;
  pthread_create(&thread, &attributes, work, 0);
  pthread_join(thread, 0);
}
