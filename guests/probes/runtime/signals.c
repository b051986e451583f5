#include "../probe.h"

#define TEXT(number) QUOTE(number)
#define QUOTE(number) #number

/* On MIPS and m68k the kernel supplies the code that a handler returns to. */
#if defined __i386__
__asm__("restorer: mov $" TEXT(__NR_rt_sigreturn) ", %eax; int $0x80");
#elif defined __x86_64__
__asm__("restorer: mov $" TEXT(__NR_rt_sigreturn) ", %eax; syscall");
#endif
extern action restorer;

long on_signal(int signal, handler *run) {
#if defined __mips__
  struct { long flags; handler *run; unsigned mask[4]; } how = {SA_SIGINFO, run};
#elif defined __m68k__
  struct { handler *run; long flags; action *restorer; unsigned mask[2]; } how = {run, SA_SIGINFO};
#else
  struct { handler *run; long flags; action *restorer; unsigned mask[2]; } how = {run, SA_SIGINFO | SA_RESTORER, restorer};
#endif
  return CALL(rt_sigaction, signal, &how, 0, sizeof how.mask);
}

long send_self(int signal) {
  long pid = CALL(getpid);
  return CALL(kill, pid, signal);
}

void in_handler(handler *run) {
  require("rt_sigaction", on_signal(SIGUSR1, run));
  require("kill", send_self(SIGUSR1));
}

static void report_fault(int signal, void *info, void *context) {
  show("fatal signal", signal);
  finish();
}

void expect_fault(void) {
  on_signal(SIGSEGV, report_fault), on_signal(SIGBUS, report_fault), on_signal(SIGILL, report_fault);
  show("set up", 1); /* An earlier crash must not pass for the fault. */
}
