/* Offsets in files that are on no disk, and what /proc says of mappings. */
#include "harness.h"

#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <sys/uio.h>

#define GIB (1ll << 30)
/* Shows a result, or the error. */
#define RESULT(call) show_result(#call, call)

static void show_result(const char *text, long long result) {
  if (result == -1) printf("  %s: %s\n", text, strerrorname_np(errno));
  else printf("  %s: %#llx\n", text, result);
}

/* Without O_LARGEFILE, where the ABI lets it be left out. */
static int open_small(const char *path, int flags) { return syscall(SYS_openat, AT_FDCWD, path, flags); }

static void memory(void) {
  volatile char cell[4] = "abc";
  char seen[4] = "";
  long long at = (unsigned long)cell;
  int file = open_small("/proc/self/mem", O_RDWR);
  RESULT(pwrite64(file, "x", 1, at));
  SHOW(lseek64(file, at, SEEK_SET) == at);
  SHOW(lseek64(file, 1, SEEK_CUR) == at + 1);
  RESULT(write(file, "y", 1));
  RESULT(writev(file, &(struct iovec){"z", 1}, 1));
  SHOW(lseek64(file, -3, SEEK_CUR) == at);
  RESULT(read(file, seen, 3));
  printf("  %s %s\n", seen, cell);
  RESULT(pwrite64(open_small("/proc/self/mem", O_WRONLY | O_APPEND), "w", 1, at));
  SHOW(cell[0]);
}

static void memory_out_of_reach(void) {
  char byte;
  int file = open_small("/proc/self/mem", O_RDWR);
  RESULT(lseek64(file, 0, SEEK_END));
  RESULT(lseek64(file, 0, SEEK_DATA));
  RESULT(lseek64(file, 1ll << 60, SEEK_SET));
  RESULT(read(file, &byte, 1));
  RESULT(write(file, &byte, 1));
  TRY(lseek64(file, -4 * GIB, SEEK_SET));
  RESULT(read(file, &byte, 1));
  RESULT(pread64(file, &byte, 1, 1ll << 60));
  RESULT(pwrite64(file, &byte, 1, 1ll << 60));
  RESULT(pread64(file, &byte, 1, -4 * GIB));
}

/* A 32-bit kernel refuses a result that does not fit, and forgets the upper half of an address. */
static void by_the_kernels_width(void) {
  char byte = 0;
  int file = open_small("/proc/self/mem", O_RDWR);
  lseek64(file, 3 * GIB, SEEK_SET);
  RESULT(syscall(SYS_lseek, file, 0, SEEK_CUR));
  RESULT(pread64(file, &byte, 1, (1ll << 50) + (unsigned long)&byte));
}

static void no_limit_on_size(void) {
  volatile char cell = 0;
  int memory = open_small("/proc/self/mem", O_RDWR), name = open_small("/proc/self/comm", O_RDWR);
  struct rlimit usual;
  getrlimit(RLIMIT_FSIZE, &usual);
  setrlimit(RLIMIT_FSIZE, &(struct rlimit){0, usual.rlim_max});
  long stored = pwrite64(memory, "x", 1, (unsigned long)&cell);
  long named = write(name, "new", 3);
  long dropped = write(open_small("/dev/null", O_WRONLY), "x", 1);
  setrlimit(RLIMIT_FSIZE, &usual);
  printf("  %ld %ld %ld\n", stored, named, dropped);
}

static void far_offsets(void) {
  static const char *const paths[] = {"/proc/self/comm", "/proc/self/maps", "/proc/cpuinfo", "/dev/null", "/dev/zero"};
  char byte;
  for (int index = 0; index < 5; index++) {
    int file = open_small(paths[index], O_RDONLY);
    puts(paths[index]);
    RESULT(lseek64(file, 3 * GIB, SEEK_SET));
    RESULT(read(file, &byte, 1));
    RESULT(lseek64(file, 1ll << 60, SEEK_SET));
    RESULT(pread64(file, &byte, 1, 1ll << 60));
    RESULT(lseek64(file, -4 * GIB, SEEK_SET));
    RESULT(lseek64(file, 0, SEEK_END));
  }
  int name = open_small("/proc/self/comm", O_WRONLY);
  lseek64(name, 3 * GIB, SEEK_SET);
  RESULT(write(name, "far", 3));
  RESULT(pwrite64(open_small("/dev/null", O_WRONLY), "x", 1, 1ll << 60));
}

/* Leaves `smaps` after the first line about an address, and returns that line. */
static char *find_mapping(FILE *smaps, void *address) {
  static char line[512];
  unsigned long long start, end;
  while (fgets(line, sizeof line, smaps)) {
    if (sscanf(line, "%llx-%llx", &start, &end) == 2 && start <= (unsigned long)address && (unsigned long)address < end) break;
  }
  return line;
}

static void mappings(void) {
  struct stat program;
  unsigned major, minor;
  unsigned long inode;
  char line[512];
  FILE *smaps = fopen("/proc/self/smaps", "r");
  stat("/proc/self/exe", &program);
  char *code = find_mapping(smaps, mappings);
  sscanf(code, "%*s %*s %*s %x:%x %lu", &major, &minor, &inode);
  SHOW(inode == program.st_ino && makedev(major, minor) == program.st_dev);
  SHOW(strchr(code, '/') - code);

  char *pages = map(8 * PAGE, RW, MAP_PRIVATE);
  madvise(pages, 8 * PAGE, MADV_DONTDUMP);
  pages[0] = pages[3 * PAGE] = 1;
  smaps = fopen("/proc/self/smaps", "r");
  find_mapping(smaps, pages);
  while (fgets(line, sizeof line, smaps) && strncmp(line, "VmFlags", 7)) {
    if (!strncmp(line, "Size", 4) || !strncmp(line, "Rss", 3) || !strncmp(line, "Anonymous", 9)) printf("  %s", line);
  }
  SHOW(strstr(line, " rd wr mr mw me ") && strstr(line, " dd "));
}

int main(void) {
  CASE(memory);
  CASE(memory_out_of_reach);
  CASE(by_the_kernels_width);
  CASE(no_limit_on_size);
  CASE(far_offsets);
  CASE(mappings);
}
