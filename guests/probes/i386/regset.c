/* What only a 32-bit tracee shows: a slot in use, and the NT_386_TLS register set. */
#include "../x86/segments.h"

static desc records[4];
static struct { void *start; unsigned long size; } vector;

static long transfer(long request, int size) {
  enum { NT_386_TLS = 0x200 };
  vector.start = records, vector.size = size;
  return trace(request, NT_386_TLS, &vector);
}

static void use_a(void) { USE(gs, A); }
static void show_gs(void) { show("gs:0", PEEK(gs, 0)); }
static void show_bases(void) {
  for (int i = 0; i < 3; i++) show("base", base_of(first_slot() + i));
}

BEHAVIOUR("ptrace-sees-own-set", "PTRACE_GET_THREAD_AREA reads the slot that the tracee set for itself.") {
  desc d = {0};
  start_tracee(use_a, nothing);
  show("get", trace(PTRACE_GET_THREAD_AREA, first_slot(), &d));
  show("base", named(d.base));
}
BEHAVIOUR("ptrace-set-refreshes", "A tracee resumes with the new base of a loaded slot that its tracer changed.") {
  desc d = describe(0, B);
  start_tracee(use_a, show_gs);
  show("set", trace(PTRACE_SET_THREAD_AREA, first_slot(), &d));
  finish_tracee();
}
BEHAVIOUR("regset-get", "NT_386_TLS is the three slots as user_desc records, and a longer buffer is cut to those 48 bytes.") {
  start_tracee(use_a, nothing);
  show("get", transfer(PTRACE_GETREGSET, 64));
  show("size", vector.size);
  for (int i = 0; i < 3; i++) show("entry", records[i].entry), show("flags", records[i].flags);
}
BEHAVIOUR("regset-partial-record", "A length for NT_386_TLS that is no multiple of 16 is EINVAL.") {
  start_tracee(nothing, nothing);
  show("get", transfer(PTRACE_GETREGSET, 20));
}
BEHAVIOUR("regset-set-by-position", "A write of NT_386_TLS fills the slots in order and ignores the entry numbers.") {
  records[0] = describe(99, B), records[1] = describe(ANY, A);
  start_tracee(nothing, show_bases);
  show("set", transfer(PTRACE_SETREGSET, 32));
  finish_tracee();
}
BEHAVIOUR("regset-all-or-nothing", "If one record of NT_386_TLS is refused, none is stored.") {
  records[0] = records[1] = describe(0, B);
  records[1].flags |= CODE;
  start_tracee(nothing, show_bases);
  show("set", transfer(PTRACE_SETREGSET, 32));
  finish_tracee();
}
