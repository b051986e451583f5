/* Threads, children and tracees. Threads wait by yielding, so that no case depends on futexes. */
#include "../probe.h"

static char stack[16384] __attribute__((aligned(16)));
static action *volatile task_body;
static volatile int thread_is_done, turn;
static long tracee;

void nothing(void) {}

void nap(void) {
  static const long time[2] = {0, 2000000};
  CALL(nanosleep, time);
}

static void task_main(void) {
  task_body();
  thread_is_done = 1;
  quit(0);
}

/* The child starts on a new stack, where it can only call task_main. */
static long raw_clone(long flags, char *top, long tls) {
#if defined __i386__
  long result;
  __asm__ volatile("int $0x80; test %%eax, %%eax; jnz 1f; call %P[main]; 1:"
                   : "=a"(result) : "a"(__NR_clone), "b"(flags), "c"(top), "d"(0), "S"(tls), "D"(0), [main] "i"(task_main) : "memory", "cc");
  return result;
#elif defined __x86_64__
  register long r10 __asm__("r10") = 0, r8 __asm__("r8") = tls;
  long result;
  __asm__ volatile("syscall; test %%eax, %%eax; jnz 1f; call %P[main]; 1:"
                   : "=a"(result) : "a"(__NR_clone), "D"(flags), "S"(top), "d"(0), "r"(r10), "r"(r8), [main] "i"(task_main) : "rcx", "r11", "memory", "cc");
  return result;
#elif defined __mips__
  register long v0 __asm__("$2") = __NR_clone, a0 __asm__("$4") = flags, a1 __asm__("$5") = (long)top,
                a2 __asm__("$6") = 0, a3 __asm__("$7") = tls;
  __asm__ volatile("syscall; bnez $2, 1f; jal %[main]; 1:" : "+r"(v0), "+r"(a3) : "r"(a0), "r"(a1), "r"(a2), [main] "i"(task_main)
                   : "$1", "$3", "$8", "$9", "$10", "$11", "$12", "$13", "$14", "$15", "$24", "$25", "hi", "lo", "memory");
  return a3 ? -v0 : v0;
#elif defined __m68k__
  register long d0 __asm__("d0") = __NR_clone, d1 __asm__("d1") = flags, d2 __asm__("d2") = (long)top,
                d3 __asm__("d3") = 0, d4 __asm__("d4") = 0, d5 __asm__("d5") = tls;
  __asm__ volatile("trap #0; tst.l %%d0; jne 1f; jsr %c[main]; 1:"
                   : "+d"(d0) : "d"(d1), "d"(d2), "d"(d3), "d"(d4), "d"(d5), [main] "i"(task_main) : "memory", "cc");
  return d0;
#endif
}

long spawn(long flags, long tls, action *body) {
  task_body = body, thread_is_done = 0;
  return raw_clone(flags, stack + sizeof stack - 32, tls);
}

static int await_child(long pid) {
  int status = 0;
  require("wait4", CALL(wait4, pid, &status));
  return status;
}

static void await_exit(long pid) {
  int signal = await_child(pid) & 0x7f;
  if (signal) show("child killed by signal", signal);
}

void await_thread(void) {
  while (!thread_is_done) CALL(sched_yield);
}

void run_task(long flags, long tls, action *body) {
  long pid = require("clone", spawn(flags, tls, body));
  if (flags & CLONE_THREAD) await_thread();
  else await_exit(pid);
}

void in_thread(action *body) { run_task(THREAD, 0, body); }

void in_child(action *body) {
  long pid = require("fork", CALL(fork));
  if (!pid) body(), quit(0);
  await_exit(pid);
}

void give_turn(int number) { turn = number; }

void await_turn(int number) {
  while (turn != number) CALL(sched_yield);
}

void start_tracee(action *before, action *after) {
  long pid = require("fork", CALL(fork));
  if (!pid) {
    long error = CALL(ptrace, PTRACE_TRACEME);
    if (error) quit(-error);
    before();
    send_self(SIGSTOP);
    after();
    quit(0);
  }
  int status = await_child(pid), code = status >> 8;
  if (code == EPERM || code == EACCES) skip("ptrace is not permitted here");
  if ((status & 0x7f) == 0) show("PTRACE_TRACEME", -code), finish();
  tracee = pid;
}

long trace(long request, long address, const void *data) { return CALL(ptrace, request, tracee, address, data); }

void finish_tracee(void) {
  require("PTRACE_CONT", trace(PTRACE_CONT, 0, 0));
  await_exit(tracee);
  tracee = 0;
}

void kill_tracee(void) {
  if (tracee) CALL(kill, tracee, SIGKILL), CALL(wait4, tracee);
}
