/* Regular files, names and locks, in a new folder under argv[1]. Nothing here depends on who runs it. */
#define _FILE_OFFSET_BITS 64
#include "probe.h"
#include <dirent.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/sendfile.h>
#include <sys/statvfs.h>
#include <sys/uio.h>

static void describe(const char *path) {
  struct stat s;
  if (report(path, lstat(path, &s)) < 0) return;
  printf("mode %o", s.st_mode);
  if (!S_ISDIR(s.st_mode)) printf(" links %d size %lld", (int)s.st_nlink, (long long)s.st_size);
  puts("");
}

static void reading_and_writing(void) {
  int fd = SHOW(open("a", O_RDWR | O_CREAT | O_EXCL, 0666));
  SHOW(open("a", O_RDWR | O_CREAT | O_EXCL, 0666));
  SHOW(write(fd, "hello world", 11));
  SHOW(pwrite(fd, "!", 1, 13));
  SHOW(lseek(fd, 0, SEEK_CUR));
  TEXT(pread(fd, buffer, 99, 6));
  SHOW(pread(fd, buffer, 1, -1));
  SHOW(lseek(fd, -99, SEEK_END));
  struct iovec parts[] = {{buffer, 3}, {buffer, 0}, {buffer + 3, 4}};
  TEXT(preadv(fd, parts, 3, 1));
  SHOW(writev(fd, parts, 3));
  SHOW(write(fd, (void *)8, 1));
  SHOW(ftruncate(fd, 4));
  SHOW(ftruncate(fd, 6));
  TEXT(pread(fd, buffer, 99, 0));
  SHOW(pwrite(fd, "far", 3, 5000000000));
  SHOW(lseek(fd, 0, SEEK_END));
  TEXT(pread(fd, buffer, 9, 4999999999));
  describe("a");
  SHOW(truncate("a", 4));

  int appending = SHOW(open("a", O_WRONLY | O_APPEND | O_CLOEXEC));
  SHOW(write(appending, "o", 1));
  SHOW(lseek(appending, 0, SEEK_CUR));
  SHOW(read(appending, buffer, 1));
  SHOW((fcntl(appending, F_GETFL) & (O_ACCMODE | O_APPEND | O_NONBLOCK)) == (O_WRONLY | O_APPEND));
  SHOW(fcntl(appending, F_GETFD));
  SHOW(fcntl(SHOW(fcntl(appending, F_DUPFD, 20)), F_GETFD));
  SHOW(dup3(fd, fd, 0));
  SHOW(close_range(4, 30, 0));
  SHOW(close(20));

  int copy = SHOW(open("copy", O_RDWR | O_CREAT, 0400));
  off_t from = 1;
  SHOW(sendfile(copy, fd, &from, 2));
  SHOW(from);
  SHOW(unlink("copy"));
  SHOW(write(copy, "p", 1));
  TEXT(pread(copy, buffer, 9, 0));
  char *mapped = mmap(0, 4096, PROT_READ | PROT_WRITE, MAP_SHARED, copy, 0);
  mapped[0] = 'a';
  SHOW(pwrite(copy, "s", 1, 1));
  TEXT(pread(copy, buffer, 9, 0));
  SHOW(mapped[1]);
  close_range(3, 9, 0);
}

static void names(void) {
  SHOW(mkdir("d", 0777));
  SHOW(mkdir("d/", 0777));
  SHOW(mkdir("d/e/", 0700));
  SHOW(mkdir("none/e", 0777));
  SHOW(open("d", O_WRONLY));
  SHOW(open("a/", O_RDONLY));
  SHOW(open("a/..", O_RDONLY));
  SHOW(open("a", O_DIRECTORY));
  SHOW(open("new/", O_CREAT, 0666));
  SHOW(open("", O_RDONLY));
  SHOW(symlink("d/e", "deep"));
  SHOW(symlink("loop", "loop"));
  SHOW(symlink("made", "dangling"));
  SHOW(open("loop", O_RDONLY));
  SHOW(open("deep", O_NOFOLLOW));
  SHOW(open("dangling", O_CREAT | O_EXCL, 0666));
  close(SHOW(open("dangling", O_CREAT, 0666)));
  TEXT(readlink("deep", buffer, 2));
  SHOW(readlink("a", buffer, 9));
  SHOW(link("a", "deep/../b"));
  SHOW(link("d", "d2"));
  SHOW(rename("a", "d/b"));
  SHOW(chmod("a", 0751));
  describe("made"), describe("d/b"), describe("deep"), describe("deep/");
  SHOW(rename("d", "d/e/f"));
  SHOW(rename("d/e", "d"));
  SHOW(rename("a", "d"));
  SHOW(rename("d", "a"));
  SHOW(renameat2(AT_FDCWD, "a", AT_FDCWD, "made", RENAME_NOREPLACE));
  SHOW(unlink("d"));
  SHOW(rmdir("d"));
  SHOW(rmdir("a"));
  SHOW(rmdir("d/e/."));
  SHOW(rmdir("deep"));
  SHOW(access("made", X_OK));
  memset(buffer, 'n', 256), buffer[256] = 0;
  SHOW(mkdir(buffer, 0777));
  SHOW(mkdir("\xff\xc3\xa9", 0777));

  int folder = SHOW(open("d/e", O_DIRECTORY));
  SHOW(rename("d", "moved"));
  SHOW(faccessat(folder, "../b", R_OK, 0));
  SHOW(fchdir(folder));
  puts(strstr(getcwd(buffer, 999), "/probe/"));
  SHOW(rmdir("../e"));
  SHOW(mkdir("orphan", 0777));
  SHOW(syscall(SYS_getcwd, buffer, 999));
  SHOW(chdir("../.."));
  close(folder);

  struct dirent **entries;
  int count = SHOW(scandir(".", &entries, 0, alphasort));
  for (int i = 0; i < count; i++) {
    printf("type %d ", entries[i]->d_type);
    TEXT(sprintf(buffer, "%s", entries[i]->d_name));
  }
}

static void times(void) {
  struct stat s;
  struct statvfs usage;
  SHOW(utimensat(AT_FDCWD, "a", (struct timespec[]){{1000, 5000}, {1700000000, 123456000}}, 0));
  SHOW(utimensat(AT_FDCWD, "a", (struct timespec[]){{-50, 0}, {0, UTIME_OMIT}}, 0));
  SHOW(utimensat(AT_FDCWD, "a", (struct timespec[]){{0, 1000000000}, {0, 0}}, 0));
  stat("a", &s);
  SHOW(-s.st_atim.tv_sec), SHOW(s.st_mtim.tv_sec), SHOW(s.st_mtim.tv_nsec);
  SHOW(statvfs(".", &usage));
  SHOW(usage.f_namemax);
}

static void show_lock(int fd, int start) {
  struct flock lock = {.l_type = F_WRLCK, .l_start = start};
  fcntl(fd, F_GETLK, &lock);
  printf("lock type %d from %lld for %lld\n", lock.l_type, (long long)lock.l_start, (long long)lock.l_len);
}

static void locks(void) {
  int fd = open("a", O_RDWR), other = open("a", O_RDONLY);
  struct flock wide = {.l_type = F_WRLCK, .l_start = 10, .l_len = 90}, hole = {.l_type = F_UNLCK, .l_start = 40, .l_len = 20};
  SHOW(fcntl(other, F_SETLK, &wide));
  SHOW(fcntl(fd, F_SETLK, &wide));
  SHOW(fcntl(fd, F_SETLK, &hole));
  SPAWN(show_lock(fd, 0), show_lock(fd, 45), show_lock(fd, 100), SHOW(fcntl(fd, F_SETLK, &wide)));
  child_status();
  SHOW(flock(fd, LOCK_EX));
  SHOW(flock(other, LOCK_SH | LOCK_NB));
  SPAWN(SHOW(fcntl(fd, F_SETLKW, &wide)));
  usleep(20000);
  close(other);
  child_status();
  close(fd);
  SHOW(flock(open("a", O_RDONLY), LOCK_EX | LOCK_NB));
}

static void special_files(void) {
  int fd = SHOW(memfd_create("scratch", MFD_ALLOW_SEALING));
  SHOW(write(fd, "sealed", 6));
  SHOW(fcntl(fd, F_ADD_SEALS, F_SEAL_GROW));
  SHOW(write(fd, "more", 4));
  TEXT(readlink("/proc/self/fd/4", buffer, 99));
  TEXT(read(open("/proc/self/fd/4", O_RDONLY), buffer, 99));
  TEXT(read(open("/dev/zero", O_RDONLY), buffer, 2));
  SHOW(read(open("/dev/null", O_RDONLY), buffer, 2));
  SHOW(read(open("/dev/urandom", O_RDONLY), buffer, 100000));
  SHOW(write(open("/dev/full", O_WRONLY), buffer, 2));
  SHOW(ioctl(fd, TIOCGWINSZ, buffer));
}

int main(int argc, char **argv) {
  close_range(3, 999, 0);
  umask(022);
  if (argc != 2 || chdir(argv[1]) || mkdir("probe", 0777) || chdir("probe")) return 2;
  reading_and_writing();
  names();
  times();
  locks();
  special_files();
}
