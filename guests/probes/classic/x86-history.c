/* What changed between kernel releases: the manual page's BUGS section, measured. */
#include "../../include/x86.h"

static void is_taken(const char *name, unsigned flags) {
  long first = put(-1, 0, 0, flags);
  show(name, first < 0 ? first : put(-1, A, 0xfffff, USUAL) != first);
}
static void empty_with_lm(void) { is_taken("empty with lm set occupies a slot", EMPTY | LM); }
static void empty_with_padding(void) { is_taken("empty with other padding set occupies a slot", EMPTY | 0xffffff00); }
static void all_zero(void) { is_taken("all-zero occupies a slot", 0); }
static void all_zero_read_back(void) { show("all-zero reads back with flags", slot(put(-1, 0, 0, 0)).flags); }
static void kinds(void) {
  show("16-bit", put(-1, A, 1, USEABLE));
  show("code", put(-1, A, 1, SEG32 | CODE));
  show("not present", put(-1, A, 1, SEG32 | ABSENT));
}
static void access_rights(void) {
  unsigned rights = 0, selector = GDT(put(-1, A, 0xfffff, USUAL));
  __asm__ volatile("lar %1, %0" : "+r"(rights) : "r"(selector) : "cc");
  show("lar", rights & 0xf0ff00);
}
static void stale_until_switch(void) {
  long e = put(-1, A, 0xfffff, USUAL), nap[2] = {0, 20000000};
  LOAD(fs, GDT(e));
  sys(__NR_nanosleep, (long)nap, 0, 0, 0);
  put(e, B, 0xfffff, USUAL);
  unsigned at_once = PEEK(fs, 0);
  sys(__NR_nanosleep, (long)nap, 0, 0, 0);
  show("fs:0 right after its slot changed", at_once);
  show("fs:0 after sleeping", PEEK(fs, 0));
}
/* Two processes hold different bases in one slot; the child hands the CPU straight to the parent. */
static void es_across_a_switch(void) {
  int pipes[2];
  char byte;
  long e = put(-1, A, 0xfffff, USUAL), data = SELECTOR(ds);
  sys(__NR_pipe, (long)pipes, 0, 0, 0);
  long pid = sys(__NR_fork, 0, 0, 0, 0);
  if (!pid) {
    long nap[2] = {0, 50000000};
    put(e, B, 0xfffff, USUAL);
    sys(__NR_nanosleep, (long)nap, 0, 0, 0);
    sys(__NR_write, pipes[1], (long)"x", 1, 0);
    for (;;) sys(__NR_sched_yield, 0, 0, 0, 0);
  }
  LOAD(es, GDT(e));
  sys(__NR_read, pipes[0], (long)&byte, 1, 0);
  unsigned seen = SELECTOR(es) ? PEEK(es, 0) : 0;
  LOAD(es, data);
  sys(__NR_kill, pid, 9, 0, 0), reap(pid);
  show("es:0 after a switch from another task", seen);
}

static void probe(void) {
  CASE(empty_with_lm); CASE(empty_with_padding); CASE(all_zero); CASE(all_zero_read_back); CASE(kinds);
  CASE(access_rights); CASE(stale_until_switch); CASE(es_across_a_switch);
}
