/* Delivery, frames, masks, restarting, timers and stops. */
#include "harness.h"

#include <poll.h>
#include <sys/signalfd.h>

#include <ucontext.h>

static __thread int own = 7;
static volatile int count, seen;
static sigjmp_buf escape;
static int channel[2];

static void note(int signal) { count++, seen = own; }
static void tell(int signal) { printf("  handler: %s\n", sigabbrev_np(signal)); }
static void soon(void) { setitimer(ITIMER_REAL, &(struct itimerval){.it_value.tv_usec = 30000}, 0); }

static void describe(int signal, siginfo_t *info, ucontext_t *context) {
  sigset_t current;
  sigprocmask(SIG_BLOCK, 0, &current);
  SHOW(info->si_signo == signal && info->si_pid == getpid() && info->si_uid == getuid());
  SHOW(info->si_code == SI_QUEUE), SHOW(info->si_value.sival_int);
  SHOW(sigismember(&context->uc_sigmask, SIGUSR2)), SHOW(sigismember(&current, signal));
  sigaddset(&context->uc_sigmask, SIGWINCH);
}
static void information(void) {
  sigset_t after;
  handle(SIGUSR1, describe, SA_SIGINFO), mask(SIG_BLOCK, SIGUSR2);
  sigqueue(getpid(), SIGUSR1, (union sigval){42});
  sigprocmask(SIG_BLOCK, 0, &after);
  SHOW(sigismember(&after, SIGUSR1)), SHOW(sigismember(&after, SIGWINCH));
}

static void show_value(int signal, siginfo_t *info, void *context) { printf("  RTMIN+%d: %d\n", signal - SIGRTMIN, info->si_int); }
static void queueing(void) {
  sigset_t all, pending;
  sigfillset(&all), sigprocmask(SIG_BLOCK, &all, 0);
  handle(SIGHUP, note, 0), handle(SIGRTMIN, show_value, SA_SIGINFO), handle(SIGRTMIN + 1, show_value, SA_SIGINFO);
  for (int i = 0; i < 4; i++) raise(SIGHUP), sigqueue(getpid(), SIGRTMIN + (i & 1), (union sigval){i});
  raise(SIGBUS), sigpending(&pending), SHOW(sigismember(&pending, SIGBUS));
  handle(SIGBUS, SIG_IGN, 0), sigpending(&pending), SHOW(sigismember(&pending, SIGBUS));
  sigprocmask(SIG_UNBLOCK, &all, 0), SHOW(count);
  TRY(sigaction(SIGKILL, &(struct sigaction){0}, 0)), TRY(kill(getpid(), 200));
}

static void one_shot(void) { handle(SIGTERM, tell, SA_RESETHAND), raise(SIGTERM), raise(SIGTERM); }

static void caught(int signal, siginfo_t *info, void *context) {
  printf("  %s, code %d, offset %ld\n", sigabbrev_np(signal), info->si_code, (long)info->si_addr & (PAGE - 1));
  siglongjmp(escape, 1);
}
static void faults(void) {
  volatile char *pages = map(2 * PAGE, PROT_READ, MAP_PRIVATE);
  volatile char *empty = mmap(0, PAGE, RW, MAP_SHARED, fileno(tmpfile()), 0);
  volatile int zero = 0, ten = 10;
  munmap((char *)pages + PAGE, PAGE);
  handle(SIGSEGV, caught, SA_SIGINFO), handle(SIGBUS, caught, SA_SIGINFO);
  if (!sigsetjmp(escape, 1)) pages[12] = 1;
  if (!sigsetjmp(escape, 1)) count = pages[PAGE + 20];
  if (!sigsetjmp(escape, 1)) count = empty[8];
  count = ten / zero;
}

static void unprotect(int signal, siginfo_t *info, void *context) { mprotect((void *)((long)info->si_addr & -PAGE), PAGE, RW); }
static void repaired_fault(void) {
  volatile int *word = map(PAGE, PROT_NONE, MAP_PRIVATE);
  handle(SIGSEGV, unprotect, SA_SIGINFO);
  *word += 5, SHOW(*word);
}

static void blocked_fault(void) { handle(SIGSEGV, tell, 0), mask(SIG_BLOCK, SIGSEGV), *(volatile int *)16 = 0; }

static int recurse(volatile char *above) {
  volatile char room[1000] = {*above};
  return recurse(room) + room[0];
}
static void overflowed(int signal) {
  stack_t stack;
  sigaltstack(0, &stack), SHOW(stack.ss_flags == SS_ONSTACK), SHOW((char *)&stack - (char *)stack.ss_sp < 65536u);
  TRY(sigaltstack(&stack, 0)), _exit(0);
}
static void alternate_stack(void) {
  TRY(sigaltstack(&(stack_t){.ss_sp = channel, .ss_size = 8}, 0));
  TRY(sigaltstack(&(stack_t){.ss_sp = malloc(65536), .ss_size = 65536}, 0));
  handle(SIGSEGV, overflowed, SA_ONSTACK), recurse("");
}
static void no_room_for_a_frame(void) { handle(SIGSEGV, tell, 0), recurse(""); }

static void feed(int signal) { write(channel[1], "x", 1); }
static void restarting(void) {
  struct timespec left;
  char byte;
  pipe(channel);
  handle(SIGALRM, feed, SA_RESTART), soon(), TRY(read(channel[0], &byte, 1));
  handle(SIGALRM, note, 0), soon(), TRY(read(channel[0], &byte, 1));
  handle(SIGALRM, note, SA_RESTART), soon(), TRY(nanosleep(&(struct timespec){50}, &left)), SHOW(left.tv_sec / 10);
  soon(), TRY(pause());
  handle(SIGALRM, SIG_IGN, 0), soon(), TRY(usleep(60000));
}

static void waiting(void) {
  sigset_t set = mask(SIG_BLOCK, SIGALRM), none, after;
  sigemptyset(&none), handle(SIGALRM, tell, 0);
  soon(), TRY(sigsuspend(&none)), sigprocmask(SIG_BLOCK, 0, &after), SHOW(sigismember(&after, SIGALRM));
  TRY(sigtimedwait(&set, 0, &(struct timespec){0, 1000000}));
  soon(), SHOW(sigwaitinfo(&set, 0) == SIGALRM);
  alarm(100), SHOW(alarm(0));
}

/* The handler computes too, so the loop's registers survive only if the frame restores them. */
static void disturb(int signal) {
  volatile double value = count;
  seen = value * value / 3 + 0.5, count++;
}
static void computing(int flags) {
  volatile double step = 0.25;
  double sum = 0;
  unsigned steps = 0;
  count = 0, handle(SIGALRM, disturb, flags);
  setitimer(ITIMER_REAL, &(struct itimerval){{0, 2000}, {0, 2000}}, 0);
  while (count < 20) sum += step, steps++;
  setitimer(ITIMER_REAL, &(struct itimerval){0}, 0);
  SHOW(sum * 4 == steps);
}
static void registers_survive(void) { computing(0), computing(SA_SIGINFO); }

static void *spin(void *value) {
  own = (long)value, mask(SIG_UNBLOCK, SIGUSR1);
  while (!count) {}
  return 0;
}
static void spinning_thread(void) {
  handle(SIGUSR1, note, 0), mask(SIG_BLOCK, SIGUSR1);
  pthread_t thread = start(spin, (void *)11);
  pthread_kill(thread, SIGUSR1), join(thread), SHOW(seen);
  count = 0, thread = start(spin, (void *)12);
  kill(getpid(), SIGUSR1), join(thread), SHOW(seen);
}

static void notified(union sigval value) { seen = value.sival_int + own; }
static void timers(void) {
  sigset_t set = mask(SIG_BLOCK, SIGUSR2);
  struct sigevent event = {.sigev_notify = SIGEV_SIGNAL, .sigev_signo = SIGUSR2, .sigev_value = {5}};
  siginfo_t info;
  timer_t timer;
  timer_create(CLOCK_MONOTONIC, &event, &timer), timer_settime(timer, 0, &(struct itimerspec){{0, 5000000}, {0, 1}}, 0);
  settle(), settle(), sigwaitinfo(&set, &info), TRY(timer_delete(timer));
  SHOW(info.si_code == SI_TIMER), SHOW(info.si_int), SHOW(info.si_overrun > 3);
  event.sigev_notify = SIGEV_THREAD, event.sigev_notify_function = notified;
  timer_create(CLOCK_REALTIME, &event, &timer), timer_settime(timer, 0, &(struct itimerspec){.it_value.tv_nsec = 1000}, 0);
  while (!seen) sched_yield();
  SHOW(seen);
  handle(SIGPROF, note, 0), setitimer(ITIMER_PROF, &(struct itimerval){.it_value.tv_usec = 10000}, 0);
  while (!count) {}
  SHOW(clock() >= 5000);
}

static void sleeper(void) { SHOW(usleep(400000)); }
static void stopping(void) {
  pid_t child = spawn(sleeper);
  settle(), kill(child, SIGSTOP), show_wait(child, WUNTRACED);
  kill(child, SIGCONT), show_wait(child, WCONTINUED), show_wait(child, 0);
  child = spawn(sleeper);
  kill(child, SIGSTOP), show_wait(child, WUNTRACED), kill(child, SIGKILL), show_wait(child, 0);
}

static void broken_pipe(void) {
  pipe(channel), close(channel[0]);
  handle(SIGPIPE, SIG_IGN, 0), TRY(write(channel[1], "x", 1));
  handle(SIGPIPE, SIG_DFL, 0), TRY(write(channel[1], "x", 1));
}

static void read_as_a_file(void) {
  struct signalfd_siginfo got[3];
  sigset_t set = mask(SIG_BLOCK, SIGUSR1), children = mask(SIG_BLOCK, SIGCHLD);
  struct pollfd file = {signalfd(-1, &set, SFD_NONBLOCK), POLLIN};
  TRY(read(file.fd, got, sizeof got)), TRY(read(file.fd, got, 8)), TRY(signalfd(1, &set, 0)), SHOW(poll(&file, 1, 0));
  sigqueue(getpid(), SIGUSR1, (union sigval){42}), raise(SIGUSR1), SHOW(read(file.fd, got, sizeof got));
  SHOW(got[0].ssi_code == SI_TKILL), SHOW(got[1].ssi_signo == SIGUSR1), SHOW(got[1].ssi_int), SHOW(got[1].ssi_ptr);
  pid_t child = fork();
  if (!child) settle(), _exit(7);
  SHOW(signalfd(file.fd, &children, 0) == file.fd), SHOW(poll(&file, 1, -1)), SHOW(read(file.fd, got, sizeof got));
  SHOW(got[0].ssi_pid == child), SHOW(got[0].ssi_code), SHOW(got[0].ssi_status);
}

static void say_which(int signal) { printf("  %s\n", sigabbrev_np(signal)); }
static void processor_limit(void) {
  handle(SIGXCPU, say_which, 0), setrlimit(RLIMIT_CPU, &(struct rlimit){0, 1});
  for (struct rlimit limit = {0}; limit.rlim_cur == 0;) getrlimit(RLIMIT_CPU, &limit);
  for (setrlimit(RLIMIT_CPU, &(struct rlimit){0, 0});;) {}
}

int main(void) {
  CASE(information), CASE(queueing), CASE(one_shot), CASE(faults), CASE(repaired_fault), CASE(blocked_fault);
  CASE(alternate_stack), CASE(no_room_for_a_frame), CASE(restarting), CASE(waiting), CASE(registers_survive);
  CASE(spinning_thread), CASE(timers), CASE(stopping), CASE(broken_pipe), CASE(abort);
  CASE(read_as_a_file), CASE(processor_limit);
}
