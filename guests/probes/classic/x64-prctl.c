/* A 64-bit program: ENOSYS by `syscall`, working calls by `int $0x80`, and how arch_prctl interferes. */
#include "../../include/bare.h"

static struct { unsigned entry, base, limit, flags; } d;
static unsigned A = 0xaaaa0000, B = 0xbbbb0000;
enum { SET_GS = 0x1001, SET_FS, GET_FS, GET_GS };

static long compat(int number) {
  int r;
  __asm__ volatile("int $0x80" : "=a"(r) : "a"(number), "b"(&d) : "r8", "r9", "r10", "r11", "memory");
  return r;
}
static long allocate(void *base) {
  d.entry = -1, d.base = (unsigned long)base, d.limit = 0xfffff, d.flags = 0x51;
  return compat(243) ?: d.entry;
}
static long arch(long code, long value) { return sys(__NR_arch_prctl, code, value, 0, 0); }
#define FS_SELECTOR ({ unsigned v; __asm__ volatile("mov %%fs, %0" : "=r"(v)); v & 0xffff; })
#define FS_WORD ({ unsigned v; __asm__ volatile("mov %%fs:0, %0" : "=r"(v) :: "memory"); v; })
#define LOAD_FS(entry) __asm__ volatile("mov %w0, %%fs" ::"r"((entry) * 8 + 3) : "memory")

static void entry_paths(void) {
  d.entry = 12;
  show("set by syscall", sys(205, (long)&d, 0, 0, 0));
  show("get by syscall", sys(211, (long)&d, 0, 0, 0));
  show("allocate by int 0x80", allocate(&A));
}
static void low_base(void) {
  show("SET_FS below 4 GiB", arch(SET_FS, (long)&A));
  show("fs selector", FS_SELECTOR);
  d.entry = 12, compat(244);
  show("slot 12 flags", d.flags);
  show("next allocation", allocate(&B));
}
static void high_base(void) {
  show("SET_FS above 4 GiB", arch(SET_FS, 1L << 40));
  show("fs selector", FS_SELECTOR);
  show("next allocation", allocate(&B));
  show("SET_FS non-canonical", arch(SET_FS, 1L << 60));
}
static void each_replaces_the_other(void) {
  long entry = allocate(&B);
  LOAD_FS(entry);
  show("fs:0 through the slot", FS_WORD);
  arch(SET_FS, (long)&A);
  show("fs:0 after SET_FS", FS_WORD);
  LOAD_FS(entry);
  show("fs:0 through the slot again", FS_WORD);
}

static void probe(void) { CASE(entry_paths); CASE(low_base); CASE(high_base); CASE(each_replaces_the_other); }
