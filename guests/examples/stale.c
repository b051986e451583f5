/* Changes a slot that FS has already loaded. Before 4.7, a 64-bit kernel leaves FS as it was until the next switch. */
#include "../include/x86.h"
#include "runtime.h"

__thread char name[16] = "main";

static char old_data[16] = "old", new_data[16] = "new";

static void report(const char *when) {
  unsigned word = PEEK(fs, 0);
  print(when), print(", FS reads \""), print((char *)&word), print("\"\n");
}

static void run(void) {
  long entry = put(-1, old_data, 15, SEG32), nap[2] = {0, 1000000};
  LOAD(fs, GDT(entry));
  report("at first");
  put(entry, new_data, 15, SEG32);
  report("after the change");
  sys(__NR_nanosleep, (long)nap, 0, 0, 0);
  report("after a sleep");
}
