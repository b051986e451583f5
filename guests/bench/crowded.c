/*
 * crowded KIND SIZE CALLS: makes SIZE pages, mappings or threads, and then repeats a call that needs only one or two of
 * them. The calls lie between the lines "start" and "stop". The kinds that end in "core" then crash.
 */
#define _GNU_SOURCE
#include <fcntl.h>
#include <linux/futex.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#define PAGE 4096L
#define READ_WRITE (PROT_READ | PROT_WRITE)
#define ANONYMOUS (MAP_PRIVATE | MAP_ANONYMOUS)
#define require(condition) \
  if (!(condition)) fail(#condition)

static long size;
static int file;
static char *pages;
static int *futexes;
static sem_t done;
static pthread_attr_t small_stack;
static sigset_t signals;

static void fail(const char *what) {
  perror(what);
  exit(1);
}

static void map_file(void) {
  file = open("/tmp/crowded", O_RDWR | O_CREAT, 0600);
  require(unlink("/tmp/crowded") == 0);
  require(ftruncate(file, size * PAGE) == 0);
  pages = mmap(0, size * PAGE, READ_WRITE, MAP_SHARED, file, 0);
  require(pages != MAP_FAILED);
  for (long i = 0; i < size; i++) pages[i * PAGE] = 1;
  require(fsync(file) == 0);
}

static void read_and_write(long i) {
  char byte;
  pages[i * PAGE] = 2;
  require(pread(file, &byte, 1, i * PAGE) == 1 && byte == 2);
  require(pwrite(file, "\3", 1, i * PAGE) == 1 && pages[i * PAGE] == 3);
}

static void synchronise(long i) {
  pages[i * PAGE]++;
  require(msync(pages, size * PAGE, MS_SYNC) == 0);
  pages[i * PAGE]++;
  require(fsync(file) == 0);
}

static void resize(long i) {
  require(ftruncate(file, (size + 1) * PAGE) == 0);
  require(ftruncate(file, size * PAGE) == 0);
}

static void map_privately(long i) {
  char *copy = mmap(0, PAGE, PROT_READ, MAP_PRIVATE, file, i * PAGE);
  pages[i * PAGE] = 4;
  require(copy[0] == 4);
  require(munmap(copy, PAGE) == 0);
}

/* Every other page is in use, and has other rights than its neighbours. */
static void make_mappings(void) {
  pages = mmap(0, size * PAGE, PROT_NONE, ANONYMOUS, -1, 0);
  for (long i = size - 2; i >= 0; i -= 2) {
    require(mprotect(pages + i * PAGE, PAGE, READ_WRITE) == 0);
    pages[i * PAGE] = 1;
  }
}

static void change_mappings(long i) {
  char *own = mmap(0, 2 * PAGE, READ_WRITE, ANONYMOUS, -1, 0);
  own[0] = 1;
  require(mprotect(own + PAGE, PAGE, PROT_READ) == 0);
  char *moved = mremap(own, PAGE, 3 * PAGE, MREMAP_MAYMOVE);
  require(moved[0] == 1);
  require(madvise(moved, 3 * PAGE, MADV_DONTNEED) == 0);
  require(munmap(moved, 3 * PAGE) == 0);
  require(munmap(own + PAGE, PAGE) == 0);
}

static void fork_and_wait(long i) {
  if (fork() == 0) _exit(0);
  require(wait(0) > 0);
}

static pthread_t start_thread(void *(*function)(void *), void *argument) {
  pthread_t thread;
  require(pthread_create(&thread, &small_stack, function, argument) == 0);
  return thread;
}

static void *wait_on_futex(void *futex) {
  for (;;) {
    sem_post(&done);
    while (!__atomic_exchange_n((int *)futex, 0, __ATOMIC_SEQ_CST)) syscall(SYS_futex, futex, FUTEX_WAIT_PRIVATE, 0, 0);
  }
}

static void *wait_for_signals(void *unused) {
  for (int signal;; sem_post(&done)) sigwait(&signals, &signal);
}

/* All block two signals. SIGUSR1 stays pending, and the last thread waits for SIGUSR2. */
static void make_threads(void) {
  futexes = calloc(size, sizeof *futexes);
  pthread_attr_init(&small_stack);
  pthread_attr_setstacksize(&small_stack, PTHREAD_STACK_MIN);
  sigaddset(&signals, SIGUSR1);
  sigaddset(&signals, SIGUSR2);
  pthread_sigmask(SIG_BLOCK, &signals, 0);
  sigdelset(&signals, SIGUSR1);
  kill(getpid(), SIGUSR1);
  for (long i = 0; i < size; i++) start_thread(wait_on_futex, &futexes[i]);
  for (long i = 0; i < size; i++) sem_wait(&done);
  start_thread(wait_for_signals, 0);
  kill(getpid(), SIGUSR2);
  sem_wait(&done);
}

static void wake_one(long i) {
  futexes[i] = 1;
  syscall(SYS_futex, &futexes[i], FUTEX_WAKE_PRIVATE, 1);
  sem_wait(&done);
}

static void signal_process(long i) {
  kill(getpid(), SIGUSR2);
  sem_wait(&done);
}

static void *do_nothing(void *argument) {
  return argument;
}

static void create_and_join(long i) {
  require(pthread_join(start_thread(do_nothing, 0), 0) == 0);
}

static const struct {
  const char *name;
  void (*prepare)(void);
  void (*call)(long index);
} KINDS[] = {
    {"read", map_file, read_and_write},
    {"msync", map_file, synchronise},
    {"ftruncate", map_file, resize},
    {"private-copy", map_file, map_privately},
    {"mmap", make_mappings, change_mappings},
    {"fork", make_mappings, fork_and_wait},
    {"mappings-core", make_mappings, 0},
    {"futex", make_threads, wake_one},
    {"kill", make_threads, signal_process},
    {"clone", make_threads, create_and_join},
    {"threads-core", make_threads, 0},
};

int main(int argc, char **argv) {
  require(argc == 4);
  size = atol(argv[2]);
  long calls = atol(argv[3]);
  for (unsigned kind = 0; kind < sizeof KINDS / sizeof *KINDS; kind++) {
    if (strcmp(argv[1], KINDS[kind].name) != 0) continue;
    KINDS[kind].prepare();
    require(write(1, "start\n", 6) == 6);
    if (!KINDS[kind].call) abort();
    for (long i = 0; i < calls; i++) KINDS[kind].call(size - 1 - i % size);
    require(write(1, "stop\n", 5) == 5);
    return 0;
  }
  return 2;
}
