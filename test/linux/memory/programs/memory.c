/* The memory map. */
#include "harness.h"

enum { ANONYMOUS = MAP_PRIVATE | MAP_ANONYMOUS };

static void refusals(void) {
  char *page = map(PAGE, RW, MAP_PRIVATE);
  int read_only = open("/proc/self/exe", O_RDONLY);
  TRY(map(0, RW, MAP_PRIVATE)), TRY(map(PAGE, RW, 0)), TRY(map(-PAGE, RW, MAP_PRIVATE));
  TRY(mmap(page + 1, PAGE, RW, ANONYMOUS | MAP_FIXED, -1, 0)), TRY(mmap(page, PAGE, RW, ANONYMOUS | MAP_FIXED_NOREPLACE, -1, 0));
  TRY(mmap(0, PAGE, RW, MAP_PRIVATE, 99, 0)), TRY(mmap(0, PAGE, RW, MAP_SHARED, read_only, 0));
  TRY(mprotect(mmap(0, PAGE, PROT_READ, MAP_SHARED, read_only, 0), PAGE, RW));
  TRY(munmap(page + 1, PAGE)), TRY(munmap(page, 0)), TRY(madvise(page, PAGE, 77)), TRY(munmap(page, PAGE)), TRY(munmap(page, PAGE));
  TRY(mprotect(page, PAGE, RW)), TRY(madvise(page, PAGE, MADV_DONTNEED)), TRY(msync(page, PAGE, MS_SYNC));
  TRY(mremap(page, PAGE, 2 * PAGE, MREMAP_MAYMOVE)), TRY(read(read_only, page, 1));
}

static void fresh_pages(void) {
  char *pages = memset(map(3 * PAGE, RW, MAP_PRIVATE), 1, 3 * PAGE);
  mmap(pages + PAGE, PAGE, RW, ANONYMOUS | MAP_FIXED, -1, 0), SHOW(pages[PAGE - 1]), SHOW(pages[PAGE]), SHOW(pages[2 * PAGE]);
  mprotect(pages, PAGE, PROT_NONE), mprotect(pages, PAGE, RW), SHOW(pages[0]);
  madvise(pages, PAGE, MADV_DONTNEED), SHOW(pages[0]);
  char *heap = sbrk(3 * PAGE);
  heap[2 * PAGE] = 1, sbrk(-3 * PAGE), sbrk(3 * PAGE), SHOW(heap[2 * PAGE]);
}

static void remapping(void) {
  char *pages = memset(map(4 * PAGE, RW, MAP_PRIVATE), 2, 4 * PAGE);
  TRY(mremap(pages, PAGE, 2 * PAGE, 0));
  SHOW(mremap(pages, 4 * PAGE, 2 * PAGE, 0) == pages), SHOW(mremap(pages, 2 * PAGE, 3 * PAGE, 0) == pages), SHOW(pages[2 * PAGE]);
  char *moved = mremap(pages, PAGE, 100 * PAGE, MREMAP_MAYMOVE);
  SHOW(moved != pages), SHOW(moved[PAGE - 1]), SHOW(moved[99 * PAGE]), TRY(mprotect(pages, PAGE, RW));
  SHOW(mremap(moved, PAGE, PAGE, MREMAP_MAYMOVE | MREMAP_FIXED, pages) == pages), SHOW(pages[0]);
}

static void across_fork(void) {
  volatile int *shared = map(PAGE, RW, MAP_SHARED), *private = map(PAGE, RW, MAP_PRIVATE), *wiped = map(PAGE, RW, MAP_PRIVATE);
  *private = *wiped = 1, madvise((void *)wiped, PAGE, MADV_WIPEONFORK);
  pid_t child = fork();
  /* The two take turns with no system call between them. */
  for (int turn = !child; turn < 10; turn += 2) {
    while (*shared != turn) {}
    ++*private, ++*shared;
  }
  if (!child) _exit(*wiped);
  show_wait(child, 0), SHOW(*shared), SHOW(*private);
}

static void files(void) {
  int fd = fileno(tmpfile());
  char text[8] = "";
  write(fd, "abcdef", 6);
  volatile char *shared = mmap(0, PAGE, RW, MAP_SHARED, fd, 0), *alias = mmap(0, PAGE, RW, MAP_SHARED, fd, 0);
  volatile char *private = mmap(0, PAGE, RW, MAP_PRIVATE, fd, 0);
  shared[0] = 'A', private[1] = 'B', pwrite(fd, "C", 1, 2), alias[3] = 'D';
  pread(fd, text, 7, 0), printf("  file %s\n", text);
  printf("  shared %c%c%c%c, then %d\n", shared[0], shared[1], shared[2], shared[3], shared[6]);
  printf("  private %c%c%c\n", private[0], private[1], private[2]);
  madvise((void *)private, PAGE, MADV_DONTNEED), SHOW(private[1] == 'b');
  shared[5] = 'F', munmap((void *)shared, PAGE), SHOW(alias[5] == 'F');
}

static void own_limits(void) {
  setrlimit(RLIMIT_AS, &(struct rlimit){32 << 20, 32 << 20});
  TRY(map(64 << 20, PROT_NONE, MAP_PRIVATE)), TRY(map(1 << 20, RW, MAP_PRIVATE)), TRY(sbrk(64 << 20));
  TRY(setrlimit(RLIMIT_AS, &(struct rlimit){2, 1}));
}

static int descend(int depth) {
  volatile char room[PAGE];
  room[0] = 1;
  return depth ? descend(depth - 1) + room[0] : 0;
}
static void growing_stack(void) {
  SHOW(descend(1500));
  setrlimit(RLIMIT_STACK, &(struct rlimit){16 << 20, RLIM_INFINITY}), SHOW(descend(3000)), SHOW(descend(5000));
}

int main(void) {
  CASE(refusals), CASE(fresh_pages), CASE(remapping), CASE(across_fork), CASE(files), CASE(own_limits), CASE(growing_stack);
}
