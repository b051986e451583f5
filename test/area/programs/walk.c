/* A seeded random walk through the i386 calls, selector loads, context switches, signals and forks.
   Each line is a step, its inputs and results, and then the selector and base of ES, FS and GS.
   test/area/walk.test.ts replays what real kernels printed. It reads through any segment, so it needs QEMU's lax checks. */
#include "x86.h"

#define STEPS 700
#define LANDMARKS 0x10000000 /* here and at twice this, a page whose words hold their own addresses */

static unsigned seed = 1, trap, error;
static char *end;

static unsigned below(unsigned n) { return ((seed = seed * 1103515245 + 12345) >> 8) % n; }
#define PICK(...) ({ static const unsigned all[] = {__VA_ARGS__}; all[below(sizeof all / 4)]; })

static void text(const char *s) { while (*s) *end++ = *s++; }
static void hex(unsigned value) {
  int shift = 28;
  while (shift && !(value >> shift)) shift -= 4;
  for (*end++ = ' '; shift >= 0; shift -= 4) *end++ = "0123456789abcdef"[value >> shift & 15];
}
static void put_desc(const desc *d) { hex(d->entry), hex(d->base), hex(d->limit), hex(d->flags); }

static unsigned first_slot;
static unsigned any_slot(void) { return first_slot + PICK(0, 0, 0, 1, 1, 1, 2, 2, 3, -1); }
static unsigned any_selector(void) {
  unsigned privilege = PICK(3, 3, 3, 3, 3, 3, 0, 1), kind = below(10);
  return (kind < 5 ? any_slot() * 8 : kind < 8 ? below(4) * 8 + 4 : below(18) * 8) + privilege;
}
static desc any_desc(unsigned entry) {
  if (!below(8)) return (desc){entry, 0, 0, PICK(EMPTY, EMPTY | LM, EMPTY | 0x100, 0, LM)};
  unsigned base = LANDMARKS + 4 * below(1024), limit = PICK(0, 0xfff, 0xfffff, 0x123456);
  return (desc){entry, base, limit, below(3) ? SEG32 | (below(1024) & ~(CODE | ABSENT)) : below(256)};
}

/* The fields of the frame that follow the handler's argument. Every faulting instruction is two bytes long. */
struct frame { unsigned signal, gs, fs, es, ds, general[8], trap, error, ip; };
static void on_fault(struct frame f) {
  volatile struct frame *saved = &f;
  trap = saved->trap, error = saved->error, saved->ip += 2;
}
__asm__(".text; restore: pop %eax; mov $119, %eax; int $0x80");
void restore(void);

#define TRY(code, selector) __asm__ volatile(code ::"a"(selector) : "edx", "memory")
static void load(void) {
  unsigned which = PICK(0, 0, 2, 4, 4, 5, 5), selector = any_selector();
  trap = error = 0;
  if (which == 0) TRY("mov %%eax, %%es", selector);
  if (which == 2) TRY("mov %%ss, %%edx; mov %%eax, %%ss; mov %%edx, %%ss", selector);
  if (which == 4) TRY("mov %%eax, %%fs", selector);
  if (which == 5) TRY("mov %%eax, %%gs", selector);
  text("load"), hex(which), hex(selector), text(" ="), hex(trap), hex(error);
}

static void query(void) {
  unsigned selector = any_selector(), rights = 0, limit = 0;
  unsigned char readable, writable;
  __asm__ volatile("lar %4, %0; lsl %4, %1; verr %w4; setz %2; verw %w4; setz %3"
                   : "+&r"(rights), "+&r"(limit), "=m"(readable), "=m"(writable) : "r"(selector) : "cc");
  text("query"), hex(selector), text(" ="), hex(rights & 0xf0ff00), hex(limit), hex(readable), hex(writable);
}

static void set_slot(void) {
  desc d = any_desc(below(4) ? any_slot() : -1);
  text("set"), put_desc(&d), text(" ="), hex(set(&d)), hex(d.entry);
}

static void get_slot(void) {
  desc d = {any_slot(), 1, 2, 3};
  text("get"), hex(d.entry), text(" ="), hex(get(&d)), put_desc(&d);
}

static void write_ldt(void) {
  unsigned function = PICK(1, 0x11, 0x11);
  desc d = any_desc(PICK(0, 0, 1, 1, 2, 2, 8192));
  text("write-ldt"), hex(function), put_desc(&d), text(" ="), hex(sys(__NR_modify_ldt, function, (long)&d, 16, 0));
}

static void read_ldt(void) {
  static unsigned table[64];
  unsigned function = PICK(0, 0, 0, 2, 3), size = PICK(0, 13, 24, 256);
  for (int i = 0; i < 6; i++) ((volatile unsigned *)table)[i] = 0x11111111;
  text("read-ldt"), hex(function), hex(size), text(" ="), hex(sys(__NR_modify_ldt, function, (long)table, size, 0));
  for (int i = 0; i < 6; i++) hex(table[i]);
}

static void nap(void) {
  long time[2] = {0, 3000000};
  sys(__NR_nanosleep, (long)time, 0, 0, 0);
  text("sleep =");
}

/* The walk goes on in the child. */
static void descend(void) {
  desc d = any_desc(below(8) ? any_slot() : -1);
  text("clone"), put_desc(&d), text(" =");
  long pid = clone_with(&d);
  if (pid > 0) reap(pid), quit(0);
  hex(pid);
}

/* A base is either 0 or in the first page of landmarks, so this offset lands in one of the two. */
#define BASE(reg) (SELECTOR(reg) > 3 ? PEEK(reg, LANDMARKS) - LANDMARKS : 0)

static void map_landmarks(unsigned address) {
  unsigned arguments[] = {address, 4096, 3, 0x32, -1, 0};
  volatile unsigned *words = (unsigned *)sys(__NR_mmap, (long)arguments, 0, 0, 0);
  for (unsigned i = 0; i < 1024; i++) words[i] = address + 4 * i;
}

static void probe(void) {
  static void (*const steps[])(void) = {set_slot, set_slot, set_slot, set_slot, load, load, load, load, load,
                                        get_slot, write_ldt, write_ldt, read_ldt, query, query, nap, descend};
  long action[] = {(long)on_fault, 0, 0x04000000, (long)restore};
  sys(__NR_sigaction, 7, (long)action, 0, 0), sys(__NR_sigaction, 11, (long)action, 0, 0);
  map_landmarks(LANDMARKS), map_landmarks(2 * LANDMARKS);
  first_slot = put(-1, 0, 0, EMPTY);

  /* Printing may sleep, which would freshen stale registers, so the log is written at the end. */
  static char log[STEPS * 120];
  end = log;
  for (int i = 0; i < STEPS; i++) {
    steps[below(sizeof steps / sizeof *steps)]();
    text(" |"), hex(SELECTOR(es)), hex(BASE(es)), hex(SELECTOR(fs)), hex(BASE(fs)), hex(SELECTOR(gs)), hex(BASE(gs));
    text("\n");
  }
  for (char *next = log; next < end;) next += sys(__NR_write, 1, (long)next, end - next, 0);
}
