/* Far calls into code segments, which only the LDT can hold. */
#include "../x86/ldt.h"

enum { BYTES = SEG32 | CODE, EXECUTE_ONLY = BYTES | READ_ONLY };

/* Each routine leaves its result in EAX, which starts as 0. */
#define ROUTINE(name, code) extern char name[]; __asm__(".pushsection .text\n" #name ": " code "\n.popsection")
ROUTINE(answer, "mov $7, %eax; lret");
ROUTINE(own_offset, "call 1f; lret; 1: mov (%esp), %eax; ret");
ROUTINE(count, "mov $0x100000, %ecx; 1: inc %eax; dec %ecx; jnz 1b; lret");
ROUTINE(get_pid, "mov $20, %eax; int $0x80; lret");
ROUTINE(read_self, "mov %cs:0, %eax; lret");
ROUTINE(slide, "nop; nop; nop; nop; lret");
ROUTINE(leap, "jmp 1f; nop; nop; 1: lret");

static long call_far(void *base, unsigned limit, unsigned flags, unsigned long offset) {
  struct { unsigned long offset, selector; } target = {offset, LDT(1)};
  long result = 0;
  require("modify_ldt", store(WRITE, (desc){1, (unsigned long)base, limit, flags}));
  __asm__ volatile("lcall *%1" : "+a"(result) : "m"(target) : "ecx", "memory", "cc");
  return result;
}
static long call_at_base(void *routine, unsigned flags) { return call_far(routine, 0xfff, flags, 0); }

BEHAVIOUR("far-call-flat", "A far call runs code in a flat LDT segment, and a far return comes back.") {
  show("result", call_far(0, WHOLE, BYTES | PAGES, (unsigned long)answer));
}
BEHAVIOUR("far-call-based", "The offset of a far call counts from the base of its segment.") {
  show("4 GiB", call_far(answer, WHOLE, BYTES | PAGES, 0)), show("4 KiB", call_at_base(answer, BYTES));
}
BEHAVIOUR("far-call-near-call", "A near call in a code segment with a base pushes an offset, not an address.") {
  show("return offset", call_far(own_offset - 16, 0xfff, BYTES, 16));
}
BEHAVIOUR("far-call-hot-code", "A long loop in a code segment with a base runs to its end.") {
  show("rounds", call_at_base(count, BYTES));
}
BEHAVIOUR("far-call-system-call", "A system call returns to the code segment that made it.") {
  show("same pid", call_at_base(get_pid, BYTES) == CALL(getpid));
}
BEHAVIOUR("far-call-execute-only", "Code runs in an execute-only segment.") {
  show("result", call_at_base(answer, EXECUTE_ONLY));
}
BEHAVIOUR("far-call-reads-cs", "A read through CS counts from the base of the code segment.") {
  show("cs:0", call_at_base(read_self, BYTES));
}

static void report_refusal(int signal, void *info, void *context) {
  show("signal", signal), show("cs is the caller's", FRAME(context).cs == SELECTOR(cs));
  finish();
}
BEHAVIOUR("far-call-past-limit", "A far call to an offset beyond the limit raises SIGSEGV before CS changes.") {
  require("rt_sigaction", on_signal(SIGSEGV, report_refusal));
  show("result", call_far(answer - 32, 15, BYTES, 32));
}
BEHAVIOUR("far-call-byte-limit", "A code segment whose limit is in bytes ends at 1 MiB, so a far call cannot reach the program.") {
  require("rt_sigaction", on_signal(SIGSEGV, report_refusal));
  show("result", call_far(0, WHOLE, BYTES, (unsigned long)answer));
}

/* As in limits.c, QEMU does not make these checks. */
static void fault_in(void *routine, unsigned limit, unsigned flags) {
  expect_fault();
  show("result", call_far(routine, limit, flags, 0));
}
BEHAVIOUR("limit-code-end", "Running on beyond the limit of CS raises SIGSEGV.") { fault_in(slide, 2, BYTES); }
BEHAVIOUR("limit-code-jump", "A near jump beyond the limit of CS raises SIGSEGV.") { fault_in(leap, 1, BYTES); }
BEHAVIOUR("limit-execute-only", "A read through an execute-only CS raises SIGSEGV.") { fault_in(read_self, 0xfff, EXECUTE_ONLY); }
