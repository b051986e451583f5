/* Runs inside a virtual machine: `record-all LIST` runs the cases in LIST, which has a probe and a case on each line. */
#include <stdio.h>
#include <sys/utsname.h>
#include <sys/wait.h>
#include <unistd.h>

int main(int argc, char **argv) {
  struct utsname kernel;
  FILE *list = argc == 2 ? fopen(argv[1], "re") : NULL;
  if (!list || uname(&kernel)) return perror("record-all"), 1;
  setbuf(stdout, NULL);
  printf("%s %s\n", kernel.release, kernel.machine);

  char probe[100], name[100];
  while (fscanf(list, "%99s %99s", probe, name) == 2) {
    printf("== %s %s\n", probe, name);
    pid_t pid = fork();
    if (!pid) alarm(30), execl(probe, probe, name, NULL), _exit(127);
    waitpid(pid, NULL, 0);
  }
}
