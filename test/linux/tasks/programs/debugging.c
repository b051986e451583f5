/* What strace and gdb ask of ptrace: stops at system calls, steps, events, and another process's memory. */
#include "harness.h"

#include <sys/ptrace.h>
#include <sys/uio.h>
#include <sys/user.h>

#ifdef __x86_64__
#define NUMBER orig_rax
#define RESULT rax
#define IP rip
#else
#define NUMBER orig_eax
#define RESULT eax
#define IP eip
#endif

static struct user_regs_struct registers;
static volatile int word = 5;

static pid_t traced(void (*body)(void), int options) {
  pid_t child = fork();
  if (!child) ptrace(PTRACE_TRACEME), kill(getpid(), SIGSTOP), body(), _exit(0);
  waitpid(child, 0, 0), ptrace(PTRACE_SETOPTIONS, child, 0, options);
  return child;
}

static void await(pid_t tid) {
  int status;
  waitpid(tid, &status, __WALL);
  printf("  status %#x\n", status);
  ptrace(PTRACE_GETREGS, tid, 0, &registers);
}
static void go(int request, pid_t tid, int signal) { ptrace(request, tid, 0, signal), await(tid); }
static long message(pid_t tid) {
  unsigned long value;
  return ptrace(PTRACE_GETEVENTMSG, tid, 0, &value), value;
}
static int code(pid_t tid) {
  siginfo_t info;
  return ptrace(PTRACE_GETSIGINFO, tid, 0, &info) ? -1 : info.si_code;
}

static void closing(void) { close(99), _exit(syscall(SYS_close, 98)); }
static void calls(void) {
  pid_t child = traced(closing, PTRACE_O_TRACESYSGOOD | PTRACE_O_TRACEEXIT);
  for (int edge = 0; edge < 3; edge++)
    go(PTRACE_SYSCALL, child, 0), SHOW(registers.NUMBER == SYS_close), SHOW(registers.RESULT), SHOW(code(child));
  registers.NUMBER = -1, registers.RESULT = 42, ptrace(PTRACE_SETREGS, child, 0, &registers);
  go(PTRACE_SYSCALL, child, 0), SHOW(registers.RESULT);
  go(PTRACE_CONT, child, 0), SHOW(message(child)), go(PTRACE_CONT, child, 0);
}

static void dozing(void) { usleep(400000); }
static void restarting(void) {
  pid_t child = traced(dozing, PTRACE_O_TRACESYSGOOD);
  go(PTRACE_SYSCALL, child, 0), ptrace(PTRACE_SYSCALL, child, 0, 0), settle(), kill(child, SIGWINCH);
  await(child), SHOW(registers.RESULT);
  for (int stop = 0; stop < 3; stop++) go(PTRACE_SYSCALL, child, 0);
  SHOW(registers.RESULT), go(PTRACE_SYSCALL, child, 0), go(PTRACE_DETACH, child, 0);
}

static void nothing(void) {}
static void trapping(void) { __asm__ volatile("int3; nop; nop; int3"); }
static void stepping(void) {
  handle(SIGUSR1, nothing, 0);
  pid_t child = traced(trapping, 0);
  go(PTRACE_CONT, child, 0), SHOW(code(child));
  long before = registers.IP;
  go(PTRACE_SINGLESTEP, child, 0), SHOW(registers.IP - before), SHOW(code(child));
  go(PTRACE_SINGLESTEP, child, SIGUSR1), SHOW(registers.IP == (long)nothing);
  SHOW(ptrace(PTRACE_PEEKUSER, child, &((struct user *)0)->u_debugreg[7], 0));
  kill(child, SIGKILL), await(child);
}

static void *idle(void *unused) { return 0; }
static void breeding(void) {
  mask(SIG_BLOCK, SIGCHLD), join(start(idle, 0)), waitpid(spawn(nothing), 0, 0);
  if (!vfork()) _exit(4);
  execl("/proc/self/exe", "debugging", "again", NULL);
}
static void following(void) {
  pid_t child = traced(breeding, PTRACE_O_TRACECLONE | PTRACE_O_TRACEFORK | PTRACE_O_TRACEVFORK |
                                     PTRACE_O_TRACEVFORKDONE | PTRACE_O_TRACEEXEC);
  for (int kind = 0; kind < 3; kind++) {
    go(PTRACE_CONT, child, 0);
    pid_t born = message(child);
    await(born), go(PTRACE_CONT, born, 0);
  }
  go(PTRACE_CONT, child, 0), go(PTRACE_CONT, child, 0), SHOW(message(child) == child), go(PTRACE_CONT, child, 0);
}

static void pausing(void) { for (;;) pause(); }
static void listening(void) {
  pid_t child = spawn(pausing);
  TRY(ptrace(PTRACE_SEIZE, child, 0, PTRACE_O_TRACESYSGOOD | PTRACE_O_TRACECLONE));
  kill(child, SIGSTOP), await(child), TRY(ptrace(PTRACE_LISTEN, child, 0, 0)), go(PTRACE_CONT, child, SIGSTOP);
  TRY(ptrace(PTRACE_LISTEN, child, 0, 0)), settle(), kill(child, SIGCONT), await(child);
  go(PTRACE_CONT, child, 0), kill(child, SIGKILL), await(child);
}

static void telling(void) { _exit(word); }
static void memory(void) {
  char path[40], *pages = map(2 * PAGE, PROT_READ, MAP_PRIVATE), buffer[16];
  munmap(pages + PAGE, PAGE);
  pid_t child = traced(telling, 0);
  sprintf(path, "/proc/%d/mem", child);
  int file = open(path, O_RDWR | O_LARGEFILE), value = 6;
  SHOW(pwrite64(file, &value, 4, (size_t)&word)), SHOW(pwrite64(file, "abcdefgh", 8, (size_t)pages + PAGE - 4));
  TRY(pread64(file, buffer, 4, (size_t)pages + PAGE));
  struct iovec local = {buffer, 16}, edge = {pages + PAGE - 4, 8}, own = {&value, 4}, other = {(void *)&word, 4};
  SHOW(process_vm_readv(child, &local, 1, &edge, 1, 0)), SHOW(buffer[3]);
  TRY(process_vm_writev(child, &local, 1, &edge, 1, 0)), TRY(process_vm_readv(child, &local, 1, &edge, 1, 1));
  value = 0, process_vm_readv(child, &own, 1, &other, 1, 0), value++, SHOW(process_vm_writev(child, &own, 1, &other, 1, 0));
  go(PTRACE_CONT, child, 0), SHOW(pread64(file, buffer, 4, (size_t)&word));
  TRY(process_vm_readv(child, &own, 1, &other, 1, 0));
}

int main(int count, char **words) {
  if (count == 1) CASE(calls), CASE(restarting), CASE(stepping), CASE(following), CASE(listening), CASE(memory);
}
