/* Reads a __thread variable through ES. Before 3.19, a 64-bit kernel loads ES from the outgoing thread's slot. */
#include "../include/x86.h"
#include "runtime.h"

__thread char name[16] = "main";
__thread int secret = 1111;

static int turn;

static void report(const char *when) {
  unsigned offset = (unsigned)&secret - PEEK(gs, 0), value = PEEK(es, offset);
  print(when), print(", ES reads secret = "), print_number(value, 10), print("\n");
}

/* Wakes the main thread and goes to sleep, so that one processor passes straight from this thread to that one. */
static void hand_over(int number) {
  await(&turn, 1);
  copy(name, "other", 6);
  secret = 2222;
  advance(&turn);
  await(&turn, 3);
}

static void run(void) {
  spawn(hand_over, 1);
  LOAD(es, SELECTOR(gs));
  report("at first");
  advance(&turn);
  await(&turn, 2);
  report("after a switch");
  advance(&turn);
}
