/* The thread area of a 64-bit program: the FS and GS bases, set with arch_prctl. */
#include "../x86/segments.h"

#include <asm/prctl.h>

enum { FLAT_DATA = 0x2b, X32 = 0x40000000, NT_386_TLS = 0x200 };
/* Beyond user space with five levels of page tables too. */
#define NON_CANONICAL (1L << 60)

static void set_fs(void *base) { require("ARCH_SET_FS", CALL(arch_prctl, ARCH_SET_FS, base)); }
static void set_gs(void *base) { require("ARCH_SET_GS", CALL(arch_prctl, ARCH_SET_GS, base)); }
static void set_both(void) { set_fs(A), set_gs(B); }
static void swap_both(void) { set_fs(B), set_gs(A); }
static void show_words(void) { show("fs:0", PEEK(fs, 0)), show("gs:0", PEEK(gs, 0)); }

static void show_base(const char *name, int code) {
  long base = -1, error = CALL(arch_prctl, code, &base);
  show(name, error ?: named(base));
}
static void show_fs_base(void) { show_base("fs base", ARCH_GET_FS); }
static void show_gs_base(void) { show_base("gs base", ARCH_GET_GS); }
static void show_bases(void) { show_fs_base(), show_gs_base(); }

BEHAVIOUR("entry-64-bit", "Both thread-area calls are ENOSYS by the 64-bit way into the kernel.") {
  desc d = describe(first_slot(), A);
  show("set", set(&d)), show("get", get(&d));
}
BEHAVIOUR("entry-x32", "Both thread-area calls are ENOSYS by the x32 way into the kernel.") {
  desc d = describe(first_slot(), A);
  show("set", sys(X32 + __NR_set_thread_area, (long)&d, 0, 0, 0));
  show("get", sys(X32 + __NR_get_thread_area, (long)&d, 0, 0, 0));
}
BEHAVIOUR("start-bases", "A program starts with FS and GS bases of 0.") { show_bases(); }

BEHAVIOUR("prctl-set-fs", "ARCH_SET_FS sets the base that accesses through FS add.") { set_fs(A), show("fs:4", PEEK(fs, 4)); }
BEHAVIOUR("prctl-set-gs", "ARCH_SET_GS sets the base that accesses through GS add.") { set_gs(B), show("gs:4", PEEK(gs, 4)); }
BEHAVIOUR("prctl-get-fs", "ARCH_GET_FS stores all 64 bits of the FS base.") { set_fs((void *)0x7654321fedcb), show_fs_base(); }
BEHAVIOUR("prctl-get-gs", "ARCH_GET_GS stores all 64 bits of the GS base.") { set_gs((void *)0x7654321fedcb), show_gs_base(); }
BEHAVIOUR("prctl-two-bases", "The FS and GS bases are independent.") { set_both(), show_words(), show_bases(); }
BEHAVIOUR("prctl-outside-user-space", "A base outside user space is EPERM, and the old one stays.") {
  set_fs(A);
  show("non-canonical", CALL(arch_prctl, ARCH_SET_FS, NON_CANONICAL));
  show("in the kernel", CALL(arch_prctl, ARCH_SET_FS, -4096));
  show_fs_base();
}
BEHAVIOUR("prctl-get-fault", "ARCH_GET_FS and ARCH_GET_GS answer a bad pointer with EFAULT.") {
  show("fs", CALL(arch_prctl, ARCH_GET_FS, 0)), show("gs", CALL(arch_prctl, ARCH_GET_GS, before_hole(4)));
}
BEHAVIOUR("prctl-unknown-code", "An unknown code is EINVAL.") { show("code 0x1000", CALL(arch_prctl, 0x1000, A)); }
BEHAVIOUR("prctl-zeroes-selector", "Setting a base puts 0 in the selector.") {
  LOAD(fs, FLAT_DATA);
  set_fs(A);
  show("fs", SELECTOR(fs));
}
BEHAVIOUR("prctl-replaced-by-load", "Loading a selector replaces the base with that of its descriptor.") {
  set_fs(A);
  LOAD(fs, FLAT_DATA);
  show_fs_base();
}
BEHAVIOUR("switch-bases", "The bases stay while the thread sleeps.") { set_both(), nap(), show_words(); }

BEHAVIOUR("thread-inherits-bases", "A new thread starts with the bases of its creator.") { set_both(), in_thread(show_words); }
BEHAVIOUR("thread-bases-private", "A thread that sets a base sets it for itself alone.") { set_both(), in_thread(swap_both), show_words(); }
BEHAVIOUR("clone-settls-base", "CLONE_SETTLS takes the FS base itself as the fifth argument, and leaves GS and the creator alone.") {
  set_fs(A), set_gs(A);
  run_task(THREAD | CLONE_SETTLS, (long)B, show_words);
  show_words();
}
BEHAVIOUR("clone-settls-outside-user-space", "CLONE_SETTLS with a base outside user space fails the clone with EPERM.") {
  long result = spawn(THREAD | CLONE_SETTLS, NON_CANONICAL, nothing);
  show("clone", result < 0 ? result : 0);
}
BEHAVIOUR("fork-inherits-bases", "The child of fork starts with the bases of its parent.") { set_both(), in_child(show_words); }
ENTRY("then-show-bases") { show_bases(); }
BEHAVIOUR("exec-clears-bases", "execve sets both bases to 0.") { set_both(), exec_into("then-show-bases"); }

static void read_words(int signal, void *info, void *context) { show_words(); }
BEHAVIOUR("signal-keeps-bases", "A handler starts with the bases as they were.") { set_both(), in_handler(read_words); }
static void swap_in_handler(int signal, void *info, void *context) { swap_both(); }
BEHAVIOUR("signal-base-outlasts", "The signal frame holds no bases, so one set in a handler stays set.") {
  set_both(), in_handler(swap_in_handler), show_words();
}

BEHAVIOUR("ptrace-arch-prctl", "PTRACE_ARCH_PRCTL reads and sets the bases of a tracee.") {
  long base = 0;
  start_tracee(set_both, show_words);
  show("get", trace(PTRACE_ARCH_PRCTL, (long)&base, (void *)ARCH_GET_FS)), show("fs base", named(base));
  show("set", trace(PTRACE_ARCH_PRCTL, (long)B, (void *)ARCH_SET_FS));
  finish_tracee();
}
BEHAVIOUR("ptrace-base-registers", "The bases are words 21 and 22 of the registers of a tracee.") {
  start_tracee(set_both, nothing);
  for (long word = 21, base = 0; word <= 22; word++) show("base", trace(PTRACE_PEEKUSR, word * 8, &base) ?: named(base));
}
BEHAVIOUR("regset-not-64-bit", "NT_386_TLS is EINVAL for a 64-bit tracee.") {
  desc records[3];
  long vector[2] = {(long)records, sizeof records};
  start_tracee(nothing, nothing);
  show("get", trace(PTRACE_GETREGSET, NT_386_TLS, vector));
}
