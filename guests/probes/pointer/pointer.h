/* MIPS and m68k, where the thread area is one word. */
#pragma once
#include "../probe.h"

enum { FIRST = 0x11117000, SECOND = 0x22227000, GET_THREAD_AREA = 25, SET_THREAD_AREA = 26 };

#ifdef __mips__
/* Assembles exactly what is written, with no delay slots filled in. */
#define EXACTLY(code) ".set push; .set mips32r2; .set noreorder; .set noat; " code "; .set pop"

static inline long pointer(void) {
  register long v1 __asm__("$3");
  __asm__ volatile(EXACTLY("rdhwr %0, $29") : "=r"(v1));
  return v1;
}
#else
static inline long pointer(void) { return CALL(get_thread_area); }
#endif

static inline void point_at(long value) { require("set_thread_area", CALL(set_thread_area, value)); }
static inline void show_pointer(void) { show("pointer", pointer()); }
static inline void set_first(void) { point_at(FIRST); }
static inline void set_second(void) { point_at(SECOND); }
