/* The bodies of these cases were recorded on Linux 3.17 and 3.19, and must not change. */
#include "../probe.h"

#include "../classic/x64-prctl.c"
#include <asm/sigcontext.h>
#include <asm/ucontext.h>

static void on_fault(int signal, void *info, void *context) {
  enum { GENERAL_PROTECTION = 13, INT_0X80 = 0x80cd };
  struct sigcontext *frame = &((struct ucontext *)context)->uc_mcontext;
  if (frame->trapno == GENERAL_PROTECTION && *(unsigned short *)frame->rip == INT_0X80)
    skip("int $0x80 faults, as on a kernel with IA32 emulation left out or turned off");
  show("fatal signal", signal), finish();
}

static void with_int_0x80(action *body) { on_signal(SIGSEGV, on_fault), body(); }

BEHAVIOUR("entry-int-0x80", "The way into the kernel decides: the calls are ENOSYS by syscall, and work by int $0x80.") { with_int_0x80(entry_paths); }
BEHAVIOUR("prctl-low-base-and-slots", "From 4.7, ARCH_SET_FS with a base below 4 GiB borrows no slot.") { with_int_0x80(low_base); }
BEHAVIOUR("prctl-high-base-and-slots", "ARCH_SET_FS with a base above 4 GiB borrows no slot.") { with_int_0x80(high_base); }
BEHAVIOUR("prctl-against-slot", "ARCH_SET_FS and the load of a slot replace each other, and from 4.7 the slot itself is not harmed.") {
  with_int_0x80(each_replaces_the_other);
}
