/* Which error comes first, and other edges of the calls on files and names. */
#include "edges.h"
#include <linux/falloc.h>
#include <setjmp.h>
#include <sys/file.h>
#include <sys/resource.h>
#include <sys/sendfile.h>
#include <sys/statfs.h>
#include <sys/sysmacros.h>
#include <sys/time.h>
#include <sys/uio.h>

static int file, reading, folder, ends[2];
static struct stat64 about;

static void opening(const char *self) {
  SHOW(open("new", O_CREAT | O_DIRECTORY, 0644));
  SHOW(open("missing", O_TMPFILE | O_RDONLY, 0644));
  SHOW(open("file/", O_RDONLY));
  SHOW(open("file/", O_RDWR | O_CREAT, 0644));
  SHOW(open(".", O_RDONLY | O_CREAT | O_EXCL, 0644));
  SHOW(open("./", O_RDONLY | O_CREAT | O_EXCL, 0644));
  SHOW(openat(file, "x", O_RDONLY));
  SHOW(openat(CLOSED, "", O_RDONLY));
  SHOW(fcntl(open("file", O_RDONLY | 0x40000000), F_GETFL) & 0x40000000);
  SHOW(fcntl(open("file", O_RDONLY | (O_SYNC & ~O_DSYNC)), F_GETFL) & O_DSYNC && 1);
  SHOW(fcntl(reading, F_SETFL, O_ASYNC) + (fcntl(reading, F_GETFL) & O_ASYNC));
  int neither = open("file", O_ACCMODE);
  SHOW(read(neither, buffer, 1));
  SHOW(flock(neither, LOCK_SH));

  int copy = open("program", O_WRONLY | O_CREAT, 0755), original = open(self, O_RDONLY), started[2];
  while (sendfile(copy, original, 0, 1 << 20) > 0) {}
  SHOW(execl("program", "program", NULL));
  close(copy);
  pipe2(started, O_CLOEXEC);
  pid_t child = fork();
  if (!child) execl("program", "program", NULL);
  close(started[1]), read(started[0], buffer, 1);
  SHOW(open("program", O_WRONLY | O_TRUNC));
  SHOW(truncate("program", 0));
  kill(child, SIGKILL), child_status();
  SHOW(truncate("program", 0));
}

static void sizes(void) {
  int large = open64("large", O_RDWR | O_CREAT, 0644), small = open("large", O_RDWR);
  SHOW(pwrite64(small, "abc", 3, 0x7ffffffe));
  SHOW(pwrite64(small, "abc", 3, 0x7fffffff));
  SHOW(ftruncate64(large, 1LL << 31));
  SHOW(syscall(SYS_lseek, large, 0, SEEK_END) == -1);
  SHOW(ftruncate(CLOSED, -1));
  SHOW(ftruncate(reading, 1));
  SHOW(truncate(".", 0));
  SHOW(fallocate(CLOSED, 0, -1, 0));
  SHOW(fallocate(reading, FALLOC_FL_ZERO_RANGE, 0, 1));
  SHOW(fallocate(file, FALLOC_FL_PUNCH_HOLE, 0, 1));
  SHOW(fallocate(file, FALLOC_FL_COLLAPSE_RANGE | FALLOC_FL_KEEP_SIZE, 0, 1));
  SHOW(fallocate(ends[1], FALLOC_FL_ZERO_RANGE, 0, 1));
  SHOW(ftruncate(large, 0));

  struct rlimit usual, tight;
  getrlimit(RLIMIT_FSIZE, &usual), tight = usual, tight.rlim_cur = 10;
  signal(SIGXFSZ, count_signal), setrlimit(RLIMIT_FSIZE, &tight);
  SHOW(write(small, buffer, 16));
  SHOW(signals_seen);
  SHOW(write(small, buffer, 1));
  SHOW(ftruncate(small, 11));
  SHOW(fallocate(small, 0, 0, 11));
  SHOW(signals_seen);
  setrlimit(RLIMIT_FSIZE, &usual);
}

static void transfers(void) {
  struct iovec two = {"yz", 2}, negative = {buffer, -1};
  off64_t from = 0, to = 2, before = -1;
  SHOW(read(folder, buffer, 0));
  SHOW(pread(ends[0], buffer, 0, 0));
  SHOW(pread(ends[1], buffer, 1, 0));
  SHOW(pwrite(ends[0], buffer, 1, 0));
  SHOW(pread(CLOSED, buffer, 1, -1));
  SHOW(readv(file, &negative, 1));
  SHOW(readv(file, BAD_ADDRESS, 0));
  SHOW(readv(file, &two, -1));
  SHOW(preadv2(CLOSED, &two, 1, 0, 1 << 20));
  SHOW(pwritev2(file, &two, 1, 0, 1 << 20));
  SHOW(pwritev2(file, &two, 1, 0, RWF_APPEND));
  TEXT(pread(file, buffer, 99, 0));
  SHOW(lseek(ends[0], 0, 9));
  SHOW(lseek(file, 99, SEEK_DATA));
  SHOW(sendfile(file, reading, BAD_ADDRESS, 1));
  SHOW(sendfile(CLOSED, CLOSED, BAD_ADDRESS, 1));
  SHOW(sendfile64(ends[1], file, &before, 1));
  SHOW(sendfile(ends[1], folder, 0, 1));
  SHOW(copy_file_range(file, &from, file, &to, 4, 0));
  SHOW(copy_file_range(file, &from, file, &to, 2, 0));
  SHOW(copy_file_range(file, 0, folder, 0, 1, 0));
  SHOW(copy_file_range(file, 0, ends[0], 0, 1, 0));
  SHOW(copy_file_range(file, 0, reading, 0, 1, 1));
  SHOW(copy_file_range(reading, &before, file, 0, 9, 0));
  SHOW(splice(CLOSED, 0, CLOSED, 0, 0, 0));
  SHOW(splice(CLOSED, 0, CLOSED, 0, 1, 0x100));
  SHOW(splice(ends[0], &from, reading, 0, 1, 0));
  SHOW(splice(file, 0, file, 0, 1, 0));
  SHOW(posix_fadvise(file, 0, 0, 99) == EINVAL);
  SHOW(posix_fadvise64(file, 0, -1, POSIX_FADV_NORMAL) == EINVAL);
  SHOW(posix_fadvise64(file, 1LL << 33, 1LL << 32, POSIX_FADV_NOREUSE));
  SHOW(readahead(ends[0], 0, 1));
  SHOW(readahead(ends[1], 0, 1));
  SHOW(readahead(file, 0, 1));
  SHOW(sync_file_range(file, 0, 0, 8));
  SHOW(sync_file_range(file, -1, 0, 0));
  SHOW(sync_file_range(file, 1, 1, SYNC_FILE_RANGE_WRITE));
  SHOW(sync_file_range(open("/dev/null", O_RDONLY), 0, 0, 0));
  SHOW(syncfs(ends[0]));
}

static void naming(void) {
  mkdir("locked", 0755), mkdir("locked/inner", 0755), mkdir("fixed", 0555);
  close(creat("locked/a", 0644)), link("locked/a", "locked/b"), chmod("locked", 0555);
  SHOW(unlink("locked/a/"));
  SHOW(unlink("locked/inner/"));
  SHOW(unlink("locked/inner"));
  SHOW(rename("locked/a", "locked/b"));
  SHOW(rename("locked/a/", "c"));
  SHOW(renameat2(AT_FDCWD, "locked/a", AT_FDCWD, "file", RENAME_NOREPLACE));
  SHOW(renameat2(AT_FDCWD, "file", AT_FDCWD, ".", RENAME_NOREPLACE));
  SHOW(mknod("file", S_IFCHR | 0644, makedev(1, 3)));
  SHOW(mknod("missing/x", S_IFBLK | 0644, makedev(1, 3)));
  SHOW(mknod("device", S_IFCHR | 0644, makedev(1, 3)));
  SHOW(mknod("file", S_IFDIR | 0644, 0));
  chmod("locked", 0755);
  SHOW(syscall(SYS_getdents64, folder, BAD_ADDRESS, 999));
  SHOW(syscall(SYS_getdents64, folder, buffer, 1));

  int removed = open("twice", O_RDWR | O_CREAT, 0644);
  write(removed, "old", 3), unlink("twice"), close(creat("twice", 0644));
  sprintf(buffer, "/proc/self/fd/%d", removed);
  SHOW(stat64(buffer, &about) ?: about.st_size);
  TEXT(read(open(buffer, O_RDONLY), buffer, 9));
}

static void describing(void) {
  struct statx extended;
  struct statfs64 usage;
  struct timespec wrong[] = {{0, -1}, {0, 0}}, early[] = {{1, 0}, {2, 0}};
  SHOW(statx(AT_FDCWD, "file", 0, STATX__RESERVED, &extended));
  SHOW(statx(AT_FDCWD, "file", AT_STATX_FORCE_SYNC | AT_STATX_DONT_SYNC, 0, &extended));
#ifdef SYS_statfs64
  SHOW(syscall(SYS_statfs64, "missing", 1, &usage));
#endif
  SHOW(statfs64(".", &usage) ?: usage.f_files > 0 && usage.f_ffree > 0 && usage.f_ffree <= usage.f_files);
  SHOW(fstatfs64(ends[0], &usage) ?: usage.f_type);
  SHOW(utimensat(AT_FDCWD, "missing", wrong, 0));
  SHOW(utimensat(AT_FDCWD, "file", wrong, 0));
  SHOW(utimensat(AT_FDCWD, "/dev/null", 0, 0));
  SHOW(futimens(file, early));
  SHOW(pread(file, buffer, 1, 0));
  SHOW(fstat64(file, &about) ?: about.st_atime > 2 && about.st_mtime == 2);
  SHOW(fchown(file, 0, -1));
  SHOW(fchmod(file, 06755) ?: fchown(file, -1, -1) ?: fstat64(file, &about) ?: about.st_mode & 07777);
  umask(002), mkdir("shared", 0777), close(creat("shared/file", 0666)), umask(022);
  SHOW(stat64("shared", &about) ?: about.st_mode & 0777);
  SHOW(stat64("shared/file", &about) ?: about.st_mode & 0777);
}

static int lock(int command, int type, off64_t start, off64_t length) {
  struct flock64 request = {.l_type = type, .l_start = start, .l_len = length};
  return syscall(SYS_fcntl64, file, command, &request);
}

static void locking(void) {
  struct flock narrow = {.l_type = F_WRLCK};
  SHOW(lock(F_SETLK64, F_WRLCK, 0x7fffffffffffffff, 2));
  SHOW(lock(F_SETLK64, F_WRLCK, 1, -2));
  SHOW(lock(F_SETLK64, F_WRLCK, 1LL << 32, 1));
  SPAWN(SHOW(syscall(SYS_fcntl, file, F_GETLK, &narrow)));
  child_status();
  SHOW(lock(F_SETLK64, F_WRLCK, 0, 1));
  SPAWN(lock(F_SETLK64, F_WRLCK, 1, 1), write(ends[1], "", 1), exit(lock(F_SETLKW64, F_WRLCK, 0, 1)));
  read(ends[0], buffer, 1), usleep(300000);
  SHOW(lock(F_SETLKW64, F_WRLCK, 1, 1));
  SHOW(lock(F_SETLK64, F_UNLCK, 0, 0));
  SHOW(child_status());
  SHOW(flock(CLOSED, 32));
  SHOW(fcntl(file, F_GETLEASE));
  SHOW(fcntl(file, F_GETSIG));
  SHOW(fcntl(ends[0], F_SETPIPE_SZ, 0x80000001));
  SHOW(fcntl(ends[0], F_SETPIPE_SZ, 0));
}

/* These need a file system in memory. */
static void in_memory(void) {
  int sealed = memfd_create("sealed", MFD_ALLOW_SEALING);
  ftruncate(sealed, 4);
  char *view = mmap(0, 4, PROT_READ | PROT_WRITE, MAP_SHARED, sealed, 0);
  SHOW(fcntl(sealed, F_ADD_SEALS, F_SEAL_WRITE));
  SHOW(fcntl(sealed, F_ADD_SEALS, F_SEAL_FUTURE_WRITE));
  SHOW(write(sealed, "x", 1));
  memcpy(view, "kept", 4), munmap(view, 4);
  TEXT(pread(sealed, buffer, 9, 0));
  view = mmap(0, 4, PROT_READ, MAP_SHARED, sealed, 0);
  SHOW(mprotect(view, 4, PROT_READ | PROT_WRITE));
  SHOW(fcntl(sealed, F_ADD_SEALS, F_SEAL_WRITE | F_SEAL_SEAL));
  SHOW(fcntl(sealed, F_ADD_SEALS, 1 << 20));

  mkdir("empty", 0755);
  SHOW(rename("fixed", "empty/fixed"));
  sprintf(buffer, "/proc/self/fd/%d", open(".", O_TMPFILE | O_RDWR | O_EXCL, 0644));
  SHOW(linkat(AT_FDCWD, buffer, AT_FDCWD, "named", AT_SYMLINK_FOLLOW));
  sprintf(buffer, "/proc/self/fd/%d", open(".", O_TMPFILE | O_RDWR, 0644));
  SHOW(linkat(AT_FDCWD, buffer, AT_FDCWD, "named", AT_SYMLINK_FOLLOW));
  mkfifo("fifo", 0644);
  SHOW(open("fifo", O_ACCMODE | O_NONBLOCK));
}

/* With a second argument, leaves out what only a file system in memory does. */
int main(int argc, char **argv) {
  if (argc < 2) return pause();
  char *self = realpath(argv[0], 0);
  settle_in(argv[1]);
  file = open("file", O_RDWR | O_CREAT, 0644), reading = open("file", O_RDONLY), folder = open(".", O_RDONLY);
  write(file, "abcdef", 6), pipe(ends);
  opening(self), sizes(), transfers(), naming(), describing(), locking();
  if (argc == 2) puts("in memory"), in_memory();
}
