/* What a handler sees after each kind of fault, trap and signal, in either width. It leaves out what depends on the
 * processor's maker, or on XSAVE. */
#include "harness.h"

#include <asm/ldt.h>
#include <sys/ptrace.h>
#include <sys/user.h>
#include <ucontext.h>
#include <x86intrin.h>

#ifdef __x86_64__
#define IP REG_RIP
#define AX "%%rax"
#define SP "%%rsp"
#define CR2(context) (context)->uc_mcontext.gregs[REG_CR2]
#define OLD_MASK(context) (context)->uc_mcontext.gregs[REG_OLDMASK]
#define FXSAVE(context) ((char *)(context)->uc_mcontext.fpregs)
#else
#define IP REG_EIP
#define AX "%%eax"
#define SP "%%esp"
#define CR2(context) (context)->uc_mcontext.cr2
#define OLD_MASK(context) (context)->uc_mcontext.oldmask
#define FXSAVE(context) ((char *)(context)->uc_mcontext.fpregs + 112)
#endif

enum { TF = 0x100, DF = 0x400, NT = 0x4000, RF = 0x10000, AC = 0x40000, ID = 0x200000, STATUS_FLAGS = 0x8d5 };
enum { UC_FP_XSTATE = 1 };

static char *const area = (char *)0x20000000;
static char stack[65536];
static char *instruction;
static int go_on;

static void show_address(const char *name, unsigned long address) {
  unsigned long distance = address - (unsigned long)instruction;
  if (instruction && distance < 32) printf(" %s here+%lu", name, distance);
  else printf(" %s %#lx", name, address);
}

static void report(int signal, siginfo_t *info, ucontext_t *context) {
  unsigned long flags = __readeflags();
  __writeeflags(flags & ~AC);
  greg_t *saved = context->uc_mcontext.gregs;
  unsigned short *x87 = (unsigned short *)FXSAVE(context);
  printf("  %s code %d errno %d", sigabbrev_np(signal), info->si_code, info->si_errno);
  if (info->si_code > 0) show_address("address", (unsigned long)info->si_addr);
  if (instruction) show_address("ip", saved[IP]);
  printf(" trapno %ld err %#lx", (long)saved[REG_TRAPNO], (long)saved[REG_ERR]);
  show_address("cr2", CR2(context));
  printf(" flags %#lx, then %#lx\n", (long)saved[REG_EFL] & ~STATUS_FLAGS, flags & ~STATUS_FLAGS);
  printf("  uc_flags %lu link %p stack %d", context->uc_flags & ~UC_FP_XSTATE, context->uc_link, context->uc_stack.ss_flags);
  printf(" mask %#lx", (long)OLD_MASK(context));
#ifdef __x86_64__
  printf(" selectors %#llx", saved[REG_CSGSFS]);
#else
  printf(" selectors %#x %#x %#x %#x %#x %#x", saved[REG_CS], saved[REG_SS], saved[REG_DS], saved[REG_ES], saved[REG_FS], saved[REG_GS]);
  struct _libc_fpstate *old = context->uc_mcontext.fpregs;
  printf(" fsave %#lx %#lx %#lx %#lx %#lx %#lx", old->cw, old->sw, old->tag, old->cssel, old->datasel, old->status);
#endif
  printf(" x87 %#x %#x %#x mxcsr %#x magic %#x\n", x87[0], x87[1], x87[2], x87[12], *(unsigned *)&x87[232]);
  if (go_on-- <= 0) _exit(0);
}

static void catch_all(void) {
  sigaltstack(&(stack_t){.ss_sp = stack, .ss_size = sizeof stack}, 0);
  for (int signal = 1; signal < 16; signal++) handle(signal, report, SA_SIGINFO | SA_ONSTACK);
}

/* Runs `setup`, then `text`, with `value` in the accumulator. */
#define RUN(value, setup, text)                                                                         \
  do {                                                                                                  \
    unsigned long accumulator = (unsigned long)(value);                                                 \
    __asm__ volatile(HERE setup "\n7: " text "\n nop\n nop" : "+a"(accumulator), "=m"(instruction)::"ecx", "edx", "esi", "edi", "memory"); \
  } while (0)
#ifdef __x86_64__
#define HERE "movq $7f, %1\n"
#else
#define HERE "movl $7f, %1\n"
#endif

/* Runs the statements in a process of their own. */
#define TRIAL(name, ...)    \
  do {                      \
    puts(name);             \
    if (!fork()) {          \
      catch_all();          \
      __VA_ARGS__;          \
      puts("  went on");    \
      _exit(0);             \
    }                       \
    int status;             \
    wait(&status);          \
    if (status) show_status(status); \
  } while (0)
#define TRAP(setup, text) TRIAL(setup "; " text, RUN(area, setup, text))

enum use { UNUSED, WRITTEN };

static void prepare(int rights, enum use use) {
  mmap(area, PAGE, RW, MAP_FIXED | MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (use == WRITTEN) *area = 1;
  mprotect(area, PAGE, rights);
}

static void past_the_end(void) { mmap(area, PAGE, RW | PROT_EXEC, MAP_FIXED | MAP_SHARED, memfd_create("empty", 0), 0); }

#define LOAD(address) RUN(address, "", "mov (" AX "), %%ecx")
#define STORE(address) RUN(address, "", "mov %%ecx, (" AX ")")
#define JUMP(address) RUN(address, "", "jmp *" AX)
#define EACH_ACCESS(name, setup, address)             \
  TRIAL("load, " name, setup; LOAD(address));         \
  TRIAL("store, " name, setup; STORE(address));       \
  TRIAL("jump, " name, setup; JUMP(address))

static void page_faults(void) {
  EACH_ACCESS("unmapped", , area);
  EACH_ACCESS("no rights", prepare(PROT_NONE, UNUSED), area);
  EACH_ACCESS("no rights, written", prepare(PROT_NONE, WRITTEN), area);
  EACH_ACCESS("read-only", prepare(PROT_READ, UNUSED), area);
  EACH_ACCESS("read-only, written", prepare(PROT_READ, WRITTEN), area);
  EACH_ACCESS("past the end of a file", past_the_end(), area);
  EACH_ACCESS("the top page", , -PAGE);
  TRIAL("load across pages", prepare(RW, WRITTEN); LOAD(area + PAGE - 2));
  TRIAL("store across pages", prepare(RW, WRITTEN); STORE(area + PAGE - 2));
  TRIAL("an instruction across pages", prepare(RW | PROT_EXEC, WRITTEN); area[PAGE - 1] = 0xb8; JUMP(area + PAGE - 1));
  TRAP("", "incl (" AX ")");
  TRAP("", "xchg %%ecx, (" AX ")");
  TRAP("", "lock cmpxchg %%ecx, (" AX ")");
  TRAP("mov %%eax, %%edi; mov $9, %%ecx", "rep stosb");
  TRAP("mov %%eax, %%esp", "push $1");
  TRAP("mov %%eax, %%esp", "ret");
  TRAP("", "fldl (" AX ")");
  TRAP("", "clflush (" AX ")");
  TRAP("", "prefetcht0 (" AX ")");
#ifdef __x86_64__
  EACH_ACCESS("the kernel's", , 0xffff888000000000);
  TRIAL("load, not canonical", LOAD(1ul << 63));
  TRIAL("store, not canonical", STORE(1ul << 63));
  TRIAL("jump, not canonical", JUMP(1ul << 63));
  TRIAL("call, not canonical", RUN(1ul << 63, "", "call *%%rax"));
  TRIAL("return, not canonical", RUN(1ul << 63, "push %%rax", "ret"));
  TRIAL("stack, not canonical", RUN(1ul << 63, "mov %%rax, %%rsp", "pop %%rax"));
#endif
}

static void describe_segment(int is_present) {
  struct user_desc segment = {.limit = 15, .seg_32bit = 1, .seg_not_present = !is_present};
  syscall(SYS_modify_ldt, 0x11, &segment, sizeof segment);
}

static void other_exceptions(void) {
  TRAP("", "ud2");
  TRAP("", ".byte 0xf0, 0x90");
  TRAP("", "hlt");
  TRAP("", "cli");
  TRAP("", "in $0x80, %%al");
  TRAP("", "rdmsr");
  TRAP("", "mov %%cr0, " AX);
  TRAP("", "int3");
  TRAP("", ".byte 0xcd, 3");
  TRAP("", "int $1");
  TRAP("", "int $4");
  TRAP("", "int $5");
  TRAP("", "int $0x81");
  TRAP("", ".byte 0xf1");
  TRAP("", ".fill 15, 1, 0x66; nop");
  TRAP("xor %%ecx, %%ecx", "div %%ecx");
  TRAP("mov $0x80000000, %%eax; cltd; mov $-1, %%ecx", "idiv %%ecx");
  TRAP("", "movaps 1(" AX "), %%xmm0");
  TRAP("", "fxsave 8(" AX ")");
  TRAP("push $-1", "ldmxcsr (" SP ")");
  TRAP("mov $0x1237, %%eax", "mov %%eax, %%es");
  TRAP("mov $0x18, %%eax", "mov %%eax, %%ds");
  TRAP("xor %%eax, %%eax", "mov %%eax, %%ss");
  TRIAL("an absent segment", describe_segment(0); RUN(7, "", "mov %%eax, %%es"));
  TRIAL("an absent stack", describe_segment(0); RUN(7, "", "mov %%eax, %%ss"));
  TRAP("std", "ud2");
  TRAP("pushf; orl $0x244000, (" SP "); popf", "ud2");
  TRAP("pushf; orl $0x10000, (" SP "); popf", "int3");
  TRAP("pushf; orl $0x100, (" SP "); popf", "nop");
  TRAP("pushf; orl $0x100, (" SP "); popf", "ud2");
  TRAP("pushf; orl $0x100, (" SP "); popf", "int3");
  TRAP("pushf; orl $0x100, (" SP "); popf", ".byte 0xf1");
  TRAP("mov %%ss, %%eax; pushf; orl $0x100, (" SP "); popf", "mov %%eax, %%ss");
  TRAP("mov $20, %%eax; pushf; orl $0x100, (" SP "); popf", "int $0x80");
  TRAP("pushf; orl $0x40000, (" SP "); popf", "mov 1(" SP "), %%eax");
  TRAP("pushf; orl $0x40000, (" SP "); popf", "mov %%ax, 1(" SP ")");
  TRAP("pushf; orl $0x40000, (" SP "); popf", "mov 2(" SP "), %%ax; ud2");
  TRAP("pushf; orl $0x40000, (" SP "); popf; and $-16, " SP, "fldl 4(" SP ")");
  TRAP("pushf; orl $0x40000, (" SP "); popf; dec " SP, "push $0");
  TRAP("push $0x202; push $0x302; popf", "popf");
#ifdef __i386__
  TRAP("mov $127, %%al; inc %%al", "into");
  TRAP("push $1; push $0", "bound %%eax, (%%esp)");
  TRAP("", "aam $0");
  TRIAL("past a segment's limit", describe_segment(1); RUN(7, "mov %%eax, %%fs", "mov %%fs:16, %%eax"));
  TRIAL("past the stack's limit", describe_segment(1); RUN(7, "mov %%eax, %%ss", "push %%eax"));
#endif
}

static void float_exceptions(void) {
  /* A division for each exception, in the order of their bits. */
  static const float quotients[][2] = {{0, 0}, {1e-40f, 1}, {1, 0}, {0x1p100f, 0x1p-100f}, {0x1p-100f, 0x1p100f}, {1, 3}};
  for (int bit = 0; bit < 6; bit++) {
    unsigned short control = 0x37f & ~(1 << bit);
    unsigned mxcsr = 0x1f80 & ~(0x80 << bit);
    printf("exception %d\n", bit);
    TRIAL("x87", __asm__ volatile("fldcw %0" ::"m"(control));
          if (bit == 3 || bit == 4) RUN(quotients[bit], "flds (" AX "); fdivs 4(" AX "); fstps -64(" SP ")", "fwait");
          else if (bit == 1) RUN(quotients[bit], "flds (" AX ")", "fwait");
          else RUN(quotients[bit], "flds (" AX "); fdivs 4(" AX ")", "fwait"));
    TRIAL("SSE", __asm__ volatile("ldmxcsr %0" ::"m"(mxcsr)); RUN(quotients[bit], "movss (" AX "), %%xmm0", "divss 4(" AX "), %%xmm0"));
  }
#define X87_PENDING "push $0x37e; fldcw (" SP "); fldz; fldz; fdivp;"
#define SSE_UNMASKED "push $0x1d80; ldmxcsr (" SP "); cvtsi2ss %%eax, %%xmm0; xorps %%xmm1, %%xmm1;"
  TRAP("push $0x1b80; ldmxcsr (" SP "); mov $0x7f7fffff, %%eax; movd %%eax, %%xmm0", "mulss %%xmm0, %%xmm0");
  TRAP("push $0x1780; ldmxcsr (" SP "); mov $0x00ffffff, %%eax; movd %%eax, %%xmm0", "mulss %%xmm0, %%xmm0");
  TRAP(X87_PENDING SSE_UNMASKED, "divss %%xmm1, %%xmm0");
  TRAP(X87_PENDING "push $0x1d84; ldmxcsr (" SP ")", "fld1");
  TRAP(X87_PENDING, "movd %%eax, %%mm0");
  TRAP(X87_PENDING, "emms");
  TRAP(X87_PENDING, "int3");
  TRAP("push $0x37e; fldcw (" SP "); fchs", "fwait");
  TRAP("fldz; fldz; fdivp; push $0x37e; fldcw (" SP ")", "fwait");
}

static void skip_load(int signal, siginfo_t *info, ucontext_t *context) { context->uc_mcontext.gregs[IP] += 2; }

/* The signal arrives as the handler returns, before another instruction has run. */
static void skip_and_raise(int signal, siginfo_t *info, ucontext_t *context) {
  skip_load(signal, info, context);
  mask(SIG_BLOCK, SIGUSR1);
  raise(SIGUSR1);
}

static void set_every_flag(int signal, siginfo_t *info, ucontext_t *context) {
  skip_and_raise(signal, info, context);
  context->uc_mcontext.gregs[REG_EFL] = ~(TF | AC);
}

static void clear_every_flag(int signal, siginfo_t *info, ucontext_t *context) {
  skip_and_raise(signal, info, context);
  context->uc_mcontext.gregs[REG_EFL] = 0;
}

static void spoil_mxcsr(int signal, siginfo_t *info, ucontext_t *context) {
  skip_load(signal, info, context);
  *(int *)(FXSAVE(context) + 24) = -1;
}

static void survive(void *handler) {
  handle(SIGSEGV, handler, SA_SIGINFO);
  LOAD(area);
  instruction = 0;
}

static void *raise_in_thread(void *unused) { return (void *)(long)raise(SIGUSR1); }

static void signals(void) {
  TRIAL("raised", raise(SIGUSR1));
  TRIAL("with a mask", mask(SIG_BLOCK, SIGHUP); kill(getpid(), SIGUSR1));
  TRIAL("SIGSEGV, but sent", raise(SIGSEGV));
  TRIAL("after a fault", survive(skip_load); raise(SIGUSR1));
  TRIAL("after a fault and a trap", survive(skip_load); RUN(0, "", "int3"));
  TRIAL("after a fault, in a child", survive(skip_load); if (fork()) wait(0); else raise(SIGUSR1));
  TRIAL("after a fault, in a thread", survive(skip_load); join(start(raise_in_thread, 0)));
  TRIAL("straight after a fault", survive(skip_and_raise));
  TRIAL("flags that a handler sets", survive(set_every_flag));
  TRIAL("flags that a handler clears", __writeeflags(NT | ID); survive(clear_every_flag));
  TRIAL("a frame with a bad MXCSR", handle(SIGILL, spoil_mxcsr, SA_SIGINFO); RUN(0, "fld1", "ud2"));
  TRIAL("no room for a frame", handle(SIGILL, report, SA_SIGINFO); RUN(area, "mov %%eax, %%esp", "ud2"));
}

static void traced_fault(void) {
  struct user_regs_struct registers;
  pid_t child = fork();
  if (!child) {
    ptrace(PTRACE_TRACEME, 0, 0, 0);
    LOAD(area);
  }
  wait(0);
  for (int round = 0; round < 3; round++) {
    ptrace(PTRACE_GETREGS, child, 0, &registers);
    printf("  flags %#lx\n", (long)registers.eflags & ~STATUS_FLAGS);
    registers.eflags = round ? ~TF : 0;
    ptrace(PTRACE_SETREGS, child, 0, &registers);
  }
  kill(child, SIGKILL);
}

int main(void) {
  setvbuf(stdout, 0, _IONBF, 0);
  page_faults();
  other_exceptions();
  float_exceptions();
  signals();
  CASE(traced_fault);
}
