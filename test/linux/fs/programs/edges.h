/* What the programs that try the edges of calls share. They run as an ordinary user, in a new folder under argv[1]. */
#include "probe.h"
#include <poll.h>
#include <sys/mman.h>
#include <sys/mount.h>
#include <sys/prctl.h>

/* A 64-bit ABI has these under their plain names. */
#ifndef SYS_fcntl64
#define SYS_fcntl64 SYS_fcntl
#define SYS__newselect SYS_select
#endif

#define BAD_ADDRESS ((void *)8)
#define CLOSED 99

static volatile int signals_seen;
static void count_signal(int signal) { signals_seen += signal > 0; }

static int events_of(int fd) {
  struct pollfd asked = {fd, POLLIN | POLLOUT | POLLRDHUP};
  poll(&asked, 1, 0);
  return asked.revents;
}

static void settle_in(const char *folder) {
  if (getuid() == 0) {
    mount("none", folder, "tmpfs", 0, 0);
    mkdir("/dev/pts", 0755), mount("none", "/dev/pts", "devpts", 0, 0);
    setgid(1000), setuid(1000), prctl(PR_SET_DUMPABLE, 1);
  }
  umask(022);
  if (chdir(folder) || mkdir("edges", 0755) || chdir("edges")) exit(2);
}
