/* restless MODE [ARGUMENT]: a process that is hard to attach to, in the way that MODE names.
 * It prints "ready", and at the end of standard input "went on". */
#define _GNU_SOURCE
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define IDLE_THREADS 200

/* Which program this is: it goes up by one with each execve. */
__thread int generation;
static int this_generation = 1;
static char **arguments;

static void start(void *(*work)(void *)) {
  pthread_attr_t attributes;
  pthread_t thread;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, 65536);
  pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
  while (pthread_create(&thread, &attributes, work, 0)) usleep(100);
}

static void say(const char *line) {
  puts(line);
  fflush(stdout);
}

static void execute(const char *mode) {
  char next[16];
  sprintf(next, "%d", this_generation + 1);
  execl(arguments[0], arguments[0], mode, next, NULL);
  abort();
}

static void *idle(void *unused) {
  generation = this_generation;
  for (;;) pause();
}

static void *finish(void *unused) {
  generation = this_generation;
  getchar();
  say("went on");
  exit(0);
}

/* It may be stopped before it notices, so the end of standard input sets it off too. */
static void *execute_once_traced(void *unused) {
  struct pollfd input = {0, POLLIN};
  char status[4096] = "";
  int file = open("/proc/self/status", O_RDONLY);
  generation = this_generation;
  say("ready");
  do {
    pread(file, status, sizeof status - 1, 0);
  } while (strstr(status, "TracerPid:\t0\n") && !poll(&input, 1, 0));
  execute("idle");
  return 0;
}

static void *execute_soon(void *unused) {
  generation = this_generation;
  usleep(this_generation % 7 * 300);
  execute("exec-always");
  return 0;
}

static void *relay(void *unused) {
  start(relay);
  return 0;
}

/* The child keeps this thread in an uninterruptible sleep until standard input ends. */
static void *wait_in_vfork(void *unused) {
  char byte;
  if (vfork() == 0) {
    write(1, "ready\n", 6);
    read(0, &byte, 1);
    _exit(0);
  }
  return finish(0);
}

/* ARGUMENT is a script whose interpreter is leased. execve waits for that lease with the lock that ptrace needs held. */
static void *execute_script(void *unused) {
  execl(arguments[2], arguments[2], NULL);
  abort();
}

static void hold_lease(void) {
  signal(SIGIO, SIG_IGN);
  if (fcntl(open(arguments[2], O_RDONLY), F_SETLEASE, F_WRLCK)) abort();
}

static int is_mode(const char *name) { return !strcmp(arguments[1], name); }

int main(int count, char **words) {
  arguments = words;
  if (count > 2 && atoi(words[2])) this_generation = atoi(words[2]);
  generation = this_generation;

  if (is_mode("exec-in-first") || is_mode("exec-in-last")) {
    for (int i = 0; i < IDLE_THREADS; i++) start(idle);
    if (is_mode("exec-in-first")) execute_once_traced(0);
    start(execute_once_traced);
    idle(0);
  }
  if (is_mode("vfork")) {
    start(wait_in_vfork);
    idle(0);
  }
  if (is_mode("lease")) hold_lease();
  if (is_mode("exec-script")) start(execute_script);
  if (is_mode("relay")) start(relay);
  if (this_generation == 1) say("ready");
  if (is_mode("exec-always")) {
    /* In turn: the first thread calls execve, another does, and another does after the first has exited. */
    start(finish);
    start(idle);
    if (this_generation % 3 == 0) execute_soon(0);
    start(execute_soon);
    if (this_generation % 3 == 1) idle(0);
    pthread_exit(0);
  }
  finish(0);
}
