/* For AddressSanitizer: threads that use the heap properly, and then whatever mistake the argument names. */
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static __thread char *kept;

static void *work(void *size) {
  kept = memset(malloc((size_t)size), 'x', (size_t)size);
  size_t length = strnlen(kept, (size_t)size);
  free(kept);
  return (void *)length;
}

int main(int argc, char **argv) {
  for (size_t size = 10; size <= 1000000; size *= 100) {
    pthread_t thread;
    void *length;
    pthread_create(&thread, 0, work, (void *)size), pthread_join(thread, &length);
    printf("%zu\n", (size_t)length);
  }
  fflush(stdout);
  if (argc > 1 && !strcmp(argv[1], "overflow")) return ((volatile char *)malloc(8))[8];
  if (argc > 1 && !strcmp(argv[1], "leak"))
    for (int i = 0; i < 10; i++) kept = malloc(24);
}
