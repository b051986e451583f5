/*
 * Prints what a program can learn of its machine, and the order in which its threads and children ran. Its arguments are a
 * folder to list, and a program to start. With none, it leaves a child behind.
 */
#include "harness.h"
#include <dirent.h>
#include <poll.h>
#include <sys/auxv.h>
#include <sys/eventfd.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/sysinfo.h>
#include <sys/timerfd.h>
#include <sys/times.h>
#include <sys/un.h>
#include <sys/vfs.h>

#define DUMP(value) dump(#value, &(value), sizeof(value))

enum { WORKERS = 3, ROUNDS = 4000 };

static volatile unsigned order;
static volatile int ticks;
static volatile int done;
/* Enough output to fill a pipe. */
static const char padding[] = {[0 ... 3999] = '.', '\n', 0};

static void dump(const char *name, const void *bytes, size_t size) {
  printf("%s:", name);
  for (size_t at = 0; at < size; at++)
    printf("%02x", ((const unsigned char *)bytes)[at]);
  putchar('\n');
}

static unsigned long long cycles(void) {
#if defined __i386__ || defined __x86_64__
  return __builtin_ia32_rdtsc();
#elif defined __mips__
  unsigned count;
  __asm__ volatile("rdhwr %0, $2" : "=r"(count));
  return count;
#else
  return 0;
#endif
}

static void show_clocks(void) {
  struct rusage usage = {0};
  struct sysinfo system = {0};
  struct tms used = {0};
  for (clockid_t clock = 0; clock < 8; clock++) {
    struct timespec time = {0};
    clock_gettime(clock, &time);
    printf("clock %d: %lld.%09ld\n", clock, (long long)time.tv_sec, time.tv_nsec);
  }
  printf("cycles: %llu\n", cycles());
  getrusage(RUSAGE_SELF, &usage);
  sysinfo(&system);
  SHOW(times(&used));
  DUMP(usage);
  DUMP(system);
  DUMP(used);
}

static void show_random(void) {
  char random[16];
  dump("AT_RANDOM", (void *)getauxval(AT_RANDOM), 16);
  getentropy(random, sizeof random);
  DUMP(random);
  read(open("/dev/urandom", O_RDONLY), random, sizeof random);
  DUMP(random);
  printf("addresses: %p %p %p\n", random, malloc(1), map(PAGE, RW, MAP_PRIVATE));
}

static void show_file(int fd) {
  struct stat file = {0};
  struct statfs system = {0};
  fstat(fd, &file);
  fstatfs(fd, &system);
  DUMP(file);
  /* Other tests fill and empty the host's disk, now and then past a power of two. */
  if (system.f_type == 0x01021994 && file.st_dev == 1)
    DUMP(system);
}

static void show_folder(const char *path) {
  DIR *folder = opendir(path);
  for (struct dirent *entry; (entry = readdir(folder));) {
    char text[4096];
    printf("%s/%s: %llu\n", path, entry->d_name, (unsigned long long)entry->d_ino);
    if (entry->d_name[0] == '.')
      continue;
    int fd = openat(dirfd(folder), entry->d_name, O_RDONLY | O_NONBLOCK);
    show_file(fd);
    ssize_t length = strcmp(path, "/dev") ? read(fd, text, sizeof text) : 0;
    if (length > 0)
      printf("%.*s\n", (int)length, text);
    close(fd);
  }
}

static void show_new_files(void) {
  struct sockaddr_un name = {AF_UNIX};
  socklen_t length = sizeof name;
  int ends[2];
  int bound = socket(AF_UNIX, SOCK_DGRAM, 0);
  bind(bound, (void *)&name, sizeof name.sun_family);
  getsockname(bound, (void *)&name, &length);
  dump("socket name", &name, length);
  pipe(ends);
  show_file(bound);
  show_file(ends[0]);
  show_file(eventfd(0, 0));
  show_file(memfd_create("memory", 0));
  show_file(open("/tmp/new", O_CREAT | O_RDWR, 0600));
  show_file(posix_openpt(O_RDWR));
  show_file(1);
}

static void wait_for_next_tick(void) {
  struct itimerspec when = {0};
  unsigned long long count;
  int timer = timerfd_create(CLOCK_REALTIME, 0);
  clock_gettime(CLOCK_REALTIME, &when.it_value);
  when.it_value.tv_nsec = (when.it_value.tv_nsec / 10000000 + 1) * 10000000 - 1;
  timerfd_settime(timer, TFD_TIMER_ABSTIME, &when, 0);
  read(timer, &count, sizeof count);
}

static void tick(int signal) {
  order = order * 31 + ++ticks;
}

static void *work(void *id) {
  for (int round = 0; round < ROUNDS; round++) {
    order = order * 31 + (long)id;
    if (round % 128 == 0)
      printf("worker %ld at %d sees %08x after %llu cycles\n%s", (long)id, round, order, cycles(), padding);
#ifdef SYS_get_thread_area
    if (round % 512 == 0)
      syscall(SYS_get_thread_area, 0);
#endif
  }
  return 0;
}

static void *spin(void *unused) {
  while (!done) {
  }
  return 0;
}

static void *await_input(void *unused) {
  poll(&(struct pollfd){0, POLLIN}, 1, -1);
  return 0;
}

static void race(const char *program) {
  struct itimerval often = {{0, 500}, {0, 500}};
  pthread_t workers[WORKERS];
  pthread_t spinner = start(spin, 0);
  start(await_input, 0);
  handle(SIGALRM, tick, SA_RESTART);
  setitimer(ITIMER_REAL, &often, 0);
  for (long id = 0; id < WORKERS; id++)
    workers[id] = start(work, (void *)id);
  if (!fork())
    _exit(execl(program, program, (char *)0));
  for (int id = 0; id < WORKERS; id++)
    join(workers[id]);
  done = 1;
  join(spinner);
  show_wait(-1, 0);
  setitimer(ITIMER_REAL, &(struct itimerval){0}, 0);
  printf("order: %08x after %d ticks\n", order, ticks);
}

static int leave_child_counting(void) {
  if (fork())
    return 0;
  for (int count = 0;; count++) {
    if (now(CLOCK_MONOTONIC) < 1.99)
      usleep(5000);
    printf("%d\n", count);
  }
}

int main(int count, char **arguments) {
  setvbuf(stdout, 0, _IOLBF, 0);
  if (count == 1)
    return leave_child_counting();
  show_clocks();
  show_random();
  show_new_files();
  show_folder("/dev");
  show_folder("/proc");
  show_folder("/proc/self");
  show_folder(arguments[1]);
  wait_for_next_tick();
  race(arguments[2]);
  show_clocks();
  return 0;
}
