/* The 64-bit ABI, and all that crosses between the widths. Build it static and not PIE, so that its data is below 4 GiB. */
#include "harness.h"

#include <asm/ldt.h>
#include <asm/prctl.h>
#include <elf.h>
#include <stddef.h>
#include <sys/auxv.h>
#include <sys/ptrace.h>
#include <sys/uio.h>
#include <sys/user.h>
#include <ucontext.h>

#define HEX(value) printf("  %s: %#lx\n", #value, (long)(value))
#define SAVED(name) context->uc_mcontext.gregs[REG_##name]

enum { GETPID = 20, READ = 3, PTRACE = 26, SIGACTION = 174, MMAP2 = 192, MREMAP = 163, FSTAT64 = 197, NANOSLEEP = 162 };

static char stack[65536] __attribute__((aligned(4096)));

static long int80(long number, long a, long b, long c, long d, long e) {
  __asm__ volatile("sub $128, %%rsp; push %%rbp; xor %%ebp, %%ebp; int $0x80; pop %%rbp; add $128, %%rsp"
                   : "+a"(number) : "b"(a), "c"(b), "d"(c), "S"(d), "D"(e) : "memory", "r8", "r9", "r10", "r11");
  return number;
}

static void start_state(void) {
  unsigned short cs, ss, ds, fs;
  __asm__("mov %%cs, %0; mov %%ss, %1; mov %%ds, %2; mov %%fs, %3" : "=r"(cs), "=r"(ss), "=r"(ds), "=r"(fs));
  HEX(cs), HEX(ss), HEX(ds), HEX(fs), SHOW(getauxval(AT_PHENT)), SHOW(getauxval(AT_HWCAP2) & 2);
  printf("  %s\n", (char *)getauxval(AT_PLATFORM));
  SHOW((long)&cs >> 44), SHOW((long)map(PAGE, RW, MAP_PRIVATE) >> 44);
}

/* Traps */

static char *instruction;

static void report(int signal, siginfo_t *info, ucontext_t *context) {
  printf("  %s, code %d, trap %lld, error %#llx", sigabbrev_np(signal), info->si_code, SAVED(TRAPNO), SAVED(ERR) & ~1);
  printf(", pc %+lld, address %p\n", SAVED(RIP) - (long)instruction, info->si_addr == instruction ? (void *)1 : info->si_addr);
  _exit(0);
}

#define TRAP(name, setup, text)                                                                   \
  extern char name##_at[];                                                                        \
  __attribute__((noinline)) static void name(void) {                                              \
    instruction = name##_at, sigaltstack(&(stack_t){.ss_sp = stack, .ss_size = sizeof stack}, 0); \
    for (int signal = 1; signal < 13; signal++) handle(signal, report, SA_SIGINFO | SA_ONSTACK);  \
    __asm__ volatile(setup "\n.globl " #name "_at\n" #name "_at: " text "\n nop" ::: "memory");   \
    puts("  no trap"), _exit(0);                                                                  \
  }

TRAP(unknown, "", "ud2")
TRAP(only_32_bit, "", ".byte 0x37")
TRAP(privileged, "", "hlt")
TRAP(breakpoint, "", "int3")
TRAP(division, "mov $1, %%edx; mov $1, %%ecx", "div %%rcx")
TRAP(unmapped, "movabs $0x123456789abc, %%rax", "movl $1, (%%rax)")
TRAP(kernel_address, "movabs $0xffff800000001234, %%rax", "mov (%%rax), %%eax")
TRAP(not_canonical, "movabs $0x4000000000000000, %%rax", "mov (%%rax), %%eax")

/* Signal frames */

static void measure(int signal, siginfo_t *info, ucontext_t *context) {
  char *top = stack + sizeof stack;
  SHOW(top - (char *)context), SHOW(top - (char *)info), SHOW(top - (char *)context->uc_mcontext.fpregs);
  SHOW(context->uc_flags), SHOW(context->uc_stack.ss_size), HEX(SAVED(CSGSFS)), HEX(SAVED(OLDMASK));
  HEX(context->uc_mcontext.fpregs->cwd), HEX(context->uc_mcontext.fpregs->mxcsr);
}
static void frame(void) {
  sigaltstack(&(stack_t){.ss_sp = stack, .ss_size = sizeof stack}, 0);
  mask(SIG_BLOCK, 40), handle(SIGUSR1, measure, SA_SIGINFO | SA_ONSTACK), raise(SIGUSR1);
}

static void edit(int signal, siginfo_t *info, ucontext_t *context) {
  long fresh;
  __asm__ volatile("movq %%xmm15, %0" : "=r"(fresh));
  HEX(fresh), HEX(SAVED(R15)), HEX(context->uc_mcontext.fpregs->_xmm[15].element[1]);
  SHOW(SAVED(RSP) - (long)context->uc_mcontext.fpregs >= 128 + 512);
  SAVED(R15) ^= 1L << 63, context->uc_mcontext.fpregs->_xmm[15].element[0] = 7;
}
static void registers_across_a_handler(void) {
  long general, vector, red_zone;
  handle(SIGTRAP, edit, SA_SIGINFO);
  __asm__ volatile("movabs $0x7edcba9876543211, %%r15; movq %%r15, %%xmm15; mov %%r15, -128(%%rsp); int3\n"
                   "mov %%r15, %0; movq %%xmm15, %1; mov -128(%%rsp), %2"
                   : "=r"(general), "=r"(vector), "=r"(red_zone) :: "r15", "xmm15", "memory");
  HEX(general), HEX(vector), HEX(red_zone);
}

static void no_restorer(void) {
  syscall(SYS_rt_sigaction, SIGUSR1, (long[]){(long)exit, 0, 0, 0}, 0, 8), raise(SIGUSR1);
}

static void show_stack_selector(void) {
  unsigned short ss;
  __asm__ volatile("mov %%ss, %0" : "=r"(ss));
  HEX(ss);
}
static void spoil_stack(int signal, siginfo_t *info, ucontext_t *context) {
  show_stack_selector(), SAVED(CSGSFS) = 0x1233000000000033;
  if (instruction) context->uc_flags &= ~4;
}
static void strict_stack_selector(void) {
  syscall(SYS_modify_ldt, 1, &(struct user_desc){.limit = 0xfffff, .seg_32bit = 1}, sizeof(struct user_desc));
  handle(SIGTRAP, spoil_stack, SA_SIGINFO);
  __asm__ volatile("mov %0, %%ss; int3" ::"r"(7));
  show_stack_selector();
}
static void lax_stack_selector(void) { instruction = stack, strict_stack_selector(); }

/* The two ways in */

static void by_syscall(void) {
  long rcx, r11, result = SYS_getpid | 1L << 40;
  extern char after_syscall[];
  __asm__ volatile("stc; syscall; after_syscall: mov %%r11, %2" : "+a"(result), "=c"(rcx), "=r"(r11) :: "r11");
  SHOW(result == getpid()), SHOW(rcx == (long)after_syscall), HEX(r11 & 0x203);
  TRY(syscall(SYS_set_thread_area, stack)), TRY(syscall(SYS_get_thread_area, stack)), TRY(syscall(999));
  int file = memfd_create("far", 0);
  HEX(lseek(file, 1L << 40, SEEK_SET)), SHOW(pwrite(file, "x", 1, 3)), TRY(read(file, (void *)-1, 1));
  SHOW((long)map(PAGE, RW, MAP_PRIVATE | MAP_32BIT) >> 30), TRY(map(2L << 30, PROT_NONE, MAP_PRIVATE | MAP_32BIT));
}

static void by_int_80(void) {
  static int time[2] = {0, 1000};
  static struct user_desc segment = {.entry_number = -1, .base_addr = 0x1234, .limit = 0xfffff, .seg_32bit = 1, .lm = 1};
  SHOW(int80(GETPID, 0, 0, 0, 0, 0) == getpid()), SHOW(int80(999, 0, 0, 0, 0, 0));
  SHOW(int80(NANOSLEEP, (long)time | 0xdeadL << 32, 0, 0, 0, 0));
  int file = memfd_create("sized", 0);
  ftruncate(file, 12345), SHOW(int80(FSTAT64, file, (long)stack, 0, 0, 0)), SHOW(*(int *)(stack + 44));
  long page = int80(MMAP2, 0, PAGE, RW, MAP_PRIVATE | MAP_ANONYMOUS, -1);
  SHOW(page >> 28), SHOW(int80(MREMAP, page, PAGE, 64 << 20, MREMAP_MAYMOVE, 0) >> 28);
  SHOW(int80(243, (long)&segment, 0, 0, 0, 0)), SHOW(segment.entry_number);
  SHOW(int80(244, (long)&segment, 0, 0, 0, 0)), SHOW(segment.lm), SHOW(int80(243, 1, 0, 0, 0, 0));
}

static int ends[2];
static void feed(int signal) { write(ends[1], "abc", 3); }
static void restart_of_int_80(void) {
  pipe(ends), handle(SIGALRM, feed, SA_RESTART), ualarm(20000, 0);
  SHOW(int80(READ, ends[0], (long)stack, 10, 0, 0));
}

/* Code of the other width */

int seen[2];
__asm__(".code32\n"
        "narrow_handler: mov 4(%esp), %eax; mov %eax, seen; mov %cs, seen + 4; ret\n"
        "narrow_restorer: pop %eax; mov $119, %eax; int $0x80\n"
        "narrow_code: xor %eax, %eax; inc %eax; int3; lret\n"
        ".code64");
extern char narrow_handler[], narrow_restorer[], narrow_code[];

static void note_selector(int signal, siginfo_t *info, ucontext_t *context) { HEX(SAVED(CSGSFS)), SHOW(context->uc_flags); }
static void call_narrow_code(void) {
  static unsigned target[2] = {0, 0x23};
  static volatile long saved_rsp, pointer;
  long result;
  target[0] = (long)narrow_code, pointer = pthread_self();
  __asm__ volatile("mov %%rsp, %1; mov %2, %%rsp; lcall *%3; mov %1, %%rsp"
                   : "=&a"(result), "=m"(saved_rsp) : "r"(stack + sizeof stack), "m"(target)
                   : "rbx", "rcx", "rdx", "rbp", "rsi", "rdi", "memory");
  /* An i386 sigreturn may have loaded FS, and so cleared its base. */
  syscall(SYS_arch_prctl, ARCH_SET_FS, pointer), SHOW(result);
}
static void wide_handler_for_narrow_code(void) { handle(SIGTRAP, note_selector, SA_SIGINFO), call_narrow_code(); }

static void handler_set_by_int_80(void) {
  static unsigned action[5];
  action[0] = (long)narrow_handler, action[1] = 0x04000000, action[2] = (long)narrow_restorer;
  SHOW(int80(SIGACTION, SIGTRAP, (long)action, 0, 8, 0));
  call_narrow_code(), SHOW(seen[0]), HEX(seen[1]);
}

/* An i386 program that traps if its argument count is 1, and otherwise runs its arguments. */
__asm__(".code32\n"
        "narrow_program: cmpl $1, (%esp); jne 1f; mov $0x11223344, %esi; int3; mov %esi, %ebx; mov $1, %eax; int $0x80\n"
        "1: mov 8(%esp), %ebx; lea 8(%esp), %ecx; xor %edx, %edx; mov $11, %eax; int $0x80\n"
        "narrow_program_end:\n"
        ".code64");
extern char narrow_program[], narrow_program_end[];

static void write_narrow_program(void) {
  struct { Elf32_Ehdr file; Elf32_Phdr load; char code[64]; } image = {
      {"\177ELF\1\1\1", ET_EXEC, EM_386, 1, 0x8048054, 52, .e_ehsize = 52, 32, 1},
      {PT_LOAD, 0, 0x8048000, 0, sizeof image, sizeof image, PF_R | PF_X, PAGE}};
  memcpy(image.code, narrow_program, narrow_program_end - narrow_program);
  int file = creat("/tmp/narrow", 0755);
  write(file, &image, sizeof image), close(file);
}

static void there_and_back(void) {
  char self[256] = "";
  readlink("/proc/self/exe", self, sizeof self - 1), syscall(SYS_arch_prctl, ARCH_SET_GS, 0x123456789000);
  execl("/tmp/narrow", "narrow", self, "again", NULL);
}

/* Tracing */

static long regset_size(pid_t child, int type) {
  struct iovec vector = {stack, 4800};
  return ptrace(PTRACE_GETREGSET, child, type, &vector) ? -errno : vector.iov_len;
}

static pid_t trace(void (*body)(void)) {
  pid_t child = spawn(body);
  show_wait(child, 0);
  return child;
}

static void show_regsets(pid_t child) {
  SHOW(regset_size(child, NT_PRSTATUS)), SHOW(regset_size(child, NT_PRFPREG));
  SHOW(regset_size(child, NT_PRXFPREG)), SHOW(regset_size(child, NT_386_TLS));
}

static void wide_tracee(void) {
  long general, through_gs;
  ptrace(PTRACE_TRACEME, 0, 0, 0);
  __asm__ volatile("movabs $0x1122334455667788, %%rbx; mov %%rbx, %%r12; movq %%rbx, %%xmm9; int3\n"
                   "mov %%r12, %0; mov %%gs:0, %1" : "=a"(general), "=c"(through_gs) :: "rbx", "r12", "xmm9");
  HEX(general), HEX(through_gs);
}

static void tracing_64_bits(void) {
  static long word;
  static unsigned narrow[17];
  struct user_regs_struct registers;
  struct user_fpregs_struct floats;
  pid_t child = trace(wide_tracee);
  show_regsets(child), ptrace(PTRACE_GETREGS, child, 0, &registers), ptrace(PTRACE_GETFPREGS, child, 0, &floats);
  HEX(registers.r12), HEX(registers.cs), SHOW(registers.orig_rax), SHOW(registers.fs_base == pthread_self());
  HEX(floats.xmm_space[9 * 4 + 1]);
  SHOW(int80(PTRACE, PTRACE_GETREGS, child, 0, (long)narrow, 0)), HEX(narrow[0]), HEX(narrow[13]);
  TRY(ptrace(PTRACE_POKEUSER, child, offsetof(struct user, regs.r12), 0x8000000000000001));
  TRY(ptrace(PTRACE_POKEUSER, child, 4, 0)), TRY(ptrace(PTRACE_POKEUSER, child, offsetof(struct user, regs.gs_base), 1L << 62));
  TRY(ptrace(PTRACE_POKEUSER, child, offsetof(struct user, regs.gs_base), &word));
  TRY(ptrace(PTRACE_POKEDATA, child, &word, 0xfedcba9876543211));
  TRY(ptrace(PTRACE_GETREGSET, child, NT_PRSTATUS, &(struct iovec){stack, 12}));
  ptrace(PTRACE_CONT, child, 0, 0), show_wait(child, 0);
}

static void narrow_tracee(void) { ptrace(PTRACE_TRACEME, 0, 0, 0), execl("/tmp/narrow", "narrow", NULL); }

static void tracing_32_bits(void) {
  struct user_regs_struct registers;
  pid_t child = trace(narrow_tracee);
  ptrace(PTRACE_CONT, child, 0, 0), show_wait(child, 0);
  show_regsets(child), ptrace(PTRACE_GETREGS, child, 0, &registers);
  HEX(registers.rsi), HEX(registers.rip), HEX(registers.cs), HEX(registers.ds), HEX(registers.r15);
  registers.rsi = 42, TRY(ptrace(PTRACE_SETREGS, child, 0, &registers));
  ptrace(PTRACE_CONT, child, 0, 0), show_wait(child, 0);
}

static void sleeper(void) { ptrace(PTRACE_TRACEME, 0, 0, 0), raise(SIGSTOP), SHOW(read(ends[0], stack, 1)); }

static void tracing_a_call(void) {
  struct user_regs_struct registers;
  pipe(ends);
  pid_t child = trace(sleeper);
  do {
    ptrace(PTRACE_CONT, child, 0, 0), settle(), kill(child, SIGSTOP), waitpid(child, 0, 0);
    ptrace(PTRACE_GETREGS, child, 0, &registers);
  } while (registers.orig_rax != SYS_read);
  SHOW(registers.orig_rax), SHOW(registers.rax), TRY(ptrace(PTRACE_SETREGS, child, 0, &registers));
  feed(0), ptrace(PTRACE_CONT, child, 0, 0), show_wait(child, 0);
}

int main(int argc, char **argv) {
  if (argc > 1) {
    long gs_base;
    syscall(SYS_arch_prctl, ARCH_GET_GS, &gs_base), HEX(gs_base), start_state();
    return 0;
  }
  write_narrow_program();
  CASE(start_state);
  CASE(unknown), CASE(only_32_bit), CASE(privileged), CASE(breakpoint), CASE(division);
  CASE(unmapped), CASE(kernel_address), CASE(not_canonical);
  CASE(frame), CASE(registers_across_a_handler), CASE(no_restorer), CASE(strict_stack_selector), CASE(lax_stack_selector);
  CASE(by_syscall), CASE(by_int_80), CASE(restart_of_int_80);
  CASE(wide_handler_for_narrow_code), CASE(handler_set_by_int_80), CASE(there_and_back);
  CASE(tracing_64_bits), CASE(tracing_32_bits), CASE(tracing_a_call);
  unlink("/tmp/narrow");
}
