/* What differs between architectures: the signal for each trap, the frame's layout, and the area across a handler. */
#include "harness.h"

#include <ucontext.h>

static char stack[65536] __attribute__((aligned(4096)));

#if defined __i386__
#define PC(context) (context)->uc_mcontext.gregs[REG_EIP]
#elif defined __mips__
#define PC(context) (context)->uc_mcontext.pc
#else
#define PC(context) (context)->uc_mcontext.gregs[R_PC]
#endif

static char *instruction;

static void report(int signal, siginfo_t *info, ucontext_t *context) {
  printf("  %s, code %d, pc %+ld", sigabbrev_np(signal), info->si_code, (long)PC(context) - (long)instruction);
  if ((char *)info->si_addr - instruction < 16u) printf(", address pc%+d", (char *)info->si_addr - instruction);
  else printf(", address %p", info->si_addr);
#ifdef __i386__
  printf(", trap %d, error %d", context->uc_mcontext.gregs[REG_TRAPNO], context->uc_mcontext.gregs[REG_ERR]);
#endif
  puts(""), _exit(0);
}

static void catch_all(void) {
  for (int signal = 1; signal < 13; signal++) handle(signal, report, SA_SIGINFO);
}

/* Runs `setup`, then the instruction that traps. */
#define TRAP(name, setup, text)                                                    \
  extern char name##_at[];                                                         \
  __attribute__((noinline)) static void name(void) {                               \
    instruction = name##_at, catch_all();                                          \
    __asm__ volatile(setup "\n.globl " #name "_at\n" #name "_at: " text "\n nop" ::: "memory");         \
    puts("  no trap"), _exit(0);                                                   \
  }

#if defined __i386__
TRAP(unknown, "", "ud2")
TRAP(privileged, "", "hlt")
TRAP(breakpoint, "", "int3")
TRAP(division, "xor %%ecx, %%ecx", "div %%ecx")
TRAP(overflow, "mov $127, %%al; inc %%al", "into")
TRAP(unmapped, "", "movl $1, 32")
TRAP(bad_selector, "mov $0x1234, %%eax", "mov %%eax, %%fs")
TRAP(floating, "push $0x37b; fldcw (%%esp); fld1; fldz; fdivrp", "fwait")
#elif defined __mips__
TRAP(unknown, "", ".word 0x0000003f")
TRAP(privileged, "", "mfc0 $2, $12")
TRAP(breakpoint, "", "break")
TRAP(division, "", "teq $0, $0, 7")
TRAP(overflow, "li $2, 0x7fffffff", "add $2, $2, $2")
TRAP(unmapped, "", "sw $0, 32($0)")
TRAP(kernel_address, "li $2, 0x80001000", "lw $2, 0($2)")
TRAP(floating, "li $2, 0x400; ctc1 $2, $31; mtc1 $0, $f0; li $2, 0x3f800000; mtc1 $2, $f2", "div.s $f0, $f2, $f0")
#else
TRAP(unknown, "", "illegal")
TRAP(privileged, "", "reset")
TRAP(breakpoint, "", "trap #15")
TRAP(division, "moveq #0, %%d0", "divu.w %%d0, %%d1")
TRAP(overflow, "move.w #2, %%ccr", "trapv")
TRAP(unmapped, "", "tst.l 32")
TRAP(other_trap, "", "trap #3")
#endif

static void measure(int signal, siginfo_t *info, ucontext_t *context) {
  SHOW((char *)context - (char *)info), SHOW((long)info % 16), SHOW(context->uc_stack.ss_sp == stack), SHOW(context->uc_stack.ss_size);
#ifdef __i386__
  greg_t *saved = context->uc_mcontext.gregs;
  SHOW(saved[REG_GS]), SHOW(saved[REG_FS]), SHOW(saved[REG_DS]), SHOW(saved[REG_CS]), SHOW(saved[REG_SS]);
  SHOW(context->uc_mcontext.fpregs->cw & 0xffff), SHOW(((long)context->uc_mcontext.fpregs + 112) % 64);
#else
  SHOW(stack + sizeof stack - (char *)info);
#endif
}
static void frame(void) {
  sigaltstack(&(stack_t){.ss_sp = stack, .ss_size = sizeof stack}, 0);
  handle(SIGUSR1, measure, SA_SIGINFO | SA_ONSTACK), raise(SIGUSR1);
}

#ifdef __i386__
#include <asm/ldt.h>

static int first = 1, second = 2;
static struct user_desc segment = {.entry_number = -1, .limit = 0xfffff, .seg_32bit = 1};

static void point_at(int *word) { segment.base_addr = (long)word, syscall(SYS_set_thread_area, &segment); }
static void move_area(int signal) { point_at(&second), ({ __asm__ volatile("mov %0, %%fs" ::"r"(0)); }); }

/* The selector comes back, and finds what the handler left in its slot. */
static void area_across_a_handler(void) {
  int seen;
  point_at(&first), handle(SIGUSR1, move_area, 0);
  __asm__ volatile("mov %0, %%fs" ::"r"(segment.entry_number * 8 + 3));
  raise(SIGUSR1);
  __asm__ volatile("mov %%fs:0, %0" : "=r"(seen));
  SHOW(seen);
}
#endif

int main(void) {
  CASE(unknown), CASE(privileged), CASE(breakpoint), CASE(division), CASE(overflow), CASE(unmapped), CASE(frame);
#if defined __i386__
  CASE(bad_selector), CASE(floating), CASE(area_across_a_handler);
#elif defined __mips__
  CASE(kernel_address), CASE(floating);
#else
  CASE(other_trap);
#endif
}
