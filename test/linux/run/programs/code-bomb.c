/* For i386. Each of some processes keeps writing new code and running it until it is hot. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

enum { AREA = 2 << 20, FUNCTION = 256, HOT_EVERY = 16 };

/* Adds `seed` to each of many words, `rounds` times: loop: addl $seed, n(%edx) ...; dec %eax; jnz loop; ret */
static void write_function(unsigned char *code, int seed) {
  unsigned char *at = code;
  for (int offset = 0; offset < 128; offset += 4) {
    *at++ = 0x81, *at++ = 0x42, *at++ = offset;
    memcpy(at, &seed, 4), at += 4;
  }
  *at++ = 0x48, *at++ = 0x0f, *at++ = 0x85;
  int back = code - (at + 4);
  memcpy(at, &back, 4), at += 4;
  *at = 0xc3;
}

static unsigned run_functions(int process, int passes) {
  unsigned char *area = mmap(0, AREA, PROT_READ | PROT_WRITE | PROT_EXEC, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  unsigned words[32] = {0}, expected = 0;
  for (int pass = 0; pass < passes; pass++) {
    for (int index = 0; index < AREA / FUNCTION; index++) write_function(area + index * FUNCTION, index + pass + process);
    for (int index = 0; index < AREA / FUNCTION; index++) {
      void __attribute__((regparm(2))) (*function)(int, unsigned *) = (void *)(area + index * FUNCTION);
      int rounds = index % HOT_EVERY ? 1 : 21000;
      function(rounds, words);
      expected += rounds * (index + pass + process);
    }
  }
  return words[31] - expected;
}

int main(int argc, char **argv) {
  int processes = atoi(argv[1]), gate[2], status, wrong = 0;
  if (pipe(gate)) return 1;
  for (int process = 0; process < processes; process++) {
    if (fork()) continue;
    unsigned error = run_functions(process, atoi(argv[2]));
    close(gate[1]);
    _exit(read(gate[0], &status, 1) || error);
  }
  close(gate[1]);
  while (wait(&status) > 0) wrong += status != 0;
  printf("%d of %d went wrong\n", wrong, processes);
}
