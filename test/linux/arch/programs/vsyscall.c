/* The vsyscall page, used well and badly. */
#include "harness.h"

#include <sys/ptrace.h>
#include <sys/user.h>
#include <ucontext.h>

#define GETTIMEOFDAY 0xffffffffff600000
#define TIME (GETTIMEOFDAY + 0x400)
#define GETCPU (GETTIMEOFDAY + 0x800)

static long call(unsigned long entry, void *first, void *second) { return ((long (*)(void *, void *))entry)(first, second); }

static void report(int signal, siginfo_t *info, ucontext_t *context) {
  greg_t *saved = context->uc_mcontext.gregs;
  printf("  %s code %d address %p trapno %lld", sigabbrev_np(signal), info->si_code, info->si_addr, saved[REG_TRAPNO]);
  printf(" err %#llx cr2 %#llx", saved[REG_ERR], saved[REG_CR2]);
  if (saved[REG_RIP] < 0) printf(" ip %#llx ENOSYS %d", saved[REG_RIP], saved[REG_RAX] == -ENOSYS);
  puts("");
  _exit(0);
}

static void results(void) {
  struct timeval value;
  struct timezone zone = {1, 1};
  time_t seconds, before = time(0);
  unsigned cpu = -1, node = -1;
  SHOW(call(GETTIMEOFDAY, &value, &zone));
  SHOW(value.tv_sec >= before && value.tv_sec < before + 60 && value.tv_usec < 1000000);
  SHOW(zone.tz_minuteswest);
  SHOW(call(GETTIMEOFDAY, 0, 0));
  SHOW(call(TIME, &seconds, (void *)-1) == seconds);
  SHOW((unsigned long)(call(TIME, 0, 0) - before) < 60);
  SHOW(call(GETCPU, &cpu, &node));
  SHOW(cpu != -1 && node != -1);
  SHOW(call(GETCPU, 0, 0));
}

/* Unlike `syscall`, it leaves RCX and R11 alone. */
static void registers(void) {
  register long r11 __asm__("r11") = 11;
  long rax = GETCPU, rcx = 1, rdx = 2;
  __asm__ volatile("sub $128, %%rsp; call *%%rax; add $128, %%rsp" : "+a"(rax), "+c"(rcx), "+d"(rdx), "+r"(r11) : "D"(0), "S"(0));
  printf("  %ld %ld %ld %ld\n", rax, rcx, rdx, r11);
}

static void hot_loop(void) {
  long failures = 0;
  for (int round = 0; round < 20000; round++) failures += call(GETCPU, 0, 0) != 0;
  SHOW(failures);
}

static void unmapped_pointer(void) { call(GETTIMEOFDAY, (void *)8, 0); }
static void read_only_pointer(void) { call(TIME, "constant", 0); }
static void kernel_pointer(void) { call(GETCPU, 0, (void *)0xffff888000000000); }
static void misaligned_entry(void) { call(TIME + 1, 0, 0); }
static void fourth_entry(void) { call(GETTIMEOFDAY + 0xc00, 0, 0); }
static void next_page(void) { call(GETTIMEOFDAY + PAGE, 0, 0); }
static void bad_stack(void) { __asm__ volatile("mov $8, %%esp; jmp *%0" ::"a"(TIME), "D"(0)); }
static void load(void) { *(volatile char *)TIME; }
static void store(void) { *(volatile char *)TIME = 0; }

static void as_memory(void) {
  char line[256];
  FILE *maps = fopen("/proc/self/maps", "r");
  while (fgets(line, sizeof line, maps)) continue;
  printf("  %s", line);
  int ends[2];
  pipe(ends);
  TRY(write(ends[1], (void *)TIME, 1));
  TRY(mprotect((void *)GETTIMEOFDAY, PAGE, PROT_READ));
  TRY(munmap((void *)GETTIMEOFDAY, PAGE));
}

static void unseen_by_a_tracer(void) {
  struct user_regs_struct seen;
  pid_t child = fork();
  if (!child) {
    ptrace(PTRACE_TRACEME, 0, 0, 0);
    __asm__ volatile("int3");
    call(TIME, 0, 0);
    _exit(0);
  }
  wait(0);
  ptrace(PTRACE_SYSCALL, child, 0, 0);
  wait(0);
  ptrace(PTRACE_GETREGS, child, 0, &seen);
  SHOW(seen.orig_rax == SYS_exit_group);
  kill(child, SIGKILL);
}

int main(void) {
  static char stack[65536];
  sigaltstack(&(stack_t){.ss_sp = stack, .ss_size = sizeof stack}, 0);
  handle(SIGSEGV, report, SA_SIGINFO | SA_ONSTACK);
  CASE(results);
  CASE(registers);
  CASE(hot_loop);
  CASE(unmapped_pointer);
  CASE(read_only_pointer);
  CASE(kernel_pointer);
  CASE(misaligned_entry);
  CASE(fourth_entry);
  CASE(next_page);
  CASE(bad_stack);
  CASE(load);
  CASE(store);
  CASE(as_memory);
  CASE(unseen_by_a_tracer);
}
