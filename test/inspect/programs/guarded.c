/* A thread whose stack starts with a guard page of the kind that Linux 6.13 added, and gcore cannot read past. */
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>

enum { STACK_SIZE = 512 << 10, GUARD_INSTALL = 102 };

__thread int job;

static void *work(void *unused) {
  job = 42;
  abort();
}

int main(void) {
  char *stack = mmap(0, STACK_SIZE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_STACK, -1, 0);
  madvise(stack, 4096, GUARD_INSTALL);
  pthread_attr_t attributes;
  pthread_t thread;
  pthread_attr_init(&attributes);
  pthread_attr_setstack(&attributes, stack, STACK_SIZE);
  job = 41;
  pthread_create(&thread, &attributes, work, 0);
  pthread_join(thread, 0);
}
