/* set-slot PID: fills slot 13 of a 64-bit process, which has no system call of its own for that. */
#include <asm/ldt.h>
#include <stdlib.h>
#include <sys/ptrace.h>
#include <sys/wait.h>

int main(int argc, char **argv) {
  pid_t pid = atoi(argv[1]);
  struct user_desc slot = {.base_addr = 0x12345000, .limit = 0xfff, .seg_32bit = 1};
  return ptrace(PTRACE_SEIZE, pid, 0, 0) || ptrace(PTRACE_INTERRUPT, pid, 0, 0) || waitpid(pid, 0, 0) != pid ||
         ptrace(PTRACE_SET_THREAD_AREA, pid, 13, &slot) || ptrace(PTRACE_DETACH, pid, 0, 0);
}
