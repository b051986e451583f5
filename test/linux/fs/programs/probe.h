/* Prints each call with its result or errno, in a form that is the same on every architecture. */
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

static long long report(const char *call, long long result) {
  if (result < 0) printf("%s -> %s\n", call, strerrorname_np(errno));
  else printf("%s -> %lld\n", call, result);
  fflush(stdout);
  return result;
}

#define SHOW(call) report(#call, (call))

static char buffer[1 << 18];

/* For a call that fills `buffer` and returns the length. */
#define TEXT(call) \
  do { \
    long long length = report(#call, (call)); \
    if (length <= 0) break; \
    for (int i = 0; i < length; i++) printf(buffer[i] >= ' ' && buffer[i] < 127 ? "%c" : "\\%o", buffer[i] & 255); \
    puts(""); \
  } while (0)

#define SPAWN(...) \
  do { \
    fflush(stdout); \
    if (fork() == 0) { \
      __VA_ARGS__; \
      exit(0); \
    } \
  } while (0)

static int child_status(void) {
  int status;
  wait(&status);
  return WIFSIGNALED(status) ? 128 + WTERMSIG(status) : WEXITSTATUS(status);
}
