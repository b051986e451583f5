/* The bodies of these cases were recorded on Linux 3.17 and 3.19, and must not change. */
#include "../probe.h"

#include "../classic/x86-flags.c"

BEHAVIOUR("flags-without-extent", "With base and limit 0, each flags byte in turn is refused, clears the slot, or is stored (0x100 plus the flags).") {
  sweep("base 0, limit 0", 0, 0);
}
BEHAVIOUR("flags-with-extent", "With a base and a limit, each flags byte in turn is refused or stored (0x100 plus the flags), and none clears.") {
  sweep("base 0x1000, limit 1", (void *)0x1000, 1);
}
