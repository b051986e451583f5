#include "../../include/x86.h"

static void at_entry(void) { show("gs at entry", SELECTOR(gs)); show("fs at entry", SELECTOR(fs)); show("ds at entry", SELECTOR(ds)); }
static void allocation(void) {
  for (int i = 0; i < 4; i++) show("allocate", put(-1, A, 0xfffff, USUAL));
}
static void range(void) {
  long mask = 0;
  for (int i = 0; i < 31; i++) { desc d = {i}; if (!get(&d)) mask |= 1 << i; }
  show("readable entries, as a mask", mask);
  desc d = {-1};
  show("get entry -1", get(&d));
  show("set entry 0", put(0, A, 1, USUAL));
}
static void bad_pointer(void) { show("set NULL", set(0)); show("get NULL", get(0)); }
static void clearing(void) {
  long e = put(-1, A, 0xfffff, USUAL);
  show("flags read back", slot(e).flags);
  put(e, 0, 0, EMPTY);
  show("flags of a cleared slot", slot(e).flags);
  show("all-zero allocate", put(-1, 0, 0, 0));
  show("all-zero allocate again", put(-1, 0, 0, 0));
}
static void refused(void) {
  show("16-bit", put(-1, A, 1, USEABLE));
  show("code", put(-1, A, 1, SEG32 | CODE));
  show("not present", put(-1, A, 1, SEG32 | ABSENT));
}
static void rebase_loaded(void) {
  long e = put(-1, A, 0xfffff, USUAL);
  LOAD(gs, GDT(e));
  put(e, B, 0xfffff, USUAL);
  show("gs:0 after its slot changed", PEEK(gs, 0));
}
static void clear_loaded(void) {
  long e = put(-1, A, 0xfffff, USUAL);
  LOAD(gs, GDT(e));
  put(e, 0, 0, EMPTY);
  show("gs after its slot was cleared", SELECTOR(gs));
}
static void two_segments(void) {
  LOAD(gs, GDT(put(-1, A + 2, 0xfffff, USUAL)));
  LOAD(fs, GDT(put(-1, B, 0xfffff, USUAL)));
  show("gs:-4", PEEK(gs, -4));
  show("fs:4", PEEK(fs, 4));
}
static void cloning(void) {
  desc d = {put(-1, A, 0xfffff, USUAL), (unsigned)B, 0xfffff, USUAL};
  LOAD(gs, GDT(d.entry));
  long pid = clone_with(&d);
  if (!pid) show("child gs:0", PEEK(gs, 0)), quit(0);
  reap(pid);
  show("parent gs:0", PEEK(gs, 0));
  d.entry = -1;
  if (!(pid = clone_with(&d))) quit(0);
  reap(pid);
  show("CLONE_SETTLS with entry -1", pid < 0 ? pid : 0);
}

static void probe(void) {
  CASE(at_entry); CASE(allocation); CASE(range); CASE(bad_pointer); CASE(clearing); CASE(refused);
  CASE(rebase_loaded); CASE(clear_loaded); CASE(two_segments); CASE(cloning);
}
