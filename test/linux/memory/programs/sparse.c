/* The 47-bit address space. With an argument it does one thing that ends it: "hog", "child-hog" or "crash". */
#include "harness.h"

#define TERABYTE (1L << 40)
#define MEGABYTE (1L << 20)

static char *reserve(long address, long length, int rights) {
  int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | (address ? MAP_FIXED_NOREPLACE : 0);
  char *start = mmap((void *)address, length, rights, flags, -1, 0);
  if (start == MAP_FAILED) abort();
  return start;
}

/* Each place straddles a multiple of 4 GiB, so all have the same low halves. */
static void fixed_places(void) {
  long places[] = {1L << 32, 1L << 33, TERABYTE, 1L << 45, 1L << 46, 0x7e00L << 32}, sum = 0;
  for (int i = 0; i < 6; i++) reserve(places[i] - PAGE, 2 * PAGE, RW);
  for (int round = 0; round < 100000; round++)
    for (int i = 0; i < 6; i++) *(volatile long *)(places[i] - 3) += places[i] + round;
  for (int i = 0; i < 6; i++) sum = sum * 31 + *(long *)(places[i] - 3);
  SHOW(sum);
  TRY(mmap((void *)(1L << 47) - PAGE, 2 * PAGE, RW, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0));
}

static char *area;

static void show_marks(void) {
  long sum = 0;
  for (long at = 0; at < 16 * TERABYTE; at += TERABYTE / 256 + 1) sum += area[at];
  SHOW(sum);
}

static void terabytes(void) {
  area = reserve(0, 16 * TERABYTE, RW);
  for (long at = 0; at < 16 * TERABYTE; at += TERABYTE / 256 + 1) area[at] = at % 101;
  show_wait(spawn(show_marks), 0);
  area = mremap(area, 16 * TERABYTE, 17 * TERABYTE, MREMAP_MAYMOVE | MREMAP_FIXED, (void *)TERABYTE);
  TRY(mprotect(area, 16 * TERABYTE, PROT_READ));
  show_marks();
  TRY(madvise(area, 8 * TERABYTE, MADV_DONTNEED));
  show_marks();
  TRY(munmap(area, 17 * TERABYTE));
}

static void buffers_across_places(void) {
  char *one = reserve((1L << 32) - PAGE, 2 * PAGE, RW) + PAGE, *other = reserve(TERABYTE - PAGE, 2 * PAGE, RW) + PAGE;
  int ends[2];
  one[0] = other[0] = 1;
  pipe(ends);
  for (int i = -100; i < 100; i++) one[i] = i;
  SHOW(write(ends[1], one - 100, 200));
  SHOW(read(ends[0], other - 100, 200));
  SHOW(memcmp(one - 100, other - 100, 200));
}

/* Part of it shares the low halves of its addresses with the program. */
static void large_read(void) {
  char *buffer = reserve(TERABYTE, 20 * MEGABYTE, RW);
  SHOW(read(open("/dev/zero", O_RDONLY), buffer, 20 * MEGABYTE));
}

static sigjmp_buf escape;

static void report(int signal, siginfo_t *info, void *context) {
  printf("  code %d at %p\n", info->si_code, info->si_addr);
  siglongjmp(escape, 1);
}

static void faults(void) {
  char *page = reserve(TERABYTE, PAGE, RW);
  long strays[] = {TERABYTE + PAGE - 4, TERABYTE - 1, TERABYTE + (1L << 30), TERABYTE + (1L << 32), -8, TERABYTE | 1L << 62};
  sigaction(SIGSEGV, &(struct sigaction){.sa_sigaction = report, .sa_flags = SA_SIGINFO}, 0);
  for (int i = 0; i < 6; i++) {
    if (sigsetjmp(escape, 1)) continue;
    for (long left = 50000;; left--) *(volatile long *)(left ? TERABYTE : strays[i]) = -1;
  }
  SHOW(page[PAGE - 1]);
}

/* mov $n, %eax; ret */
static void rewritten_code(void) {
  unsigned char *code = (unsigned char *)reserve(TERABYTE - PAGE, 2 * PAGE, RW | PROT_EXEC) + PAGE - 2;
  long sum = 0;
  memcpy(code, "\xb8\0\0\0\0\xc3", 6);
  for (int version = 1; version <= 3; version++) {
    code[version] = version;
    for (int call = 0; call < 30000; call++) sum += ((int (*)(void))code)();
  }
  SHOW(sum);
}

static void hog(void) {
  TRY(mmap(0, 128 * MEGABYTE, RW, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0));
  signal(SIGSEGV, SIG_IGN);
  for (volatile char *at = reserve(0, TERABYTE, RW);; at += MEGABYTE) *at = 1;
}

int main(int argc, char **argv) {
  setvbuf(stdout, 0, _IONBF, 0);
  if (argc == 1) {
    CASE(fixed_places), CASE(terabytes), CASE(buffers_across_places), CASE(large_read), CASE(faults);
    return CASE(rewritten_code), 0;
  }
  if (!strcmp(argv[1], "hog")) hog();
  if (!strcmp(argv[1], "child-hog")) return CASE(hog), 1;
  strcpy(reserve(TERABYTE, 16 * TERABYTE, RW) + 5 * TERABYTE, "far away");
  abort();
}
