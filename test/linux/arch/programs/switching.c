/* set_thread_area in a loop, as a user-level scheduler calls it, with everything that could notice in between. */
#include "x86.h"

static void repeat(desc *d, int times) {
  for (int i = 1; i <= times; i++) d->base = (unsigned)(i % 2 ? A : B), set(d);
}

static desc area = {-1, 0, 0xfffff, USUAL};

static void registers_follow(void) {
  unsigned wrong = 0;
  repeat(&area, 1);
  LOAD(gs, GDT(area.entry));
  LOAD(fs, GDT(put(-1, A + 3, 0xfffff, USUAL)));
  for (int i = 0; i < 100000; i++) {
    area.base = (unsigned)(A + i % 3), set(&area);
    wrong += PEEK(gs, 0) != A[i % 3] || PEEK(fs, 0) != A[3];
  }
  show("wrong", wrong);
}

static void in_child(void) { show("child sees", *(unsigned *)slot(area.entry).base); }
static void others_see_the_last(void) {
  repeat(&area, 100), show("read back", *(unsigned *)slot(area.entry).base);
  repeat(&area, 101);
  LOAD(fs, GDT(area.entry));
  show("loaded", PEEK(fs, 0));
  repeat(&area, 100), CASE(in_child);
  LOAD(es, GDT(area.entry));
  repeat(&area, 101), show("through es", PEEK(es, 0));
}

static void other_words_count(void) {
  repeat(&area, 100), area.limit = 5, set(&area), show("limit", slot(area.entry).limit);
  repeat(&area, 100), area.flags = CODE, show("code", set(&area));
  area.limit = area.base = 0, area.flags = EMPTY, set(&area), area.base = 8, show("empty but for its base", set(&area));
  area.base = 0, area.flags = SEG32, set(&area), area.entry++, set(&area), show("next slot", slot(area.entry).flags);
}

static void unmapped_meanwhile(void) {
  static desc page[256] __attribute__((aligned(4096)));
  page[0] = area, repeat(page, 100);
  sys(__NR_munmap, (long)page, sizeof page, 0, 0);
  show("unmapped", set(page));
}

static void probe(void) { CASE(registers_follow); CASE(others_see_the_last); CASE(other_words_count); CASE(unmapped_meanwhile); }
