/* Switches between two thread areas, as a user-level scheduler does. */
#include "bench.h"
#include <sys/syscall.h>
#include <unistd.h>
#ifdef __i386__
#include <asm/ldt.h>
#elif defined __x86_64__
#include <asm/prctl.h>
#endif

static unsigned workload(unsigned repeats) {
  static unsigned areas[2];
  unsigned failures = 0;
#ifdef __i386__
  struct user_desc area = {.entry_number = -1, .limit = 0xfffff, .seg_32bit = 1, .limit_in_pages = 1, .useable = 1};
  for (unsigned i = 0; i < 1000 * repeats; i++) {
    area.base_addr = (unsigned)&areas[i % 2];
    failures += syscall(SYS_set_thread_area, &area) != 0;
  }
#elif defined __x86_64__
  for (unsigned i = 0; i < 1000 * repeats; i++) failures += syscall(SYS_arch_prctl, ARCH_SET_GS, &areas[i % 2]) != 0;
#else
#ifdef __m68k__
  void *own = (void *)syscall(SYS_get_thread_area);
#else
  void *own = __builtin_thread_pointer();
#endif
  for (unsigned i = 0; i < 1000 * repeats; i++) failures += syscall(SYS_set_thread_area, &areas[i % 2]) != 0;
  syscall(SYS_set_thread_area, own);
#endif
  return repeats - failures;
}
