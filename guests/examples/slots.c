/* Asks for TLS slots until they run out, with two requests that Linux 3.19 began to treat differently. */
#include <asm/errno.h>

#include "../include/x86.h"
#include "runtime.h"

__thread char name[16] = "main";

static char apples[16] = "apples", pears[16] = "pears", plums[16] = "plums";

static long ask(const char *request, int entry, void *base, unsigned limit, unsigned flags) {
  long result = put(entry, base, limit, flags);
  print(request), print(": ");
  if (result >= 0) print("slot "), print_number(result, 10), print("\n");
  else print(result == -ESRCH ? "ESRCH\n" : result == -EINVAL ? "EINVAL\n" : "refused\n");
  return result;
}

static void run(void) {
  long second = ask("any slot for apples", -1, apples, 15, SEG32);
  ask("any slot for 16-bit pears", -1, pears, 15, 0);
  ask("any slot for 32-bit pears", -1, pears, 15, SEG32);
  ask("any slot for plums", -1, plums, 15, SEG32);
  ask("zeros over the apples", second, 0, 0, 0);
  ask("any slot for plums, again", -1, plums, 15, SEG32);
}
