/* ptrace between guests: attaching, stopping, and reading another thread's area. */
#include "harness.h"

#include <elf.h>
#include <sys/procfs.h>
#include <sys/ptrace.h>
#include <sys/uio.h>

enum { GET_THREAD_AREA = 25, SET_THREAD_AREA = 26 };

static __thread volatile long own = 1;
static volatile struct { pid_t tid; } *shared;

#ifdef __i386__
#include <asm/ldt.h>
static long thread_pointer(pid_t tid) {
  struct user_desc segment;
  long gs = ptrace(PTRACE_PEEKUSER, tid, 40, 0);
  return ptrace(GET_THREAD_AREA, tid, gs >> 3, &segment) ? -1 : segment.base_addr;
}
#elif defined __x86_64__
#include <asm/prctl.h>
static long thread_pointer(pid_t tid) {
  long pointer;
  return ptrace(PTRACE_ARCH_PRCTL, tid, &pointer, ARCH_GET_FS) ? -1 : pointer;
}
#else
static long thread_pointer(pid_t tid) {
  long pointer;
  return ptrace(GET_THREAD_AREA, tid, 0, &pointer) ? -1 : pointer;
}
#endif

static void *own_in(pid_t tid) {
  pid_t copy = fork();
  if (!copy) ptrace(PTRACE_TRACEME), raise(SIGSTOP);
  waitpid(copy, 0, 0);
  long offset = (long)&own - thread_pointer(copy);
  kill(copy, SIGKILL), waitpid(copy, 0, 0);
  return (void *)(thread_pointer(tid) + offset);
}

static void *worker(void *unused) {
  own = 22, shared->tid = gettid();
  while (own == 22) usleep(1000);
  return (void *)own;
}
static void two_threads(void) { _exit((long)join(start(worker, 0))); }
static void attaching(void) {
  shared = map(PAGE, RW, MAP_SHARED);
  pid_t child = spawn(two_threads);
  while (!shared->tid) sched_yield();
  pid_t tid = shared->tid;
  TRY(thread_pointer(tid)), TRY(ptrace(PTRACE_ATTACH, getpid(), 0, 0));
  TRY(ptrace(PTRACE_ATTACH, tid, 0, 0)), TRY(ptrace(PTRACE_ATTACH, tid, 0, 0)), show_wait(tid, __WALL);
  void *address = own_in(tid);
  SHOW(ptrace(PTRACE_PEEKDATA, tid, address, 0)), TRY(ptrace(PTRACE_PEEKDATA, tid, 16, 0));
  TRY(ptrace(SET_THREAD_AREA, tid, -1, 0)), TRY(ptrace(PTRACE_POKEDATA, tid, address, 33));
  TRY(ptrace(PTRACE_DETACH, tid, 0, 0)), show_wait(child, 0);
}

static void seizing(void) {
  char registers[1024];
  int channel[2];
  pipe(channel);
  pid_t child = fork();
  if (!child) _exit(read(channel[0], registers, 9));
  settle(), TRY(ptrace(PTRACE_SEIZE, child, 0, 0)), TRY(ptrace(PTRACE_GETREGS, child, 0, registers));
  TRY(ptrace(PTRACE_INTERRUPT, child, 0, 0)), show_wait(child, 0);
  TRY(ptrace(PTRACE_GETREGS, child, 0, registers)), TRY(ptrace(PTRACE_SETREGS, child, 0, registers));
  TRY(ptrace(PTRACE_CONT, child, 0, 0)), write(channel[1], "abc", 3), show_wait(child, 0);
}

static void signalled(void) {
  ptrace(PTRACE_TRACEME), raise(SIGUSR1), raise(SIGWINCH);
  execl("/proc/self/exe", "tracing", "again", NULL);
}
static void intercepting(void) {
  siginfo_t info;
  pid_t child = spawn(signalled);
  show_wait(child, 0), ptrace(PTRACE_GETSIGINFO, child, 0, &info), SHOW(info.si_signo == SIGUSR1 && info.si_pid == child);
  ptrace(PTRACE_CONT, child, 0, 0), show_wait(child, 0);
  ptrace(PTRACE_CONT, child, 0, SIGWINCH), show_wait(child, 0);
  ptrace(PTRACE_CONT, child, 0, SIGTERM), show_wait(child, 0);
}

int main(int count, char **words) {
  if (count == 1) CASE(attaching), CASE(seizing), CASE(intercepting);
}
