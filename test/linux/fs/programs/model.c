/*
 * model FOLDER FIRST COUNT [-v]: for each of COUNT seeds, makes random calls on a few files in FOLDER, and prints a
 * digest of every result and one of the bytes that the files end with. -v prints each call, to find where two runs
 * part. Nothing is stored past a file's end, the one thing on which Linux's own file systems differ.
 */
#define _GNU_SOURCE
#define _FILE_OFFSET_BITS 64
#include <errno.h>
#include <fcntl.h>
#include <setjmp.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <sys/wait.h>
#include <unistd.h>

enum { STEPS = 400, SLOTS = 5, NAMES = 3, VIEWS = 3, PAGE = 4096, SPAN = 3 * PAGE };
#define EMPTY_DIGEST 2166136261u

static const char *const names[NAMES] = {"a", "b", "c"};
static int slots[SLOTS];
static struct view { unsigned char *start; int fd, offset, writable; } views[VIEWS];
static unsigned char data[SPAN];
static uint32_t state, digest;
static int verbose;
static sigjmp_buf after_fault;

/* Callers draw one number to a statement, since compilers order arguments differently. */
static int below(int limit) {
  state ^= state << 13, state ^= state >> 17, state ^= state << 5;
  return (state >> 4) % limit;
}

/* Often near a page's edge. */
static int position(void) {
  if (below(2)) return below(SPAN);
  int edge = below(3) * PAGE;
  return edge + below(12) - (edge ? 6 : 0);
}

static void absorb(const void *bytes, long length) {
  for (long i = 0; i < length; i++) digest = (digest ^ ((const unsigned char *)bytes)[i]) * 16777619;
}

static long note(const char *call, long result) {
  char text[32];
  absorb(text, result < 0 ? sprintf(text, "%s", strerrorname_np(errno)) : sprintf(text, "%ld", result));
  if (verbose) printf("%s -> %s %08x\n", call, text, digest);
  return result;
}
#define NOTE(call) note(#call, (call))
#define NOTE_BYTES(call) absorb(data, NOTE(call))

static void fill(int slot, int fd) {
  if (note("new descriptor", fd < 0 ? -1 : 0) < 0) return;
  close(slots[slot]);
  slots[slot] = fd;
}

static struct stat about(int fd) {
  struct stat s = {0};
  fstat(fd, &s);
  return s;
}

static int random_flags(void) {
  int flags = below(4) ? O_RDWR : below(2) ? O_WRONLY : O_RDONLY;
  if (!below(3)) flags |= O_APPEND;
  if (!below(6)) flags |= O_TRUNC;
  return flags;
}

static void unmap(struct view *view) {
  if (view->start) munmap(view->start, SPAN), close(view->fd);
  view->start = 0;
}

static void map(struct view *view, int fd) {
  unmap(view);
  view->offset = below(4) ? 0 : PAGE;
  view->writable = below(5) > 0;
  void *start = mmap(0, SPAN, PROT_READ | (view->writable ? PROT_WRITE : 0), MAP_SHARED, fd, view->offset);
  if (note("mmap", start == MAP_FAILED ? -1 : 0) == 0) view->start = start, view->fd = dup(fd);
}

static void store(const struct view *view, int at, int length) {
  if (!view->start || !view->writable) return;
  long end = about(view->fd).st_size - view->offset;
  for (int i = 0; i < length && at + i < end && at + i < SPAN; i++) view->start[at + i] = data[i];
}

static void on_fault(int signal) { siglongjmp(after_fault, signal); }

static void load(const struct view *view, int at) {
  if (!view->start) return;
  if (sigsetjmp(after_fault, 1)) note("SIGBUS at", at);
  else absorb(view->start + at, PAGE - at % PAGE), note("loaded at", at);
}

static void step(void) {
  int slot = below(SLOTS), fd = slots[slot], other = slots[below(SLOTS)];
  const char *name = names[below(NAMES)], *other_name = names[below(NAMES)];
  struct view *view = &views[below(VIEWS)];
  int at = position(), length = below(3) ? below(40) : position(), flags = random_flags(), first = below(256);
  int distinct = about(fd).st_ino != about(other).st_ino;
  struct iovec parts[] = {{data, length / 2}, {data + length / 2, length - length / 2}};
  char path[32];
  for (int i = 0; i < length; i++) data[i] = first + i * 7;
  if (verbose) printf("slot %d view %d at %d length %d: ", slot, (int)(view - views), at, length);
  switch (below(32)) {
    case 0: case 1: case 2: fill(slot, open(name, flags | O_CREAT, 0644)); break;
    case 3: fill(slot, open(name, flags | (first & 1 ? O_CREAT | O_EXCL : 0), 0644)); break;
    case 4: sprintf(path, "/proc/self/fd/%d", other), fill(slot, open(path, flags)); break;
    case 5: fill(slot, dup(other)); break;
    case 6: NOTE(fcntl(fd, F_SETFL, flags)); break;
    case 7: case 8: NOTE(write(fd, data, length)); break;
    case 9: NOTE(pwrite(fd, data, length, at)); break;
    case 10: NOTE(writev(fd, parts, 2)); break;
    case 11: NOTE_BYTES(read(fd, data, length)); break;
    case 12: NOTE_BYTES(pread(fd, data, SPAN, 0)); break;
    case 13: NOTE(lseek(fd, first & 4 ? at : -length, first % 3)); break;
    case 14: NOTE(ftruncate(fd, at)); break;
    case 15: NOTE(truncate(name, at)); break;
    case 16: NOTE(rename(name, other_name)); break;
    case 17: NOTE(first & 1 ? unlink(name) : link(name, other_name)); break;
    case 18: case 19: map(view, fd); break;
    case 20: case 21: case 22: case 23: store(view, at, length); break;
    case 24: case 25: load(view, at); break;
    case 26: if (view->start) NOTE(first & 1 ? msync(view->start, SPAN, MS_SYNC) : (unmap(view), 0)); break;
    case 27: if (distinct) NOTE(sendfile(fd, other, 0, length)); break;
    case 28: if (distinct) NOTE(copy_file_range(other, 0, fd, 0, length, 0)); break;
    case 29: NOTE(about(fd).st_size), NOTE(about(fd).st_nlink); break;
    case 30: NOTE(pwritev2(fd, parts, 2, first & 1 ? at : -1, first & 2 ? RWF_APPEND : 0)); break;
    case 31:
      if (first % 8) break;
      if (fork() == 0) store(view, at, length), write(fd, data, 5), _exit(0);
      wait(0);
  }
}

int main(int argc, char **argv) {
  if (argc < 4 || chdir(argv[1])) return 2;
  verbose = argc > 4;
  signal(SIGBUS, on_fault);
  for (int seed = atoi(argv[2]), end = seed + atoi(argv[3]); seed < end; seed++) {
    state = seed * 2654435761u | 1, digest = EMPTY_DIGEST;
    for (int i = 0; i < NAMES; i++) unlink(names[i]);
    for (int i = 0; i < SLOTS; i++) slots[i] = open(names[i % NAMES], O_RDWR | O_CREAT, 0644);
    for (int i = 0; i < STEPS; i++) step();
    for (int i = 0; i < VIEWS; i++) unmap(&views[i]);
    for (int i = 0; i < SLOTS; i++) close(slots[i]);
    printf("seed %d: calls %08x,", seed, digest);
    digest = EMPTY_DIGEST;
    for (int i = 0; i < NAMES; i++) {
      int fd = open(names[i], O_RDONLY);
      for (long count; (count = read(fd, data, SPAN)) > 0;) absorb(data, count);
      close(fd);
    }
    printf(" bytes %08x\n", digest);
  }
}
