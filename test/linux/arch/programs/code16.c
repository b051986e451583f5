/* 16-bit code and stack segments from modify_ldt: sizes, wrapping, far transfers, system calls and signals. */
#define _GNU_SOURCE
#include <asm/ldt.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/syscall.h>
#include <ucontext.h>
#include <unistd.h>

/* Both code segments start at `segment`, and all the others at `area`. */
enum { CODE16 = 0x07, CODE32 = 0x0f, STACK16 = 0x17, STACK32 = 0x1f };

struct far_pointer {
  unsigned offset, selector;
} target, stack, home, home_stack;
struct {
  unsigned eax, ebx, ecx, edx, esi, edi, ebp, esp;
} out;
unsigned char area[0x20000];
static char handler_stack[1 << 16];

void enter(void);
extern char segment[];

__asm__(".text\n"
        "CODE16 = 0x07; CODE32 = 0x0f; STACK16 = 0x17\n"
        "enter: pusha; push %es; mov %esp, home_stack; mov %ss, home_stack + 4; movl $back, home; mov %cs, home + 4\n"
        "  mov $STACK16, %eax; mov %eax, %es\n"
        "  mov $0xaaaa0000, %eax; mov %eax, %ebx; mov %eax, %ecx; mov %eax, %edx\n"
        "  mov %eax, %esi; mov %eax, %edi; mov %eax, %ebp\n"
        "  lss stack, %esp; ljmp *target\n"
        "back: mov %eax, out; mov %ebx, out + 4; mov %ecx, out + 8; mov %edx, out + 12\n"
        "  mov %esi, out + 16; mov %edi, out + 20; mov %ebp, out + 24; mov %esp, out + 28\n"
        "  lss home_stack, %esp; pop %es; popa; ret\n"
        ".macro leave16; addr32 ljmpl *home; .endm\n"

        ".code16\n"
        "segment:\n"
        "low_jump: inc %bx; leave16\n"
        "low_call: mov %sp, %bp; mov (%bp), %bx; ret\n"
        "low_loop: add %cx, %bx; .byte 0x75, high_loop - 0x10000 - (. + 1); jmp 1f\n"
        "1: .byte 0xe9; .word high_loop - (. + 2)\n"

        "sizes: mov $0x1234, %ax; mov $0x56789abc, %ecx; mov $0xfff0, %bx; mov $0x14, %si; mov %ecx, %es:(%bx,%si)\n"
        "  mov %es:4, %dx; lea 1(%ecx,%ecx,2), %di; lea -1(%bx,%si), %ebp; leave16\n"
        "pushes: push $0x1122; pushl $0x33445566; mov %esp, %ecx; pop %ax; pop %bx; pop %dx; push %sp; pop %si; leave16\n"
        "push_all: mov $7, %di; pusha; mov %esp, %ebx; mov %ebx, %es:0x100; xor %di, %di; popa; mov %es:0x100, %ecx\n"
        "  leave16\n"
        "frames: mov $0x40, %ebp; enter $6, $2; mov %esp, %eax; mov %ebp, %ebx; mov -4(%bp), %cx; leave; leave16\n"
        "calls: push %ax; call 1f; calll 2f; leave16\n"
        "1: mov %esp, %eax; ret $2\n"
        "2: mov %esp, %ebx; retl\n"
        "strings: movl $0x04030201, %es:0xfffc; movw $0x0605, %es:0; mov $0xfffc, %si; mov $0x200, %di; mov $6, %cx\n"
        "  rep movsb %es:(%si), %es:(%di); mov %es:0x202, %eax; leave16\n"
        "far_calls: lcall $CODE16, $1f - segment; lcalll $CODE32, $code32 - segment; leave16\n"
        "1: mov %esp, %eax; mov %sp, %bp; mov (%bp), %edx; lret\n"
        "returns: mov $0x8d7, %dx; push %dx; push $CODE16; push $1f - segment; iret\n"
        "1: pushf; pop %ax; pushl $2; pushl $CODE32; pushl $2f - segment; iretl\n"
        ".code32\n"
        "2: pushf; pop %ebx; pushw $CODE16; pushw $3f - segment; lretw $4\n"
        ".code16\n"
        "3: mov %cs, %cx; leave16\n"
        "system_call: mov $4, %eax; mov $-1, %ebx; int $0x80; inc %cx; leave16\n"
        "signals: push $0x4321; ud2; int3; pop %ax; leave16\n"

        ".code32\n"
        "code32: mov %esp, %ebx; push $0x11223344; pop %ecx; lret\n"
        "stack_only: push $0x11223344; mov %esp, %eax; call 1f; pop %ecx; ljmp *home\n"
        "1: mov %esp, %ebx; ret\n"
        /* As 16-bit code: mov $0x1111, %ax; inc %bx; inc %bx. Then a 32-bit far return, or a 16-bit one. */
        "either: .byte 0xb8, 0x11, 0x11, 0x43, 0x43, 0x66, 0xcb\n"
        "both_ways: mov $30000, %esi\n"
        "1: lcall $CODE16, $either - segment; lcallw $CODE32, $either - segment; dec %esi; jnz 1b; ljmp *home\n"

        ".code16\n"
        ".org segment + 0xffc0\n"
        "wrap_jump: .byte 0xeb, low_jump + 0x10000 - (. + 1)\n"
        "wrap_call: .byte 0xe8; .word low_call + 0x10000 - (. + 2); leave16\n"
        "wrap_loop: mov $50000, %cx\n"
        "high_loop: .byte 0xe2, low_loop + 0x10000 - (. + 1); leave16\n"
        ".code32\n");

static void describe(int selector, void *base, unsigned limit, int contents, int is32) {
  struct user_desc entry = {selector >> 3, (unsigned)base, limit, .seg_32bit = is32, .contents = contents};
  if (syscall(SYS_modify_ldt, 1, &entry, sizeof entry)) perror("modify_ldt");
}

static void handle(int signal, siginfo_t *info, void *context) {
  greg_t *r = ((ucontext_t *)context)->uc_mcontext.gregs;
  printf("  signal %d at %x:%x, stack %x:%x, address %x\n", signal, r[REG_CS] & 0xffff, r[REG_EIP], r[REG_SS] & 0xffff,
         r[REG_ESP], (unsigned)info->si_addr);
  if (signal == SIGILL) r[REG_EIP] += 2;
}

static void run(const char *name, char *code, int code_selector, int stack_selector, unsigned top) {
  memset(area, 0, sizeof area);
  target = (struct far_pointer){code - segment, code_selector};
  stack = (struct far_pointer){top, stack_selector};
  enter();
  printf("%s, %x:%x: a %x b %x c %x d %x si %x di %x bp %x sp %x\n", name, stack_selector, top, out.eax, out.ebx, out.ecx,
         out.edx, out.esi, out.edi, out.ebp, out.esp);
}

/* Each runs with a 16-bit stack that wraps round, and with a 32-bit one that crosses 64 KiB. */
#define RUN(name, selector)                          \
  do {                                               \
    extern char name[];                              \
    run(#name, name, selector, STACK16, 0xabcd0004); \
    run(#name, name, selector, STACK32, 0x10004);    \
  } while (0)

int main(int count, char **arguments) {
  setvbuf(stdout, NULL, _IOLBF, 0);
  describe(CODE16, segment, 0xffff, MODIFY_LDT_CONTENTS_CODE, 0);
  describe(CODE32, segment, 0xffff, MODIFY_LDT_CONTENTS_CODE, 1);
  describe(STACK16, area, 0x1ffff, MODIFY_LDT_CONTENTS_DATA, 0);
  describe(STACK32, area, 0x1ffff, MODIFY_LDT_CONTENTS_DATA, 1);
  sigaltstack(&(stack_t){.ss_sp = handler_stack, .ss_size = sizeof handler_stack}, NULL);
  struct sigaction action = {.sa_sigaction = handle, .sa_flags = SA_SIGINFO | SA_ONSTACK};
  sigaction(SIGILL, &action, NULL);
  sigaction(SIGTRAP, &action, NULL);

  /* Recordings leave these out: QEMU, which runs the real kernels, gets them wrong. */
  if (count > 1) {
    RUN(wrap_jump, CODE16);
    RUN(wrap_call, CODE16);
    RUN(wrap_loop, CODE16);
    return 0;
  }
  RUN(sizes, CODE16);
  RUN(pushes, CODE16);
  RUN(push_all, CODE16);
  RUN(frames, CODE16);
  RUN(calls, CODE16);
  RUN(strings, CODE16);
  RUN(far_calls, CODE16);
  RUN(returns, CODE16);
  RUN(system_call, CODE16);
  RUN(signals, CODE16);
  RUN(stack_only, CODE32);
  RUN(both_ways, CODE32);
}
