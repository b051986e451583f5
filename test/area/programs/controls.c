/* arch_prctl's codes for cpuid and extended state, and the GDT entries that a program can see. */
#include "x86.h"

static void ask(long code, long argument) {
  show("code", code), show("argument", argument), show("result", sys(__NR_arch_prctl, code, argument, 0, 0));
}

static void fetch(long code) {
  volatile unsigned mask[2] = {7, 7};
  show("code", code), show("result", sys(__NR_arch_prctl, code, (long)mask, 0, 0));
  show("low", mask[0]), show("high", mask[1]);
}

static void probe(void) {
  ask(0x1011, 0), ask(0x1012, 0), ask(0x1012, 1), ask(0x1013, 0), ask(0x1003, 0), ask(0x1026, 0);
  for (long code = 0x1021; code <= 0x1025; code++) ask(code, 0), ask(code, 18), ask(code, 19), ask(code, 20);
  fetch(0x1021), fetch(0x1022), fetch(0x1024);

  for (unsigned selector = GDT(0); selector < GDT(32); selector += 8) {
    unsigned limit;
    unsigned char visible;
    __asm__ volatile("lsl %2, %0; setz %1" : "=r"(limit), "=q"(visible) : "r"(selector) : "cc");
    if (visible) show("selector", selector), show("limit", limit);
  }
}
