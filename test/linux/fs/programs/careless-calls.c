/* Makes file calls with seeded arguments that are mostly plausible, so that they get past the first check. */
#define _GNU_SOURCE
#include <fcntl.h>
#include <limits.h>
#include <pty.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/epoll.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <unistd.h>

#define PICK(array) (array)[random() % (sizeof(array) / sizeof *(array))]
#define CALL(name, arguments) {SYS_##name, arguments}
#ifndef SYS_fcntl64
#define SYS__llseek SYS_lseek
#define SYS__newselect SYS_select
#define SYS_fcntl64 SYS_fcntl
#define SYS_fstat64 SYS_fstat
#define SYS_ftruncate64 SYS_ftruncate
#define SYS_sendfile64 SYS_sendfile
#define SYS_socketcall SYS_accept
#define SYS_timerfd_settime64 SYS_timerfd_settime
#define SYS_utimensat_time64 SYS_utimensat
#endif
enum { REPORT = 99, AREA = 1 << 16 };

/* d: descriptor, s: path, p: pointer, n: number */
static const struct {
  int number;
  const char *arguments;
} calls[] = {
  CALL(openat, "dsnn"), CALL(creat, "sn"), CALL(open, "sn"), CALL(dup, "d"), CALL(dup2, "dd"), CALL(close, "d"),
  CALL(read, "dpn"), CALL(write, "dpn"), CALL(readv, "dpn"), CALL(writev, "dpn"), CALL(pread64, "dpnnnn"),
  CALL(pwrite64, "dpnnnn"), CALL(preadv, "dpnnn"), CALL(pwritev2, "dpnnnn"), CALL(_llseek, "dnnpn"),
  CALL(sendfile64, "ddpn"), CALL(splice, "dpdpnn"), CALL(copy_file_range, "dpdpnn"), CALL(getdents64, "dpn"),
  CALL(fcntl64, "dnp"), CALL(fcntl64, "dnn"), CALL(flock, "dn"), CALL(ioctl, "dnp"), CALL(statx, "dsnnp"),
  CALL(fstat64, "dp"), CALL(fstatfs, "dp"), CALL(readlink, "spn"), CALL(mkdir, "sn"), CALL(mknod, "snn"),
  CALL(rmdir, "s"), CALL(unlink, "s"), CALL(rename, "ss"), CALL(linkat, "dsdsn"), CALL(symlink, "ss"),
  CALL(chdir, "s"), CALL(fchdir, "d"), CALL(getcwd, "pn"), CALL(fchmod, "dn"), CALL(utimensat_time64, "dspn"),
  CALL(ftruncate64, "dnnn"), CALL(fallocate, "dnnnnn"), CALL(poll, "pnn"), CALL(_newselect, "npppp"),
  CALL(epoll_ctl, "dndp"), CALL(epoll_wait, "dpnn"), CALL(timerfd_settime64, "dnpp"), CALL(sendmsg, "dpn"),
  CALL(recvmsg, "dpn"), CALL(getsockopt, "dnnpp"), CALL(shutdown, "dn"), CALL(socketcall, "np"),
};
static const char *paths[] = {"", ".", "a", "b", "a/b", "a/", "a/..", "/tmp", "/tmp/a", "/data", "/data/a", "/data/b",
  "/dev/ptmx", "/dev/pts/0", "/dev/zero", "/proc/self/fd/5", "/proc/self/fd/7", "/proc/self/maps", "/proc/self/cwd"};
static const long numbers[] = {0, 0, 0, 0, 0, 1, 1, 2, 3, 5, 6, 7, 8, 13, 14, 37, 0700, 1031, 4096, 70000, -1, 1 << 31,
  LONG_MAX, LONG_MAX >> 12, O_RDWR | O_CREAT, O_PATH, O_RDWR | O_TMPFILE, O_RDWR | O_APPEND, TCGETS, TCSETS, TIOCSWINSZ, FIONREAD};
static long *area;

static long argument(char kind) {
  if (kind == 'd') return 3 + random() % 14;
  if (kind == 's') return (long)PICK(paths);
  if (kind == 'n' || random() % 8 == 0) return PICK(numbers);
  long *pointer = area + (random() % 8 ? random() % 64 * 16 : AREA / sizeof *area - 2);
  for (int i = 0; i < 8 && pointer + i < area + AREA / sizeof *area; i++) pointer[i] = random() % 4 ? PICK(numbers) : (long)area;
  return (long)pointer;
}

static void start_afresh(void) {
  int pair[2];
  close_range(3, REPORT - 1, 0);
  chdir(random() % 2 ? "/tmp" : "/data");
  open(".", O_RDONLY), open("/tmp/file", O_RDWR | O_CREAT, 0600), open("/data/file", O_RDWR | O_CREAT, 0600);
  pipe(pair), socketpair(AF_UNIX, SOCK_SEQPACKET, 0, pair), openpty(pair, pair + 1, 0, 0, 0);
  epoll_create1(0), epoll_create1(0), syscall(SYS_timerfd_create, 1, 0), syscall(SYS_eventfd, 1), memfd_create("m", 2);
}

static void nothing(int signal) {}

int main(int argc, char **argv) {
  int succeeded = 0;
  srandom(atoi(argv[1]));
  area = mmap(0, AREA + 4096, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  mprotect((char *)area + AREA, 4096, PROT_NONE);
  dup2(1, REPORT), close_range(0, 2, 0);
  for (int fd = 0; fd < 3; fd++) open("/dev/null", O_RDWR);
  signal(SIGPIPE, SIG_IGN);
  /* Ends every wait. */
  sigaction(SIGALRM, &(struct sigaction){.sa_handler = nothing}, 0);
  ualarm(2000, 2000);
  for (int round = 0; round < atoi(argv[2]); round++) {
    long a[6] = {0};
    typeof(*calls) call = PICK(calls);
    if (round % 100 == 0) start_afresh();
    for (int i = 0; call.arguments[i]; i++) a[i] = argument(call.arguments[i]);
    succeeded += syscall(call.number, a[0], a[1], a[2], a[3], a[4], a[5]) >= 0;
  }
  ualarm(0, 0);
  dprintf(REPORT, "%d\n", succeeded);
}
