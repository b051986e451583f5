/* Makes ptrace requests of the host's kernel on a stopped 64-bit child.
   Input lines are "request address entry base limit flags buffer", in hexadecimal; buffer 0 is sound, 1 read-only, 2 null.
   Output lines are the result and then the four words of the buffer. */
#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/ptrace.h>
#include <sys/wait.h>
#include <unistd.h>

int main(void) {
  pid_t child = fork();
  if (child == 0) {
    if (ptrace(PTRACE_TRACEME, 0, 0, 0) == 0) raise(SIGSTOP);
    _exit(1);
  }
  int status;
  if (waitpid(child, &status, 0) != child || !WIFSTOPPED(status)) return fputs("cannot trace a child\n", stderr), 1;

  unsigned *page = mmap(NULL, 4096, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  unsigned request, words[4], buffer;
  unsigned long address;
  while (scanf("%x %lx %x %x %x %x %x", &request, &address, words, words + 1, words + 2, words + 3, &buffer) == 7) {
    memcpy(page, words, sizeof words);
    if (buffer == 1) mprotect(page, 4096, PROT_READ);
    long result = ptrace(request, child, address, buffer == 2 ? NULL : page) ? -errno : 0;
    if (buffer == 1) mprotect(page, 4096, PROT_READ | PROT_WRITE);
    printf("%ld %x %x %x %x\n", result, page[0], page[1], page[2], page[3]);
  }
  return kill(child, SIGKILL);
}
