/* Crashes in one of three threads. It has no C library, so that its cores can be kept. */
#include "../../../guests/examples/runtime.h"

__thread int counter = 100;
__thread char name[8] = "main";
static int arrived;

static void work(int number) {
  copy(name, "worker", 7);
  counter += number;
  await(&arrived, number - 1);
  advance(&arrived);
  await(&arrived, number == 2 ? 2 : 3);
  *(volatile int *)0 = counter;
}

static void run(void) {
  for (int number = 1; number <= 2; number++) spawn(work, number);
  await(&arrived, 3);
}
