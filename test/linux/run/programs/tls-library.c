/* A shared library with thread-local variables, built once for each TLS model and dialect. */
#include <stdint.h>

__thread int exported = 100;
static __thread int counter = 7;
static __thread char zeroed[200] __attribute__((aligned(32)));

/* Gives 107 + amount in a thread that has not called it before, and more each time after that. */
int bump(int amount) {
  if ((uintptr_t)zeroed % 32 != 0) return -1;
  counter += amount;
  return exported++ + counter + zeroed[amount % 200]++;
}
