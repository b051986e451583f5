/* Reading the pointer with rdhwr, which the processor runs or the kernel emulates, and the 64-bit kernel's extra request. */
#include "../pointer/pointer.h"

/* Runs code that leaves its result in $8, which starts as 1. */
#define RESULT_OF(code) ({ register long t0 __asm__("$8") = 1; \
  __asm__ volatile(EXACTLY(code) : "+r"(t0) :: "$3", "$9", "$31"); t0; })

BEHAVIOUR("rdhwr-any-register", "rdhwr $29 can write any register, and not only $3.") {
  set_first();
  show("$8", RESULT_OF("rdhwr $8, $29"));
  show("$1", RESULT_OF("rdhwr $1, $29; move $8, $1"));
  show("$31", RESULT_OF("rdhwr $31, $29; move $8, $31"));
}
BEHAVIOUR("rdhwr-spares-v1", "rdhwr into another register leaves $3 alone.") {
  set_first(), show("$3", RESULT_OF("li $3, 5; rdhwr $9, $29; move $8, $3"));
}
BEHAVIOUR("rdhwr-into-zero", "rdhwr into $0 leaves it 0.") { set_first(), show("$0", RESULT_OF("rdhwr $0, $29; move $8, $0")); }
BEHAVIOUR("rdhwr-branch-taken", "In the delay slot of a taken branch, rdhwr runs and the branch is followed.") {
  set_first(), show("$3", RESULT_OF("li $3, 0; b 1f; rdhwr $3, $29; li $3, 2; 1: move $8, $3"));
}
BEHAVIOUR("rdhwr-branch-not-taken", "In the delay slot of a branch that is not taken, rdhwr runs and the next instruction follows.") {
  set_first(), show("$8 + 1", RESULT_OF("beqz $8, 1f; rdhwr $8, $29; addiu $8, 1; 1:"));
}
BEHAVIOUR("rdhwr-branch-operand", "A branch is decided before the rdhwr in its delay slot overwrites its operand.") {
  set_first(), show("$8", RESULT_OF("li $8, 0; beqz $8, 1f; rdhwr $8, $29; li $8, 2; 1:"));
}
BEHAVIOUR("rdhwr-jump-register", "A jump takes its target before the rdhwr in its delay slot overwrites that register.") {
  set_first(), show("$8", RESULT_OF("la $8, 1f; jr $8; rdhwr $8, $29; li $8, 2; 1:"));
}
BEHAVIOUR("rdhwr-call", "With rdhwr in its delay slot, a call still links the address after the slot.") {
  set_first(), show("link, less that address", RESULT_OF("jal 2f; rdhwr $3, $29; 1: nop; 2: la $9, 1b; subu $8, $31, $9"));
}
BEHAVIOUR("rdhwr-annulled", "rdhwr does not run in the delay slot of a branch-likely that is not taken.") {
  set_first(), show("$8", RESULT_OF("beqzl $8, 1f; rdhwr $8, $29; 1:"));
}
BEHAVIOUR("rdhwr-unknown-register", "rdhwr of a hardware register that does not exist is skipped, with no signal.") {
  expect_fault();
  show("$8", RESULT_OF("rdhwr $8, $7"));
}

static void set_high(void) { point_at(0x87654320); }
static long get_wide(long long *into) {
  enum { GET_THREAD_AREA_3264 = 0xc4 };
  start_tracee(set_high, nothing);
  return trace(GET_THREAD_AREA_3264, 0, into);
}
BEHAVIOUR("ptrace-wide-pointer", "Request 0xc4 gives the pointer sign-extended to 64 bits on a 64-bit kernel, and is EIO on a 32-bit one.") {
  long long wide = 0;
  show("get", get_wide(&wide)), show("upper half", wide >> 32), show("lower half", wide);
}

/* An o32 program can tell the kernel's width by nothing else in its thread area. */
ENTRY("width") {
  long long wide;
  show("bits", get_wide(&wide) ? 32 : 64);
}
