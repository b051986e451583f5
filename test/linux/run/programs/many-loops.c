/* many-loops COUNT: a small compiler for x86, which puts that many hot loops into one page, one after another. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { TURNS = 30000, ADDEND_AT = 8 };

int main(int argc, char **argv) {
  unsigned char loop[] = {
      0xb9, TURNS & 0xff, TURNS >> 8, 0, 0, /* mov $TURNS, %ecx */
      0x31, 0xc0,                           /* xor %eax, %eax */
      0x05, 0, 0, 0, 0,                     /* 1: add $addend, %eax */
      0xff, 0xc9,                           /* dec %ecx */
      0x75, 0xf7,                           /* jnz 1b */
      0xc3,                                 /* ret */
  };
  void *page = mmap(0, 4096, PROT_READ | PROT_WRITE | PROT_EXEC, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  unsigned count = atoi(argv[1]);
  unsigned right = 0;
  for (unsigned addend = 0; addend < count; addend++) {
    memcpy(loop + ADDEND_AT, &addend, sizeof addend);
    memcpy(page, loop, sizeof loop);
    right += ((unsigned (*)(void))page)() == addend * TURNS;
  }
  printf("%u right\n", right);
}
