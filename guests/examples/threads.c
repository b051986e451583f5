/* Four threads, each with its own copy of three __thread variables, and no C library in between. */
#include "runtime.h"

enum { WORKERS = 3 };

__thread int counter = 100;
__thread char name[16] = "main";
__thread int thread_id;

/* Threads arrive, then report, in the order of their numbers. */
static int arrived, reported;

static void report(int number) {
  thread_id = sys(__NR_gettid, 0, 0, 0, 0);
  advance(&arrived);
  await(&arrived, WORKERS + 1);
  await(&reported, number);
  print(name), print(": thread "), print_number(thread_id, 10);
  print(" has counter = "), print_number(counter, 10);
  print(" at 0x"), print_number((unsigned long)&counter, 16), print("\n");
  advance(&reported);
  await(&reported, WORKERS + 1);
}

static void work(int number) {
  copy(name, "worker-?", 9);
  name[7] = '0' + number;
  counter += number;
  await(&arrived, number);
  report(number);
}

static void run(void) {
  for (int number = 1; number <= WORKERS; number++) spawn(work, number);
  report(0);
}
