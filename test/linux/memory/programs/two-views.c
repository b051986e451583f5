/* Accesses that reach one page of a file in two ways at once. */
#include "harness.h"

#include <sys/uio.h>

static int file;

static char *view(void) {
  return mmap(0, PAGE, RW, MAP_SHARED, file, 0);
}

static char *view_of_new_file(void) {
  file = memfd_create("views", 0);
  ftruncate(file, PAGE);
  return strcpy(view(), "abcdefgh");
}

static void show_file_at(off_t position) {
  char text[9] = "";
  pread(file, text, 8, position);
  printf("at %d: %s\n", (int)position, text);
}

static void read_into_own_mapping(void) {
  char *page = view_of_new_file();
  pread(file, page + 100, 8, 0);
  show_file_at(100);
  preadv(file, (struct iovec[]){{page + 200, 3}, {page + 300, 5}}, 2, 0);
  show_file_at(200);
  show_file_at(300);
}

static void copy_between_views(void) {
  char *from = view_of_new_file();
  char *to = view() + 2000;
  size_t count = 1000;
  strcpy(from + 992, "the end");
#if defined __i386__ || defined __x86_64__
  __asm__ volatile("rep movsb" : "+S"(from), "+D"(to), "+c"(count) : : "memory");
#else
  memcpy(to, from, count);
#endif
  show_file_at(2000);
  show_file_at(2992);
}

int main(void) {
  read_into_own_mapping();
  copy_between_views();
}
