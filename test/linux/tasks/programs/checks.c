/* Which error wins, and what an ordinary user may do, in the calls about processes, scheduling, signals and time. */
#include "harness.h"

#include <limits.h>
#include <linux/futex.h>
#include <stdint.h>
#include <sys/prctl.h>
#include <sys/ptrace.h>
#include <sys/sysinfo.h>

#ifdef __LP64__
#define SYS_futex_time64 SYS_futex
#define SYS_clock_gettime64 SYS_clock_gettime
#define SYS_clock_settime64 SYS_clock_settime
#define SYS_clock_nanosleep_time64 SYS_clock_nanosleep
#endif

enum { INIT = 1, NOBODY = 32000, BAD = 16, CLONE3 = SYS_clone3, FUTEX = SYS_futex_time64 };
enum { GET_TIME = SYS_clock_gettime64, SET_TIME = SYS_clock_settime64, SLEEP = SYS_clock_nanosleep_time64 };
#define CALL(name, ...) syscall(SYS_##name, ##__VA_ARGS__)

static struct sched_param zero, one = {1};
static struct { int64_t seconds, nanoseconds; } moment = {0, 1000}, malformed = {0, 1000000000}, reading;

static void nothing(void) {}
static void linger(void) { pause(); }
static pid_t zombie(void) {
  siginfo_t info;
  pid_t pid = spawn(nothing);
  waitid(P_PID, pid, &info, WEXITED | WNOWAIT);
  return pid;
}

enum { FLAGS, PIDFD, CHILD_TID, PARENT_TID, SIGNAL, STACK, STACK_SIZE, TLS, IDS, ID_COUNT, CGROUP, BEYOND };
static long clone3(uint64_t flags, int size, int field, uint64_t value, int other_field, uint64_t other_value) {
  uint64_t args[12] = {[FLAGS] = flags, [SIGNAL] = SIGCHLD};
  args[other_field] |= other_value, args[field] = field ? value : flags;
  long result = syscall(CLONE3, args, size);
  if (result == 0) _exit(0);
  return result;
}
static void cloning(void) {
  static int wanted[] = {NOBODY, NOBODY}, none;
  TRY(clone3(0, 63, 0, 0, 0, 0)), TRY(clone3(0, 64, 0, 0, 0, 0)), TRY(clone3(0, PAGE + 1, 0, 0, 0, 0));
  TRY(syscall(CLONE3, BAD, 64)), TRY(clone3(0, 96, BEYOND, 1, 0, 0)), TRY(clone3(0, 96, CGROUP, 5, 0, 0));
  TRY(clone3(CLONE_FS | CLONE_NEWNS, 88, 0, 0, 0, 0)), TRY(clone3(CLONE_FS | CLONE_NEWUSER, 88, 0, 0, 0, 0));
  TRY(clone3(CLONE_NEWNS, 88, 0, 0, 0, 0)), TRY(clone3(CLONE_NEWPID, 88, 0, 0, 0, 0));
  TRY(clone3(CLONE_SIGHAND, 88, 0, 0, 0, 0)), TRY(clone3(CLONE_THREAD, 88, SIGNAL, 0, 0, 0));
  TRY(clone3(CLONE_DETACHED, 88, 0, 0, 0, 0)), TRY(clone3(SIGCHLD, 88, 0, 0, 0, 0)), TRY(clone3(4ull << 32, 88, 0, 0, 0, 0));
  TRY(clone3(CLONE_PARENT, 88, 0, 0, 0, 0)), TRY(clone3(CLONE_VM | CLONE_SIGHAND | 1ull << 32, 88, 0, 0, 0, 0));
  TRY(clone3(0, 88, SIGNAL, 200, 0, 0)), TRY(clone3(0, 88, SIGNAL, 1ull << 32 | SIGCHLD, 0, 0));
  TRY(clone3(0, 88, STACK, PAGE, 0, 0)), TRY(clone3(0, 88, STACK_SIZE, PAGE, 0, 0));
  TRY(clone3(CLONE_PIDFD, 88, PIDFD, BAD, 0, 0)), TRY(clone3(CLONE_PIDFD | CLONE_PARENT_SETTID, 88, PIDFD, BAD, PARENT_TID, BAD));
  TRY(clone3(0, 88, ID_COUNT, 1, 0, 0)), TRY(clone3(0, 88, IDS, (uintptr_t)wanted, 0, 0)), TRY(clone3(0, 88, IDS, BAD, ID_COUNT, 1));
  TRY(clone3(0, 88, IDS, (uintptr_t)wanted, ID_COUNT, 1)), TRY(clone3(0, 88, IDS, (uintptr_t)wanted, ID_COUNT, 2));
  TRY(clone3(0, 88, IDS, (uintptr_t)&none, ID_COUNT, 1)), TRY(clone3(0, 88, IDS, BAD, ID_COUNT, 33));
  TRY(clone3(2ull << 32, 80, 0, 0, 0, 0)), TRY(clone3(2ull << 32, 88, CGROUP, 1u << 31, 0, 0));
}

static void about(const char *whom, pid_t id) {
  unsigned long cpus = 1;
  struct sched_param parameters;
  struct timespec slice;
  struct rlimit64 limit;
  void *list[2];
  siginfo_t info = {.si_code = SI_QUEUE};
  printf(" %s\n", whom);
  TRY(sched_getscheduler(id)), TRY(sched_getparam(id, &parameters)), TRY(sched_rr_get_interval(id, &slice));
  TRY(sched_setscheduler(id, SCHED_OTHER, &zero)), TRY(sched_setparam(id, &zero)), TRY(sched_setparam(id, &one));
  TRY(CALL(sched_setparam, id, BAD)), TRY(CALL(sched_getparam, id, 0)), TRY(sched_setscheduler(id, -1, &zero));
  TRY(CALL(sched_getaffinity, id, sizeof cpus, &cpus)), TRY(CALL(sched_setaffinity, id, sizeof cpus, &cpus));
  TRY(CALL(getpriority, PRIO_PROCESS, id)), TRY(setpriority(PRIO_PROCESS, id, 1));
  TRY(getpgid(id)), TRY(getsid(id)), TRY(prlimit64(id, RLIMIT_CORE, 0, &limit)), TRY(CALL(prlimit64, id, 99, BAD, 0));
  TRY(CALL(get_robust_list, id, list, list + 1));
  TRY(CALL(tkill, id, 0)), TRY(CALL(tkill, id, 999)), TRY(CALL(tgkill, id, id, 0));
  TRY(CALL(rt_sigqueueinfo, id, 0, &info)), TRY(CALL(rt_sigqueueinfo, id, 999, &info)), TRY(CALL(rt_sigqueueinfo, id, 999, BAD));
  if (id > 0) TRY(kill(id, 0)), TRY(kill(id, 999)), TRY(syscall(GET_TIME, ~id << 3 | 2, &reading));
}
static void other_ids(void) {
  about("negative", -5), about("init", INIT), about("nobody", NOBODY), about("zombie", zombie());
  TRY(ptrace(PTRACE_ATTACH, INIT, 0, 0));
}

static void show_policy(void) { SHOW(sched_getscheduler(0)); }
static void policies(void) {
  TRY(sched_setscheduler(0, SCHED_FIFO, &one)), TRY(sched_setscheduler(0, SCHED_FIFO, &zero));
  TRY(sched_setscheduler(0, 4, &zero)), TRY(sched_setscheduler(0, 6, &zero)), SHOW(sched_get_priority_max(6));
  TRY(sched_setscheduler(0, SCHED_BATCH | SCHED_RESET_ON_FORK, &zero)), show_policy(), show_wait(spawn(show_policy), 0);
  TRY(sched_setscheduler(0, SCHED_BATCH, &zero)), TRY(sched_setparam(0, &zero));
  TRY(sched_setscheduler(0, SCHED_IDLE | SCHED_RESET_ON_FORK, &zero));
  TRY(sched_setscheduler(0, SCHED_OTHER | SCHED_RESET_ON_FORK, &zero));
  setpgid(0, 0);
  pid_t child = spawn(linger);
  TRY(setpriority(PRIO_PGRP, 0, 5)), SHOW(getpriority(PRIO_PROCESS, child)), TRY(setpriority(PRIO_PROCESS, child, 99));
  SHOW(getpriority(PRIO_PROCESS, child)), SHOW(getpriority(PRIO_PGRP, 0)), TRY(setpriority(PRIO_PGRP, 0, 7)), SHOW(nice(0));
  TRY(CALL(getpriority, PRIO_PGRP, NOBODY)), TRY(CALL(getpriority, PRIO_USER, 77)), TRY(CALL(getpriority, -1, 0));
  kill(child, SIGKILL);
}

static void barriers(void) { TRY(CALL(membarrier, 8, 0)), TRY(CALL(membarrier, 16, 0)), TRY(CALL(membarrier, 8, 0)), TRY(CALL(membarrier, 8, 1)); }

static void *regroup_self(void *unused) { return TRY(setpgid(gettid(), 0)), unused; }
static void stop_at_terminal(void) { setsid(), raise(SIGTSTP), raise(SIGTTIN), puts("  went on"); }
static void stop_in_own_group(void) { setpgid(0, 0), raise(SIGSTOP); }
static void abandon_stopped_child(void) { waitpid(spawn(stop_in_own_group), 0, WUNTRACED); }
static void abandon_in_new_session(void) { setsid(), abandon_stopped_child(); }
static void groups(void) {
  siginfo_t info;
  TRY(setpgid(-5, 0)), TRY(setpgid(INIT, 0)), TRY(setpgid(0, NOBODY)), join(start(regroup_self, 0));
  show_wait(spawn(stop_at_terminal), WUNTRACED);
  TRY(prctl(PR_SET_CHILD_SUBREAPER, 1)), show_wait(spawn(abandon_in_new_session), 0), show_wait(-1, 0);
  TRY(waitpid(INT_MIN, 0, 0)), TRY(waitid(P_PID, zombie(), &info, WSTOPPED)), TRY(waitid(3, 99, &info, WEXITED));
}

static void signals(void) {
  struct sigaction action = {.sa_handler = SIG_IGN, .sa_flags = SA_RESTART | 0x400};
  sigaction(SIGUSR1, &action, 0), sigaction(SIGUSR1, 0, &action), SHOW(action.sa_flags & (SA_RESTART | 0x400));
  mask(SIG_BLOCK, SIGRTMIN), setrlimit(RLIMIT_SIGPENDING, &(struct rlimit){0, 0});
  TRY(sigqueue(getpid(), SIGRTMIN, (union sigval){0})), TRY(kill(getpid(), SIGRTMIN));
}

static void *spin(void *unused) { for (;;) {} }
static void clocks(void) {
  TRY(syscall(SET_TIME, CLOCK_MONOTONIC, &moment)), TRY(syscall(SET_TIME, 99, &moment)), TRY(syscall(SET_TIME, CLOCK_REALTIME, BAD));
  TRY(syscall(SET_TIME, CLOCK_REALTIME, &malformed)), TRY(syscall(SET_TIME, CLOCK_REALTIME, &moment));
  TRY(syscall(SET_TIME, CLOCK_THREAD_CPUTIME_ID, &moment)), TRY(syscall(SET_TIME, -6, &moment));
  TRY(CALL(settimeofday, BAD, 0)), TRY(CALL(settimeofday, &(long[]){1, -1}, 0)), TRY(CALL(settimeofday, 0, BAD));
  TRY(syscall(GET_TIME, -5, &reading)), TRY(syscall(GET_TIME, 99, BAD));
  TRY(syscall(SLEEP, CLOCK_MONOTONIC_RAW, 0, BAD, 0)), TRY(syscall(SLEEP, CLOCK_REALTIME_COARSE, 0, &moment, 0));
  TRY(syscall(SLEEP, CLOCK_THREAD_CPUTIME_ID, 0, &moment, 0)), TRY(syscall(SLEEP, -2, 0, &moment, 0));
  start(spin, 0);
  double before = now(CLOCK_PROCESS_CPUTIME_ID);
  STATUS(clock_nanosleep(CLOCK_PROCESS_CPUTIME_ID, 0, &(struct timespec){0, 5000000}, 0));
  SHOW(now(CLOCK_PROCESS_CPUTIME_ID) - before >= 0.005);
}

static void timers(void) {
  int first, second;
  siginfo_t info;
  struct sigevent event = {.sigev_notify = SIGEV_SIGNAL, .sigev_signo = SIGUSR1, .sigev_value.sival_int = 7};
  long often[] = {0, 1000000, 0, 1000000}, once[] = {0, 0, 0, 1000}, later[] = {0, 0, 100, 0};
  sigset_t set = mask(SIG_BLOCK, SIGUSR1);
  TRY(CALL(timer_create, CLOCK_MONOTONIC_RAW, 0, &first)), TRY(CALL(timer_create, 99, BAD, &first));
  CALL(timer_create, CLOCK_MONOTONIC, &event, &first), CALL(timer_delete, first);
  CALL(timer_create, CLOCK_MONOTONIC, &event, &second), SHOW(second - first);
  TRY(CALL(timer_settime, first, 0, BAD, 0)), TRY(CALL(setitimer, 9, BAD, 0));
  TRY(CALL(timer_settime, second, 0, later, BAD)), CALL(timer_gettime, second, later), SHOW(later[2] > 0);
  CALL(timer_settime, second, 0, often, 0), settle(), SHOW(CALL(timer_getoverrun, second));
  sigwaitinfo(&set, &info), settle();
  SHOW(info.si_overrun > 10), SHOW(info.si_overrun == CALL(timer_getoverrun, second)), SHOW(info.si_value.sival_int);
  CALL(timer_create, CLOCK_MONOTONIC, &event, &first), CALL(timer_settime, first, 0, once, 0), settle();
  sigwaitinfo(&set, &info), SHOW(info.si_timerid == second), sigwaitinfo(&set, &info), SHOW(info.si_timerid == first);
}

static void futexes(void) {
  static int word;
  TRY(syscall(FUTEX, (char *)&word + 1, 99, 0, 0, 0, 0)), TRY(syscall(FUTEX, (char *)&word + 1, FUTEX_WAIT, 0, BAD, 0, 0));
  TRY(syscall(FUTEX, &word, FUTEX_WAIT | FUTEX_CLOCK_REALTIME, 0, &malformed, 0, 0));
  TRY(syscall(FUTEX, (char *)&word + 1, FUTEX_WAKE, 1, 0, 0, 0)), TRY(syscall(FUTEX, (char *)&word + 1, FUTEX_TRYLOCK_PI, 0, 0, 0, 0));
  TRY(syscall(FUTEX, BAD, FUTEX_WAKE, 1, 0, 0, 0)), TRY(syscall(FUTEX, BAD, FUTEX_WAKE_PRIVATE, 1, 0, 0, 0));
}

static void settings(void) {
  struct sysinfo system;
  char *page = map(2 * PAGE, RW, MAP_PRIVATE);
  munmap(page + PAGE, PAGE);
  TRY(CALL(getrandom, page, 1, 6)), TRY(CALL(getrandom, BAD, 1, 0)), SHOW(CALL(getrandom, page + PAGE - 64, 128, 0));
  sysinfo(&system), SHOW(system.mem_unit), SHOW(system.freeram > 1 << 20);
  TRY(setuid(-1)), TRY(setgid(-1)), TRY(setreuid(-1, -1)), TRY(setuid(0));
  TRY(prctl(PR_SET_NO_NEW_PRIVS, 0, 0, 0, 0)), TRY(prctl(PR_SET_NO_NEW_PRIVS, 1, 1, 0, 0)), SHOW(prctl(PR_GET_NO_NEW_PRIVS, 0, 0, 0, 0));
  TRY(prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0)), SHOW(prctl(PR_GET_NO_NEW_PRIVS, 0, 0, 0, 0));
  SHOW(prctl(PR_GET_TIMERSLACK)), TRY(prctl(PR_SET_TIMERSLACK, 7)), SHOW(prctl(PR_GET_TIMERSLACK));
  TRY(prctl(PR_SET_KEEPCAPS, 2)), TRY(prctl(PR_SET_KEEPCAPS, 1)), SHOW(prctl(PR_GET_KEEPCAPS)), SHOW(prctl(PR_GET_SECUREBITS));
  SHOW(prctl(PR_CAPBSET_READ, 1)), TRY(prctl(PR_CAPBSET_READ, 99)), TRY(prctl(PR_CAPBSET_DROP, 1)), TRY(prctl(PR_SET_TIMING, 1));
}

int main(void) {
  if (getuid() == 0 && (setgid(1000) || setuid(1000) || prctl(PR_SET_DUMPABLE, 1))) return 1;
  CASE(cloning), CASE(other_ids), CASE(policies), CASE(barriers), CASE(groups), CASE(signals), CASE(clocks), CASE(timers);
  CASE(futexes), CASE(settings);
}
