// usage: generations COUNT WIDTH MIB. Each generation is WIDTH children, alive together, that each fill MIB of memory.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

int main(int argc, char **argv) {
  if (argc != 4) return 2;
  int count = atoi(argv[1]), width = atoi(argv[2]), ended = 0, gate[2], status;
  size_t size = (size_t)atoi(argv[3]) << 20;
  for (int generation = 0; generation < count; generation++) {
    if (pipe(gate)) return 1;
    for (int child = 0; child < width; child++) {
      if (fork() != 0) continue;
      char *volatile bytes = malloc(size + 1);
      memset(bytes, 1, size);
      close(gate[1]);
      _exit(read(gate[0], bytes, 1));
    }
    close(gate[0]);
    close(gate[1]);
    while (wait(&status) > 0) ended += status == 0;
  }
  printf("%d children ended\n", ended);
  return 0;
}
