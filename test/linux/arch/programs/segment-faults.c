/* The processor's checks on an access through a TLS segment. QEMU makes none of them, so the manuals decide. */
#include "x86.h"

#define POKE(reg, offset) __asm__ volatile("movl $1, %%" #reg ":(%0)" ::"r"(offset) : "memory")

static void last_word(void) { LOAD(gs, GDT(put(-1, A, 7, SEG32))); show("last word", PEEK(gs, 4)); }
static void straddling_the_limit(void) { LOAD(gs, GDT(put(-1, A, 7, SEG32))); PEEK(gs, 5); }
static void past_the_limit(void) { LOAD(gs, GDT(put(-1, A, 7, SEG32))); PEEK(gs, 8); }
static void read_only(void) {
  LOAD(gs, GDT(put(-1, A, 0xfffff, USUAL | READ_ONLY)));
  show("read through read-only", PEEK(gs, 0));
  POKE(gs, 0);
}
static void below_expand_down(void) {
  LOAD(fs, GDT(put(-1, A, 3, SEG32 | EXPAND_DOWN)));
  show("above an expand-down limit", PEEK(fs, 4));
  PEEK(fs, 3);
}
static void null_gs(void) { LOAD(gs, 0); PEEK(gs, A); }
static void cleared_slot(void) {
  long entry = put(-1, A, 0xfffff, USUAL);
  LOAD(gs, GDT(entry));
  put(entry, 0, 0, EMPTY);
  PEEK(gs, A);
}

static void probe(void) {
  CASE(last_word); CASE(straddling_the_limit); CASE(past_the_limit); CASE(read_only); CASE(below_expand_down);
  CASE(null_gs); CASE(cleared_slot);
}
