/* Every flags byte, with a zero and a non-zero extent: the error, or the flags read back plus 0x100 if the slot is taken. */
#include "../../include/x86.h"

static void sweep(const char *name, void *base, unsigned limit) {
  long first = put(-1, 0, 0, EMPTY);
  for (unsigned flags = 0; flags < 256; flags++) {
    long result = put(first, base, limit, flags);
    show(name, result < 0 ? result : slot(first).flags | (put(-1, 0, 0, EMPTY) != first) << 8);
    put(first, 0, 0, EMPTY);
  }
}

static void probe(void) { sweep("base 0, limit 0", 0, 0); sweep("base 0x1000, limit 1", (void *)0x1000, 1); }
