/* For programs that drive builds of crash.c inside a virtual machine, which has no shell. */
#define _GNU_SOURCE
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

struct child {
  pid_t pid;
  char pid_text[16];
  int input;
  FILE *output;
};

/* Enters ROOT, runs its "crash" with that root, and passes on what it prints until it is ready. */
static inline struct child start(const char *root) {
  int input[2], output[2];
  if (chdir(root) || pipe(input) || pipe(output)) exit(1);
  puts("case");
  struct child child = {.pid = fork(), .input = input[1], .output = fdopen(output[0], "r")};
  if (!child.pid) {
    dup2(input[0], 0);
    dup2(output[1], 1);
    if (!chroot(".")) execle("/crash", "/crash", "wait", NULL, (char *[]){"MALLOC_ARENA_MAX=1", NULL});
    _exit(127);
  }
  close(output[1]);
  sprintf(child.pid_text, "%d", child.pid);
  for (char line[256]; fgets(line, sizeof line, child.output);) {
    fputs(line, stdout);
    if (!strcmp(line, "ready\n")) return child;
  }
  exit(1);
}

static inline void run(char *const command[]) {
  pid_t pid = fork();
  if (!pid) _exit(execv(command[0], command));
  waitpid(pid, 0, 0);
}
