/* MIPS and m68k: the thread pointer through clone, ptrace and exec, and rdhwr of other registers. */
#include "bare.h"

#ifdef __mips__
#define RDHWR(number) ({ register long v __asm__("$9") = 0x55; \
  __asm__ volatile(".word 0x7c09003b | (" #number " << 11)" : "+r"(v)); v; })
static long pointer(void) { return RDHWR(29); }
static long clone_with(long tls) { return sys(__NR_clone, 0x80000 | 18, 0, 0, tls); }
#else
static long pointer(void) { return sys(__NR_get_thread_area, 0, 0, 0, 0); }
static long clone_with(long tls) {
  register long d0 __asm__("d0") = __NR_clone, d1 __asm__("d1") = 0x80000 | 17, d2 __asm__("d2") = 0, d5 __asm__("d5") = tls;
  __asm__ volatile("trap #0" : "+d"(d0) : "d"(d1), "d"(d2), "d"(d5) : "memory");
  return d0;
}
#endif

static void probe(void) {
  static const char *const argv[] = {"/job/pointer-life", 0};
  if (pointer() == 0x4000) return show("after exec", pointer());

  sys(__NR_set_thread_area, (long)0xfedcba9887654321ull, 0, 0, 0);
  show("pointer", pointer());
#ifdef __mips__
  show("rdhwr $7 leaves", RDHWR(7));
#endif
  long pid = clone_with((long)0x1122334499aabbccull), value = 0;
  if (!pid) sys(__NR_ptrace, 0, 0, 0, 0), sys(__NR_kill, sys(__NR_getpid, 0, 0, 0, 0), 10, 0, 0), quit(0);
  sys(__NR_wait4, pid, 0, 0, 0);
  show("ptrace get", sys(__NR_ptrace, 25, pid, 99, (long)&value));
  show("child's pointer", value);
  show("ptrace get to NULL", sys(__NR_ptrace, 25, pid, 0, 0));
  show("ptrace set", sys(__NR_ptrace, 26, pid, 0, (long)&value));
#ifdef __mips__
  static unsigned long long wide;
  show("ptrace 0xc4", sys(__NR_ptrace, 0xc4, pid, 0, (long)&wide));
  show("its upper half", (unsigned)(wide >> 32));
#endif
  sys(__NR_kill, pid, 9, 0, 0);
  sys(__NR_set_thread_area, 0x4000, 0, 0, 0);
  sys(__NR_execve, (long)argv[0], (long)argv, 0, 0);
}
