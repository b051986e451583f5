/* Shared by the i386 and x86-64 cases. A and B are arrays whose words name themselves: 0xaaaa0000, 0xaaaa0001... */
#pragma once
#include "../probe.h"

#include "../../include/x86.h"
#include <asm/ptrace.h>
#include <asm/sigcontext.h>
#include <asm/ucontext.h>

enum { ANY = -1, WHOLE = 0xfffff };

#define POKE(reg, offset, value) __asm__ volatile("movl %1, %%" #reg ":(%0)" ::"r"(offset), "r"(value) : "memory")
#define PASSES(instruction, selector) ({ unsigned char yes_; \
  __asm__ volatile(instruction " %w1; setz %0" : "=q"(yes_) : "r"(selector) : "cc"); yes_; })
#define FRAME(context) (((struct ucontext *)(context))->uc_mcontext)

static inline desc describe(int entry, void *base) { return (desc){entry, (unsigned long)base, WHOLE, USUAL}; }

/* Addresses depend on the build, so reports give their names: 0xaaaa for A, 0xbbbb for B. */
static inline long named(unsigned long address) {
  return address == (unsigned long)A ? 0xaaaa : address == (unsigned long)B ? 0xbbbb : address;
}

#ifdef __i386__
static inline long allocate(void *base) { return require("set_thread_area", put(ANY, base, WHOLE, USUAL)); }
static inline void change(int entry, void *base) { require("set_thread_area", put(entry, base, WHOLE, USUAL)); }
static inline long clear(int entry) { return put(entry, 0, 0, EMPTY); }
static inline long base_of(int entry) { return named(slot(entry).base); }
static inline int first_slot(void) { return get(&(desc){6}) == 0 ? 6 : 12; }

/* Allocates a slot, loads it into a register and gives its number. */
#define USE(reg, base) ({ long entry_ = allocate(base); LOAD(reg, GDT(entry_)); entry_; })
#else
static inline int first_slot(void) { return 12; }
#endif

/* Room for `size` bytes just before an unmapped page. */
static inline void *before_hole(int size) {
  static char pages[8192] __attribute__((aligned(4096)));
  require("munmap", CALL(munmap, pages + 4096, 4096));
  return pages + 4096 - size;
}

/* A copy that the kernel cannot write to. A case may make only one. */
static inline desc *read_only(desc original) {
  static desc page[256] __attribute__((aligned(4096)));
  page[0] = original;
  require("mprotect", CALL(mprotect, page, 4096, 1));
  return page;
}
