/* Each case runs in its own process and prints facts that are the same on every architecture. */
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <sched.h>
#include <setjmp.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum { PAGE = 4096, RW = PROT_READ | PROT_WRITE };

#define SHOW(value) printf("  %s: %ld\n", #value, (long)(value))
/* For calls that set errno, and for those that return it. */
#define TRY(call) printf("  %s: %s\n", #call, (long)(call) == -1 ? strerrorname_np(errno) : "ok")
#define STATUS(call) printf("  %s: %s\n", #call, error_name(call))
#define CASE(body) run_case(#body, body)

static inline const char *error_name(int error) { return error ? strerrorname_np(error) : "ok"; }

static inline void show_status(int status) {
  if (WIFEXITED(status)) printf("  exited with %d\n", WEXITSTATUS(status));
  else if (WIFCONTINUED(status)) puts("  continued");
  else if (WIFSTOPPED(status)) printf("  stopped by %s, event %d\n", sigabbrev_np(WSTOPSIG(status)), status >> 16);
  else printf("  killed by %s\n", sigabbrev_np(WTERMSIG(status)));
}

static inline void show_wait(pid_t pid, int options) {
  int status;
  if (waitpid(pid, &status, options) > 0) show_status(status);
  else printf("  waitpid: %s\n", strerrorname_np(errno));
}

static inline pid_t spawn(void (*body)(void)) {
  pid_t pid = fork();
  if (!pid) body(), _exit(0);
  return pid;
}

static inline void run_case(const char *name, void (*body)(void)) {
  int status;
  setvbuf(stdout, 0, _IONBF, 0);
  puts(name);
  waitpid(spawn(body), &status, 0);
  if (status) show_status(status);
}

static inline pthread_t start(void *(*body)(void *), void *argument) {
  pthread_t thread;
  if (pthread_create(&thread, 0, body, argument)) abort();
  return thread;
}

static inline void *join(pthread_t thread) {
  void *result;
  pthread_join(thread, &result);
  return result;
}

static inline void handle(int signal, void *handler, int flags) {
  struct sigaction action = {.sa_handler = handler, .sa_flags = flags};
  sigaction(signal, &action, 0);
}

static inline sigset_t mask(int how, int signal) {
  sigset_t set;
  sigemptyset(&set), sigaddset(&set, signal), pthread_sigmask(how, &set, 0);
  return set;
}

static inline void *map(size_t size, int rights, int flags) { return mmap(0, size, rights, flags | MAP_ANONYMOUS, -1, 0); }

/* Long enough for every other thread to reach its next wait. */
static inline void settle(void) { usleep(40000); }

static inline double now(clockid_t clock) {
  struct timespec time;
  clock_gettime(clock, &time);
  return time.tv_sec + time.tv_nsec / 1e9;
}
