/* A thread that stops at `reached` and then ends, in the way that the first argument says. */
#include "harness.h"

__attribute__((noinline)) void reached(void) {}

static void *announce(void *unused) {
  write(1, "new thread ran\n", 15);
  return 0;
}

static void *work(void *how) {
  reached();
  if (!strcmp(how, "process")) _exit(4);
  if (!strcmp(how, "starting")) join(start(announce, 0));
  syscall(SYS_exit, 0);
}

int main(int count, char **words) {
  join(start(work, words[1]));
  write(1, "main ran on\n", 12);
}
