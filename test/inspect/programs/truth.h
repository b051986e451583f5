/* Each thread prints where its variables are and what they hold: the truth that the inspector is held to. */
#define _GNU_SOURCE
#include <stdio.h>
#include <sys/syscall.h>
#include <unistd.h>

static inline void tell(const char *name, const void *address, size_t size) {
  printf("variable\t%ld\t%s\t%p\t", syscall(SYS_gettid), name, address);
  for (size_t i = 0; i < size; i++) printf("%02x", ((const unsigned char *)address)[i]);
  putchar('\n');
}

#define TELL(variable) tell(#variable, &variable, sizeof variable)

static inline void tell_thread(int id) {
  void *pointer;
#if defined __m68k__
  pointer = (void *)syscall(SYS_get_thread_area);
#else
  pointer = __builtin_thread_pointer();
#endif
  printf("thread\t%ld\t%d\t%p\n", syscall(SYS_gettid), id, pointer);
}
