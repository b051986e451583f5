/* The two thread-area requests, which work between 64-bit programs as well. */
#include "segments.h"

static desc d;

static long get_slot(long entry, desc *into) { return trace(PTRACE_GET_THREAD_AREA, entry, into); }
static long set_slot(long entry, desc *from) { return trace(PTRACE_SET_THREAD_AREA, entry, from); }

static void start(void) {
  start_tracee(nothing, nothing);
#ifdef __x86_64__
  if (get_slot(first_slot(), &d) == -EIO) skip("the kernel is built without IA32 emulation");
#endif
  d = describe(0, A);
}

BEHAVIOUR("ptrace-round-trip", "PTRACE_SET_THREAD_AREA takes the slot from addr, not from the descriptor, and GET fills in the entry number.") {
  desc back = {0};
  start();
  show("set", set_slot(first_slot() + 1, &d));
  show("get", get_slot(first_slot() + 1, &back));
  show("entry", back.entry), show("base", named(back.base)), show("flags", back.flags);
}
BEHAVIOUR("ptrace-negative-slot", "The ptrace requests never allocate: a negative slot is EIO.") {
  start();
  show("set", set_slot(ANY, &d)), show("get", get_slot(ANY, &d));
}
BEHAVIOUR("ptrace-slot-range", "The ptrace requests answer an entry that is no slot with EINVAL.") {
  start();
  show("set", set_slot(first_slot() + 3, &d)), show("get", get_slot(first_slot() - 1, &d));
}
BEHAVIOUR("ptrace-fault", "The ptrace requests answer a bad buffer with EFAULT.") {
  start();
  show("set", set_slot(first_slot(), 0)), show("get", get_slot(first_slot(), 0));
}
BEHAVIOUR("ptrace-error-order", "Given a bad slot and a bad buffer, PTRACE_SET_THREAD_AREA is EFAULT and GET is EINVAL.") {
  start();
  show("set", set_slot(0, 0)), show("get", get_slot(0, 0));
}
BEHAVIOUR("ptrace-refused", "PTRACE_SET_THREAD_AREA refuses the same contents as set_thread_area.") {
  start();
  d.flags |= CODE;
  show("set", set_slot(first_slot(), &d));
}
