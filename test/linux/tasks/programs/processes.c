/* fork, vfork, execve and wait. */
#include "harness.h"

#include <spawn.h>
#include <sys/auxv.h>
#include <sys/prctl.h>
#include <sys/stat.h>

static __thread int own = 1;
static char self[256];

static void *echo(void *value) { return value; }
static void *forking_thread(void *unused) {
  own = 5;
  pid_t child = fork();
  if (!child) own += (long)join(start(echo, (void *)10)), _exit(own);
  show_wait(child, 0), SHOW(own);
  return 0;
}
static void fork_from_a_thread(void) { join(start(forking_thread, 0)); }

static void shared_until_exit(void) {
  static volatile int stored;
  pid_t child = vfork();
  if (!child) usleep(10000), stored = 9, _exit(3);
  SHOW(stored), show_wait(child, 0);
}

static void after_exec(int count, char **words) {
  struct sigaction action;
  sigset_t blocked;
  for (int i = 0; i < count; i++) printf("  argument %s\n", strcmp(words[i], self) ? words[i] : "(this program)");
  for (char **variable = environ; *variable; variable++) printf("  variable %s\n", *variable);
  sigaction(SIGUSR1, 0, &action), SHOW(action.sa_handler == SIG_DFL);
  sigaction(SIGUSR2, 0, &action), SHOW(action.sa_handler == SIG_IGN);
  sigprocmask(SIG_BLOCK, 0, &blocked), SHOW(sigismember(&blocked, SIGCHLD));
  SHOW(own), SHOW(gettid() == getpid()), SHOW(fcntl(20, F_GETFD)), SHOW(fcntl(21, F_GETFD));
  printf("  path %s\n", (char *)getauxval(AT_EXECFN));
}

static void *execing_thread(void *unused) {
  own = 2;
  execle("/proc/self/exe", "name", "two words", "", NULL, (char *[]){"A=1", 0});
  return 0;
}
static void exec_from_a_thread(void) {
  handle(SIGUSR1, abort, 0), handle(SIGUSR2, SIG_IGN, 0), mask(SIG_BLOCK, SIGCHLD);
  dup2(1, 20), dup3(1, 21, O_CLOEXEC);
  join(start(execing_thread, 0));
}

static const char *file(const char *path, int mode, const char *format) {
  int fd = open(path, O_WRONLY | O_CREAT | O_TRUNC, mode);
  dprintf(fd, format, self), close(fd);
  return path;
}
static void scripts(void) {
  file("/tmp/inner", 0755, "#! %s  one argument \nignored\n");
  execle(file("/tmp/outer", 0755, "#!/tmp/inner"), "lost", "kept", NULL, (char *[]){0});
}

static void failed_execs(void) {
  char *huge = memset(calloc(200001, 1), 'x', 200000);
  TRY(execl("/missing", "x", NULL)), TRY(execl("/tmp", "x", NULL)), TRY(execl(self, "x", huge, NULL));
  TRY(execl(file("/tmp/plain", 0644, "#!%s"), "x", NULL)), TRY(execl(file("/tmp/text", 0755, "text"), "x", NULL));
  TRY(execl(file("/tmp/lost", 0755, "#!/missing\n"), "x", NULL)), TRY(execl(file("/tmp/loop", 0755, "#!/tmp/loop\n"), "x", NULL));
  TRY(execv(self, (char **)16));
  pid_t child;
  STATUS(posix_spawn(&child, "/missing", 0, 0, (char *[]){"x", 0}, 0));
}

static void leave(void) { _exit(300); }
static void bus_error(void) { setrlimit(RLIMIT_CORE, &(struct rlimit){0}), raise(SIGBUS); }
static void waiting(void) {
  sigset_t set = mask(SIG_BLOCK, SIGCHLD);
  siginfo_t info;
  pid_t child = spawn(leave);
  sigwaitinfo(&set, &info), SHOW(info.si_pid == child), SHOW(info.si_code == CLD_EXITED), SHOW(info.si_status);
  TRY(waitid(P_PID, child, &info, WEXITED | WNOWAIT)), TRY(kill(child, 0)), show_wait(-1, 0), show_wait(-1, 0);
  spawn(bus_error), waitid(P_ALL, 0, &info, WEXITED), SHOW(info.si_code == CLD_KILLED && info.si_status == SIGBUS);
  child = spawn((void *)pause), SHOW(waitpid(child, 0, WNOHANG));
  TRY(setpgid(child, 0)), show_wait(0, 0), TRY(kill(-child, SIGUSR1)), show_wait(-child, 0);
  handle(SIGCHLD, SIG_IGN, 0), spawn(leave), show_wait(-1, 0);
}

static void *outlive(void *main_thread) { return join((pthread_t)main_thread), puts("  the other thread goes on"), exit(4), NULL; }
static void main_thread_ends_first(void) { start(outlive, (void *)pthread_self()), pthread_exit(0); }

static void *end_all(void *unused) { _exit(6); }
static void any_thread_ends_all(void) {
  start((void *)pause, 0), start(end_all, 0);
  for (;;) {}
}

static void orphans(void) {
  int channel[2];
  char byte;
  pipe(channel);
  if (!fork()) {
    if (!fork()) settle(), SHOW(getppid());
    _exit(0);
  }
  close(channel[1]), read(channel[0], &byte, 1);
}

static void identity(void) {
  char name[16];
  SHOW(setsid() == getpid()), TRY(setsid()), SHOW(getpgrp() == getsid(0)), TRY(getpgid(60000));
  prctl(PR_SET_NAME, "a name that is too long"), prctl(PR_GET_NAME, name), printf("  %s\n", name);
  pthread_t other = start((void *)pause, 0);
  STATUS(pthread_setname_np(other, "worker")), pthread_getname_np(other, name, sizeof name), printf("  %s\n", name);
  TRY(syscall(9999)), TRY(syscall(SYS_clone, CLONE_THREAD, 0, 0, 0, 0));
}

int main(int count, char **words) {
  readlink("/proc/self/exe", self, sizeof self);
  if (count > 1) return after_exec(count, words), 0;
  CASE(fork_from_a_thread), CASE(shared_until_exit), CASE(exec_from_a_thread), CASE(scripts), CASE(failed_execs);
  CASE(waiting), CASE(main_thread_ends_first), CASE(any_thread_ends_all), CASE(orphans), CASE(identity);
}
