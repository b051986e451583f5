/* modify_ldt. */
#include "ldt.h"

enum { CONFORMING = CODE | EXPAND_DOWN };

static unsigned table[64];

static void point_at(void *base) { require("modify_ldt", store(WRITE, describe(1, base))); }
static void point_at_b(void) { point_at(B); }

static void show_first_entry(void) {
  table[0] = table[1] = 0x55555555;
  modify(READ, table, 8);
  show("low word", table[0]), show("high word", table[1]);
}
static void show_base(void) {
  modify(READ, table, 16);
  show("base", named(table[2] >> 16 | (table[3] & 0xff) << 16 | (table[3] & 0xff000000)));
}

BEHAVIOUR("ldt-segment", "An LDT entry can be loaded with the selector entry * 8 + 7.") {
  point_at(A);
#ifdef __x86_64__
  if (!PASSES("verr", LDT(1))) skip("the processor does not see the LDT that the kernel made, as under the PVM hypervisor");
#endif
  LOAD(fs, LDT(1));
  show("fs:0", PEEK(fs, 0));
}
BEHAVIOUR("ldt-read-none", "Reading gives 0 bytes while there is no LDT.") { show("read", modify(READ, table, sizeof table)); }
BEHAVIOUR("ldt-read-raw", "Reading gives descriptors as the processor sees them, marked accessed.") {
  store(WRITE, (desc){0, 0x12345678, 0xabcde, USUAL | LM});
  show_first_entry();
}
BEHAVIOUR("ldt-read-pads", "Reading fills the whole buffer, with zeros beyond the table.") {
  point_at(A);
  table[63] = 1;
  show("read", modify(READ, table, sizeof table)), show("last word", table[63]);
}
BEHAVIOUR("ldt-read-default", "Function 2 gives zeros: 40 bytes on a 32-bit kernel, 128 on a 64-bit one.") {
  table[0] = 1;
  show("read", modify(READ_DEFAULT, table, sizeof table)), show("first word", table[0]);
}
BEHAVIOUR("ldt-unknown-function", "An unknown function is ENOSYS.") { show("function 3", modify(3, table, 16)); }
BEHAVIOUR("ldt-write-errors", "A write is EINVAL unless its size is 16, and after that EFAULT for a bad pointer.") {
  show("size 12", modify(WRITE, 0, 12)), show("size 16", modify(WRITE, 0, 16));
}
BEHAVIOUR("ldt-entry-range", "The entries are 0 to 8191, and -1 allocates nothing.") {
  show("entry 8191", store(WRITE, describe(8191, A)));
  show("entry 8192", store(WRITE, describe(8192, A)));
  show("entry -1", store(WRITE, describe(ANY, A)));
}
BEHAVIOUR("ldt-code-and-absent", "Unlike a slot, an LDT entry may be a code segment or absent.") {
  show("code", store(WRITE, (desc){0, 0, 1, SEG32 | CODE}));
  show("absent", store(WRITE, (desc){0, 0, 1, SEG32 | ABSENT}));
}
BEHAVIOUR("ldt-conforming", "Conforming code is EINVAL unless it is absent and written by function 0x11.") {
  show("present", store(WRITE, (desc){0, 0, 1, SEG32 | CONFORMING}));
  show("absent", store(WRITE, (desc){0, 0, 1, SEG32 | CONFORMING | ABSENT}));
  show("absent, by function 1", store(WRITE_OLD, (desc){0, 0, 1, SEG32 | CONFORMING | ABSENT}));
}
BEHAVIOUR("ldt-clear", "Function 0x11 clears an entry with an empty descriptor.") {
  store(WRITE, describe(0, A)), store(WRITE, (desc){0, 0, 0, EMPTY});
  show_first_entry();
}
BEHAVIOUR("ldt-old-clear", "Function 1 clears an entry whenever base and limit are 0.") {
  store(WRITE, describe(0, A)), store(WRITE_OLD, (desc){0, 0, 0, USUAL});
  show_first_entry();
}
BEHAVIOUR("ldt-old-drops-useable", "Function 1 stores the useable bit as 0.") {
  store(WRITE_OLD, (desc){0, 0x1000, 1, USUAL});
  show_first_entry();
}
BEHAVIOUR("ldt-shared-by-threads", "Unlike the slots, the LDT is shared by threads.") {
  point_at(A), in_thread(point_at_b), show_base();
}
BEHAVIOUR("ldt-copied-by-fork", "The child of fork has a copy of the LDT.") {
  point_at(A), in_child(show_base), in_child(point_at_b), show_base();
}
ENTRY("then-read-ldt") { show("read", modify(READ, table, sizeof table)); }
BEHAVIOUR("ldt-dropped-by-exec", "execve drops the LDT.") { point_at(A), exec_into("then-read-ldt"); }

#ifdef __i386__
BEHAVIOUR("ldt-apart-from-slots", "An LDT entry and the slot of the same number are different segments.") {
  long entry = USE(gs, A);
  store(WRITE, describe(entry, B));
  LOAD(fs, LDT(entry));
  LOAD(gs, GDT(entry));
  show("fs:0", PEEK(fs, 0)), show("gs:0", PEEK(gs, 0));
}
BEHAVIOUR("ldt-refresh-es", "ES follows a change of its LDT entry at once.") {
  unsigned data = SELECTOR(ds);
  point_at(A);
  LOAD(es, LDT(1));
  point_at(B);
  unsigned word = PEEK(es, 0);
  LOAD(es, data);
  show("es:0", word);
}
#else
BEHAVIOUR("ldt-error-width", "In a 64-bit program the errors of modify_ldt are 32 bits wide, with no sign.") {
  modify(READ, table, 0);
  show("size 12", CALL(modify_ldt, WRITE, table, 12));
}
#endif
