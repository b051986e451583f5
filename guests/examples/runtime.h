/* What a C library does to give each thread its thread-local storage, and nothing else. */
#include <asm/unistd.h>
#include <linux/elf.h>
#include <linux/futex.h>
#include <linux/sched.h>

#include "../include/bare.h"

enum { MAX_THREADS = 8, AREA_SIZE = 256, STACK_SIZE = 16384 };
enum { SHARE_ALL = CLONE_VM | CLONE_FS | CLONE_FILES | CLONE_SIGHAND | CLONE_THREAD | CLONE_SYSVSEM };

static char areas[MAX_THREADS][AREA_SIZE] __attribute__((aligned(64)));
static char stacks[MAX_THREADS][STACK_SIZE] __attribute__((aligned(16)));
static void (*bodies[MAX_THREADS])(int);

static void copy(char *to, const char *from, unsigned size) {
  while (size--) *to++ = *from++;
}

static void print(const char *text) {
  unsigned size = 0;
  while (text[size]) size++;
  sys(__NR_write, 1, (long)text, size, 0);
}

static void print_number(unsigned long value, unsigned base) {
  char digits[12], *first = digits + 11;
  *first = 0;
  do *--first = "0123456789abcdef"[value % base];
  while (value /= base);
  print(first);
}

static void advance(int *count) {
  __atomic_add_fetch(count, 1, __ATOMIC_SEQ_CST);
  sys(__NR_futex, (long)count, FUTEX_WAKE_PRIVATE, MAX_THREADS, 0);
}

static void await(int *count, int wanted) {
  for (int seen; (seen = __atomic_load_n(count, __ATOMIC_SEQ_CST)) < wanted;)
    sys(__NR_futex, (long)count, FUTEX_WAIT_PRIVATE, seen, 0);
}

#ifdef __x86_64__
#define ELF(type) Elf64_##type
#else
#define ELF(type) Elf32_##type
#endif

/* Copies the program's initial __thread values into a thread's area, and returns their padded size. */
static unsigned fill_area(char *area) {
  extern const ELF(Ehdr) __ehdr_start;
  const ELF(Phdr) *segment = (const void *)((const char *)&__ehdr_start + __ehdr_start.e_phoff);
  while (segment->p_type != PT_TLS) segment++;
  copy(area, (const char *)segment->p_vaddr, segment->p_filesz);
  return (segment->p_memsz + segment->p_align - 1) & -segment->p_align;
}

#if defined __i386__
#include <asm/ldt.h>

/* The variables lie just below the base of GS, where a word points to itself. All threads use one slot number. */
static struct user_desc segment = {
    .entry_number = -1, .limit = 0xfffff, .seg_32bit = 1, .limit_in_pages = 1, .useable = 1};

static long new_area(int number) {
  char **self = (char **)(areas[number] + fill_area(areas[number]));
  *self = (char *)self;
  segment.base_addr = (unsigned)self;
  return (long)&segment;
}

static void select_area(void) { __asm__ volatile("mov %w0, %%gs" ::"r"(segment.entry_number * 8 + 3) : "memory"); }

#define CLONE_TEXT                                                                                      \
  "push %ebx; push %esi; mov 12(%esp), %ebx; mov 16(%esp), %ecx; mov 20(%esp), %esi; mov $120, %eax\n" \
  "int $0x80; test %eax, %eax; jnz 1f; call thread_main\n"                                              \
  "1: pop %esi; pop %ebx; ret"
#elif defined __x86_64__
#include <asm/prctl.h>

/* The variables lie just below the base of FS, where a word points to itself. No slot is needed. */
static long new_area(int number) {
  char **self = (char **)(areas[number] + fill_area(areas[number]));
  *self = (char *)self;
  return (long)self;
}

static void select_area(void) {}

#define CLONE_TEXT                                                                                         \
  "mov %rdx, %r8; mov $56, %eax; syscall; test %eax, %eax; jnz 1f; mov (%rsp), %edi; call thread_main\n" \
  "1: ret"
#else
/* By convention the thread pointer is 0x7000 past the variables. */
static long new_area(int number) {
  fill_area(areas[number]);
  return (long)areas[number] + 0x7000;
}

static void select_area(void) {}
#endif

#if defined __mips__
#define CLONE_TEXT \
  "move $7, $6; li $2, 4120; syscall; bnez $2, 1f; lw $4, 0($sp); jal thread_main\n" \
  "1: jr $31"
#elif defined __m68k__
#define CLONE_TEXT                                                                                                \
  "movem.l %d2/%d5, -(%sp); movem.l 12(%sp), %d1/%d2/%d5; moveq #120, %d0; trap #0; tst.l %d0; jne 1f; jsr thread_main\n" \
  "1: movem.l (%sp)+, %d2/%d5; rts"

/* The compiler calls this for each access to a __thread variable. */
void *__m68k_read_tp(void) { return (void *)sys(__NR_get_thread_area, 0, 0, 0, 0); }
#endif

/* The child calls thread_main with the word at the top of its stack. */
long start_thread(long flags, int *stack, long tls);
__asm__(".pushsection .text; .globl start_thread; .type start_thread, @function\n"
        "start_thread: " CLONE_TEXT "\n.popsection");

void thread_main(int number) {
  bodies[number](number);
  quit(0);
}

static void spawn(void (*body)(int), int number) {
  int *stack = (int *)(stacks[number] + STACK_SIZE - 16);
  *stack = number;
  bodies[number] = body;
  start_thread(SHARE_ALL | CLONE_SETTLS, stack, new_area(number));
}

/* Not inlined, so that no __thread access can move before the area exists. */
__attribute__((noinline)) static void run(void);

static void probe(void) {
#ifdef __x86_64__
  sys(__NR_arch_prctl, ARCH_SET_FS, new_area(0), 0, 0);
#else
  if (sys(__NR_set_thread_area, new_area(0), 0, 0, 0) != 0) {
    print("this kernel has no usable set_thread_area\n");
    quit(1);
  }
#endif
  select_area();
  run();
}
