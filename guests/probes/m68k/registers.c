/* glibc calls get_thread_area for every access to a thread-local variable, and saves few registers for it. */
#include "../pointer/pointer.h"

BEHAVIOUR("get-pointer-no-argument", "get_thread_area takes no argument, and writes nothing where d1 points.") {
  long word = 1;
  set_first();
  show("get", CALL(get_thread_area, &word)), show("word", word);
}
BEHAVIOUR("get-pointer-spares-registers", "get_thread_area returns the pointer in d0 and changes neither d1, a0 nor a1.") {
  set_first();
  register long d0 __asm__("d0") = __NR_get_thread_area, d1 __asm__("d1") = 1, a0 __asm__("a0") = 2, a1 __asm__("a1") = 3;
  __asm__ volatile("trap #0" : "+d"(d0), "+d"(d1), "+a"(a0), "+a"(a1));
  long after[] = {d0, d1, a0, a1};
  show("d0", after[0]), show("d1", after[1]), show("a0", after[2]), show("a1", after[3]);
}
