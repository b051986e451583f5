/* Using a slot through a segment register, and what the register does when the slot changes. */
#include "../x86/segments.h"

/* Reads through DS or SS and restores it before compiled code needs it. */
#define PEEK_BORROWING(reg, selector) ({ unsigned word_, saved_; \
  __asm__ volatile("mov %%" #reg ", %1; mov %w2, %%" #reg "; mov %%" #reg ":0, %0; mov %w1, %%" #reg \
                   : "=&r"(word_), "=&r"(saved_) : "r"(selector) : "memory"); word_; })

static long limit_in_bytes(int entry) {
  long limit = 0;
  __asm__ volatile("lsl %1, %0" : "+r"(limit) : "r"(GDT(entry)) : "cc");
  return limit;
}

BEHAVIOUR("segment-read", "A read through GS adds the base of its slot.") {
  USE(gs, A);
  show("gs:8", PEEK(gs, 8));
}
BEHAVIOUR("segment-write", "A write through GS adds the base of its slot.") {
  USE(gs, A);
  POKE(gs, 4, 0x1234);
  show("the word at base + 4", A[1]);
}
BEHAVIOUR("segment-three-at-once", "All three slots can be in registers at once.") {
  USE(fs, A), USE(gs, B);
  unsigned data = SELECTOR(ds);
  USE(es, A + 3);
  unsigned through_es = PEEK(es, 0);
  LOAD(es, data);
  show("fs:0", PEEK(fs, 0)), show("gs:0", PEEK(gs, 0)), show("es:0", through_es);
}
BEHAVIOUR("segment-ds", "DS can hold a slot.") { show("ds:0", PEEK_BORROWING(ds, GDT(allocate(A)))); }
BEHAVIOUR("segment-ss", "SS can hold a writable slot.") { show("ss:0", PEEK_BORROWING(ss, GDT(allocate(A)))); }
BEHAVIOUR("segment-string-copy", "MOVS reads through its segment prefix and writes through ES.") {
  unsigned from = 8, to = 4, data = SELECTOR(ds);
  USE(gs, A), USE(es, B);
  __asm__ volatile("movsl %%gs:(%%esi), %%es:(%%edi)" : "+S"(from), "+D"(to) :: "memory");
  LOAD(es, data);
  show("copied", B[1]);
}
BEHAVIOUR("segment-lea", "LEA ignores the base of a segment prefix.") {
  unsigned address;
  USE(gs, A);
  __asm__ volatile(".byte 0x65; lea 0x40, %0" : "=r"(address));
  show("lea gs:0x40", address);
}
static void called(void) { show("called", 1); }
BEHAVIOUR("segment-indirect-call", "An indirect call finds its target through GS, as the system calls of glibc do.") {
  static action *table[5] = {[4] = called};
  USE(gs, table);
  __asm__ volatile("call *%%gs:0x10" ::: "eax", "ecx", "edx", "memory", "cc");
}
BEHAVIOUR("segment-pop", "Popping a selector loads its base, as moving one does.") {
  __asm__ volatile("push %0; pop %%gs" ::"r"(GDT(allocate(B))) : "memory");
  show("gs:0", PEEK(gs, 0));
}
BEHAVIOUR("segment-any-privilege", "A selector of a slot can be loaded into GS with any privilege bits.") {
  LOAD(gs, allocate(A) * 8);
  show("gs:0", PEEK(gs, 0));
}
BEHAVIOUR("segment-lsl", "LSL gives the limit of a slot in bytes.") {
  show("limit 0x123 in bytes", limit_in_bytes(put(ANY, A, 0x123, SEG32)));
  show("limit 0x123 in pages", limit_in_bytes(put(ANY, A, 0x123, SEG32 | PAGES)));
}
BEHAVIOUR("segment-verw", "A read-only slot passes VERR and fails VERW.") {
  unsigned selector = GDT(put(ANY, A, WHOLE, USUAL | READ_ONLY));
  show("verr", PASSES("verr", selector));
  show("verw", PASSES("verw", selector));
}
BEHAVIOUR("segment-expand-down", "An expand-down segment can be read above its limit.") {
  LOAD(gs, GDT(put(ANY, A, 3, SEG32 | EXPAND_DOWN)));
  show("gs:4", PEEK(gs, 4));
}
BEHAVIOUR("segment-load-cleared", "Loading the selector of a cleared slot raises SIGSEGV.") {
  long entry = allocate(A);
  clear(entry);
  expect_fault();
  LOAD(gs, GDT(entry));
}
BEHAVIOUR("segment-read-only-stack", "Loading a read-only slot into SS raises SIGSEGV.") {
  expect_fault();
  show("ss:0", PEEK_BORROWING(ss, GDT(put(ANY, A, WHOLE, USUAL | READ_ONLY))));
}
BEHAVIOUR("switch-gs", "GS keeps its selector and base while the thread sleeps.") {
  USE(gs, A);
  nap();
  show("gs", SELECTOR(gs)), show("gs:0", PEEK(gs, 0));
}

BEHAVIOUR("refresh-by-reload", "Loading the same selector again picks up the new contents of its slot.") {
  long entry = USE(gs, A);
  change(entry, B);
  LOAD(gs, GDT(entry));
  show("gs:0", PEEK(gs, 0));
}
BEHAVIOUR("refresh-both", "Every register that holds a slot follows its change.") {
  long entry = USE(gs, A);
  LOAD(fs, GDT(entry));
  change(entry, B);
  show("fs:0", PEEK(fs, 0)), show("gs:0", PEEK(gs, 0));
}
BEHAVIOUR("refresh-es", "ES follows a change of its slot at once.") {
  unsigned data = SELECTOR(ds);
  change(USE(es, A), B);
  unsigned word = PEEK(es, 0);
  LOAD(es, data);
  show("es:0", word);
}
BEHAVIOUR("refresh-ds", "DS follows a change of its slot at once.") {
  desc d = describe(allocate(A), B);
  unsigned word = __NR_set_thread_area;
  __asm__ volatile("push %%ds; mov %w2, %%ds; int $0x80; mov %%ds:0, %0; pop %%ds" : "+a"(word) : "b"(&d), "c"(GDT(d.entry)) : "memory");
  show("ds:0", word);
}
BEHAVIOUR("refresh-only-that-slot", "Setting one slot does not disturb a register that holds another.") {
  USE(gs, A);
  allocate(B);
  show("gs:0", PEEK(gs, 0));
}
BEHAVIOUR("refresh-cleared-fs", "FS becomes 0 when its slot is cleared, and the call succeeds.") {
  show("slot", clear(USE(fs, A)));
  show("fs", SELECTOR(fs));
}
BEHAVIOUR("refresh-hot-code", "Code that has already run many times sees a new base, so a translator may not build it in.") {
  long entry = USE(gs, A);
  for (volatile int round = 0; round < 2; round++) {
    unsigned word = 0;
    for (int i = 0; i < 100000; i++) word = PEEK(gs, 0);
    show("gs:0", word);
    change(entry, B);
    LOAD(gs, GDT(entry));
  }
}

BEHAVIOUR("segment-cpu-number", "The segment that gives the CPU's number is GDT entry 15 on a 64-bit kernel, and from 6.3 entry 28 on a 32-bit one.") {
  unsigned selector = GDT(first_slot() == 6 ? 28 : 15);
  show("readable", PASSES("verr", selector)), show("writable", PASSES("verw", selector));
}
