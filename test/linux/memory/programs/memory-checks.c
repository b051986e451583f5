/* Which error wins in the memory calls, and what locking a page changes, for an ordinary user. */
#include "harness.h"

enum { BAD = 16, CLOSED = 99, ANONYMOUS = MAP_PRIVATE | MAP_ANONYMOUS, POPULATE_READ = 22, POPULATE_WRITE, DONTNEED_LOCKED };

static int resident(void *page) {
  unsigned char state;
  return mincore(page, PAGE, &state) ? -1 : state & 1;
}
static void allow_locked(int pages) { setrlimit(RLIMIT_MEMLOCK, &(struct rlimit){pages * PAGE, pages * PAGE}); }

static void mapping(void) {
  int ends[2], file = open("/proc/self/exe", O_RDONLY);
  pipe(ends);
  TRY(mmap(0, 0, RW, 0, CLOSED, 0)), TRY(mmap(0, 0, RW, MAP_SHARED, file, 0)), TRY(mmap(0, PAGE, RW, 0, ends[1], 0));
  TRY(mmap(0, PAGE, RW, MAP_SHARED_VALIDATE | MAP_ANONYMOUS, -1, 0)), TRY(mmap(0, PAGE, PROT_READ, MAP_SHARED_VALIDATE, file, 0));
  TRY(mmap(0, PAGE, PROT_READ, MAP_SHARED_VALIDATE | 0x200, file, 0)), TRY(mmap(0, PAGE, PROT_READ, MAP_SHARED | 0x200, file, 0));
  TRY(mmap(0, PAGE, PROT_READ, MAP_PRIVATE | MAP_GROWSDOWN, file, 0)), TRY(map(PAGE, RW, MAP_SHARED | MAP_GROWSDOWN));
  char *page = map(PAGE, RW, MAP_PRIVATE);
  TRY(mprotect(page, 0, PROT_GROWSDOWN | PROT_GROWSUP)), TRY(mprotect(page, PAGE, RW | PROT_GROWSUP));
  TRY(mprotect(0, PAGE, RW | PROT_GROWSUP));
}

static void remapping(void) {
  char *pages = map(2 * PAGE, RW, MAP_PRIVATE), *moved;
  pages[0] = 7;
  TRY(mremap(pages, PAGE, PAGE, MREMAP_DONTUNMAP, 0)), TRY(mremap(pages, PAGE, 2 * PAGE, MREMAP_MAYMOVE | MREMAP_DONTUNMAP, 0));
  TRY(mremap((void *)PAGE, PAGE, PAGE, MREMAP_MAYMOVE | MREMAP_FIXED, pages + 1));
  TRY(moved = mremap(pages, PAGE, PAGE, MREMAP_MAYMOVE | MREMAP_DONTUNMAP, 0)), SHOW(moved[0]), SHOW(pages[0]);
}

static void advising(void) {
  char *private = map(PAGE, RW, MAP_PRIVATE), *shared = map(2 * PAGE, RW, MAP_SHARED), *fixed = map(PAGE, PROT_READ, MAP_PRIVATE);
  char *file = mmap(0, PAGE, RW, MAP_PRIVATE, open("/proc/self/exe", O_RDONLY), 0);
  shared[0] = shared[PAGE] = 5;
  TRY(madvise(private, 0, 99)), TRY(madvise(0, 0, MADV_DONTNEED)), TRY(madvise(private, PAGE, MADV_REMOVE));
  TRY(madvise(file, PAGE, MADV_REMOVE)), TRY(madvise(shared, PAGE, MADV_REMOVE)), SHOW(shared[0]), SHOW(shared[PAGE]);
  SHOW(resident(private)), TRY(madvise(private, PAGE, POPULATE_WRITE)), SHOW(resident(private));
  TRY(madvise(fixed, PAGE, POPULATE_WRITE)), TRY(madvise(fixed, PAGE, POPULATE_READ)), TRY(madvise(0, PAGE, POPULATE_READ));
}

static char *locked;
static void drop_locked(void) { TRY(madvise(locked, PAGE, MADV_DONTNEED)); }
static void locking(void) {
  locked = map(8 * PAGE, RW, MAP_PRIVATE), allow_locked(4);
  TRY(mlock2(locked, PAGE, 2)), TRY(mlock(0, PAGE)), TRY(munlock(0, PAGE)), TRY(mlock(locked, 5 * PAGE));
  TRY(mlock(locked + 1, 2 * PAGE)), SHOW(resident(locked + 2 * PAGE)), TRY(mlock2(locked, 4 * PAGE, MLOCK_ONFAULT));
  SHOW(resident(locked + 3 * PAGE)), TRY(mlock(locked + 4 * PAGE, 1)), TRY(map(PAGE, RW, MAP_PRIVATE | MAP_LOCKED));
  TRY(msync(locked, PAGE, MS_INVALIDATE)), drop_locked(), show_wait(spawn(drop_locked), 0), TRY(madvise(locked, PAGE, DONTNEED_LOCKED));
  TRY(munlock(locked, 8 * PAGE)), drop_locked(), TRY(mlock(map(PAGE, PROT_NONE, MAP_PRIVATE), PAGE));
  TRY(mlockall(0)), TRY(mlockall(8)), TRY(mlockall(MCL_ONFAULT)), TRY(mlockall(MCL_CURRENT)), TRY(mlockall(MCL_FUTURE));
  TRY(map(5 * PAGE, RW, MAP_PRIVATE)), SHOW(resident(map(PAGE, RW, MAP_PRIVATE))), TRY(munlockall()), TRY(map(5 * PAGE, RW, MAP_PRIVATE));
  allow_locked(0), TRY(mlock(locked, 1)), TRY(mlockall(MCL_FUTURE)), TRY(map(PAGE, RW, MAP_PRIVATE | MAP_LOCKED));
}

int main(void) {
  if (getuid() == 0 && setuid(1000)) return 1;
  CASE(mapping), CASE(remapping), CASE(advising), CASE(locking);
}
