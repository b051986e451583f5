/* A glibc program to drop on the page. Its first argument chooses how it behaves. */
#include <errno.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

__thread int request = 7;
/* A test overwrites this name in the symbol table. */
__thread int a_name_long_enough_to_be_replaced_by_markup = 1;

static pthread_barrier_t everyone;

static void *work(void *number) {
  request = 40 + (long)number;
  errno = ENOENT;
  pthread_barrier_wait(&everyone);
  for (;;) pause();
}

static void *nothing(void *unused) { return unused; }

int main(int argc, char **argv) {
  const char *mode = argc > 1 ? argv[1] : "";
  long workers = !strcmp(mode, "crash") && argc > 2 ? atoi(argv[2]) : 2;
  pthread_t thread;
  pthread_attr_t small;
  pthread_attr_init(&small);
  pthread_attr_setstacksize(&small, 1 << 17);
  pthread_barrier_init(&everyone, NULL, workers + 1);
  for (long number = 1; number <= workers; number++) pthread_create(&thread, &small, work, (void *)number);
  pthread_barrier_wait(&everyone);
  printf("request %d\n", request);

  if (!strcmp(mode, "crash")) *(volatile int *)0 = 0;
  if (!strcmp(mode, "markup")) puts("<img src=x onerror=alert(1)>\033[2J\u202e");
  if (!strcmp(mode, "spin")) {
    request = 99;
    for (puts("spinning");;) __asm__ volatile("");
  }
  if (!strcmp(mode, "flood"))
    for (;;) {
      pthread_create(&thread, &small, nothing, NULL);
      pthread_join(thread, NULL);
      printf("%0200d\n", 0);
    }
  if (!strcmp(mode, "read")) {
    char line[80];
    fputs(fgets(line, sizeof line, fopen(argv[2], "r")), stdout);
    printf("standard input %s\n", getchar() == EOF ? "is empty" : "has data");
  }
  if (!strcmp(mode, "exec")) {
    if (!fork()) execl(argv[0], argv[0], NULL);
    wait(NULL);
  }
  return 0;
}
