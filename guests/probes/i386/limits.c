/* The processor's checks on each access. QEMU makes none of them, so the expectations are written from the manual. */
#include "../x86/segments.h"

static unsigned pages[2048];

static long load_gs(void *base, unsigned limit, unsigned flags) {
  long entry = require("set_thread_area", put(ANY, base, limit, flags));
  LOAD(gs, GDT(entry));
  expect_fault();
  return entry;
}

BEHAVIOUR("limit-read", "A read beyond the limit raises SIGSEGV.") {
  load_gs(A, 7, SEG32);
  show("gs:4", PEEK(gs, 4));
  show("gs:8", PEEK(gs, 8));
}
BEHAVIOUR("limit-write", "A write beyond the limit raises SIGSEGV.") {
  load_gs(A, 7, SEG32);
  POKE(gs, 8, 0);
}
BEHAVIOUR("limit-last-byte", "An access raises SIGSEGV if even its last byte is beyond the limit.") {
  load_gs(A, 6, SEG32);
  show("gs:4", PEEK(gs, 4));
}
BEHAVIOUR("limit-in-pages", "A limit in pages includes the whole of its last page, and no more.") {
  load_gs(pages, 0, SEG32 | PAGES);
  show("gs:4092", PEEK(gs, 4092));
  show("gs:4096", PEEK(gs, 4096));
}
BEHAVIOUR("limit-negative-offset", "A negative offset is a large one, so it raises SIGSEGV in a small segment.") {
  load_gs(A + 1, 0xfff, SEG32);
  show("gs:-4", PEEK(gs, -4));
}
BEHAVIOUR("limit-expand-down", "An expand-down segment raises SIGSEGV at and below its limit.") {
  load_gs(A, 4, SEG32 | EXPAND_DOWN);
  show("gs:8", PEEK(gs, 8));
  show("gs:4", PEEK(gs, 4));
}
BEHAVIOUR("limit-shrunk", "A loaded register follows the new limit of its slot.") {
  put(load_gs(A, WHOLE, USUAL), A, 3, SEG32);
  show("gs:4", PEEK(gs, 4));
}
BEHAVIOUR("limit-read-only", "A read-only segment can be read, and a write raises SIGSEGV.") {
  load_gs(A, WHOLE, USUAL | READ_ONLY);
  show("gs:0", PEEK(gs, 0));
  POKE(gs, 0, 0);
}
BEHAVIOUR("limit-null-selector", "An access through a null GS raises SIGSEGV, even at an offset that is a mapped address.") {
  load_gs(0, WHOLE, USUAL);
  LOAD(gs, 0);
  show("gs:A", PEEK(gs, A));
}
BEHAVIOUR("limit-cleared-slot", "An access through GS raises SIGSEGV once its slot is cleared.") {
  clear(load_gs(0, WHOLE, USUAL));
  show("gs:A", PEEK(gs, A));
}
