/* Makes system calls with random arguments, in short-lived children. It prints "done" whatever becomes of them.
 * On a real system it would damage files and kill every process in reach, so it runs only in threadarea's runner. */
#include "harness.h"
#include <sys/utsname.h>

#ifdef __mips__
enum { FIRST_CALL = 4000 };
#else
enum { FIRST_CALL = 0 };
#endif

static unsigned state;
static pid_t supervisor;
static long scratch[PAGE] __attribute__((aligned(PAGE)));

/* A real machine could have this host name, but a real kernel's version goes on to say when it was built. */
static int is_in_runner(void) {
  struct utsname system;
  return uname(&system) == 0 && !strcmp(system.nodename, "threadarea") && !strcmp(system.version, "#1");
}

static unsigned next(void) {
  state ^= state << 13;
  state ^= state >> 17;
  state ^= state << 5;
  return state;
}

static long argument(void) {
  static const char *const paths[] = {"/tmp/a", "/tmp", "..", "/proc/self/exe", "/proc/self/maps", "/dev/zero", ""};
  switch (next() % 12) {
    case 0: case 1: return 0;
    case 2: case 3: case 4: return next() % 20;
    case 5: return -(long)(next() % 3);
    case 6: return 1ul << next() % (8 * sizeof(long));
    case 7: return next() % 2 ? next() : next() & -PAGE;
    case 8: return (long)paths[next() % 7];
    case 9: return next() % 2 ? (long)scratch : getpid();
    default: return (long)(scratch + next() % 64);
  }
}

static void storm(void) {
  setsid();
  dup2(open("/dev/null", O_RDWR), 1);
  dup2(1, 2);
  handle(SIGALRM, labs, 0);
  setitimer(ITIMER_REAL, &(struct itimerval){{0, 200}, {0, 200}}, 0);
  for (int i = 0; i < 200; i++) {
    long number = FIRST_CALL + next() % 451;
    long first = argument();
    for (int word = 0; word < 96; word++) scratch[word] = argument();
    /* These would reach the supervisor. */
    if ((number == SYS_kill && (int)first == -1) || (int)first == getppid()) continue;
    syscall(number, first, argument(), argument(), argument(), argument(), argument());
  }
}

int main(int count, char **words) {
  if (!is_in_runner()) {
    fputs("random-calls would harm this system: run it only with `threadarea run`\n", stderr);
    return 2;
  }
  sigset_t ended = mask(SIG_BLOCK, SIGCHLD);
  supervisor = getpid();
  for (int round = 1; round <= atoi(words[2]); round++) {
    state = (atoi(words[1]) * 65536 + round) * 2654435761u;
    pid_t child = spawn(storm);
    /* A child that called vfork may come back with any return address. */
    if (getpid() != supervisor) _exit(0);
    sigtimedwait(&ended, 0, &(struct timespec){0, 20000000});
    kill(-1, SIGKILL);
    waitpid(child, 0, __WALL);
    sigtimedwait(&ended, 0, &(struct timespec){0});
    while (waitpid(-1, 0, __WALL) > 0) {}
  }
  puts("done");
}
