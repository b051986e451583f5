#include "pointer.h"

BEHAVIOUR("pointer-set", "set_thread_area returns 0, and the pointer reads back with no bias added.") {
  show("set", CALL(set_thread_area, FIRST)), show_pointer();
}
BEHAVIOUR("pointer-replace", "A second call replaces the pointer, and also returns 0.") {
  set_first(), show("set", CALL(set_thread_area, SECOND)), show_pointer();
}
BEHAVIOUR("pointer-unchecked", "Any word can be the pointer: an odd one, a kernel address or 0.") {
  static const long values[] = {1, 0x80000001, 0};
  for (int i = 0; i < 3; i++) show("set", CALL(set_thread_area, values[i])), show_pointer();
}
BEHAVIOUR("pointer-like-an-error", "A pointer that looks like an error number reads back unchanged.") {
  point_at(-EFAULT), show_pointer();
  point_at(-512), show_pointer();
}
BEHAVIOUR("pointer-no-memory", "The argument is the pointer itself, and nothing is written where it points.") {
  static long words[4] = {5};
  point_at((long)words);
  show("reads back", pointer() == (long)words), show("word", words[0]);
}
BEHAVIOUR("pointer-hot-code", "Code that has already run many times sees a new pointer, so a translator may not build it in.") {
  set_first();
  for (volatile int round = 0; round < 2; round++) {
    long last = 0;
    for (int i = 0; i < 20000; i++) last = pointer();
    show("pointer", last), set_second();
  }
}
BEHAVIOUR("switch-pointer", "The pointer stays while the thread sleeps.") { set_first(), nap(), show_pointer(); }

static void take_odd_turns(void) {
  set_second();
  for (int turn = 1; turn < 4; turn += 2) await_turn(turn), show_pointer(), give_turn(turn + 1);
}
BEHAVIOUR("switch-pointer-threads", "Threads that take turns each read their own pointer.") {
  set_first();
  require("clone", spawn(THREAD, 0, take_odd_turns));
  for (int turn = 1; turn < 4; turn += 2) give_turn(turn), await_turn(turn + 1), show_pointer();
}
BEHAVIOUR("thread-inherits-pointer", "Without CLONE_SETTLS a new thread has the pointer of its creator, whatever the tls argument.") {
  set_first(), run_task(THREAD, SECOND, show_pointer);
}
BEHAVIOUR("thread-pointer-private", "A thread that sets the pointer sets it for itself alone.") {
  set_first(), in_thread(set_second), show_pointer();
}
BEHAVIOUR("clone-settls-pointer", "CLONE_SETTLS gives the new thread the tls argument, the fourth on MIPS and the fifth on m68k, as its pointer.") {
  set_first(), run_task(THREAD | CLONE_SETTLS, SECOND, show_pointer), show_pointer();
}
BEHAVIOUR("clone-settls-zero", "CLONE_SETTLS with 0 sets the pointer to 0.") {
  set_first(), run_task(THREAD | CLONE_SETTLS, 0, show_pointer);
}
BEHAVIOUR("clone-settls-pointer-process", "CLONE_SETTLS works for a new process too.") {
  set_first(), run_task(PROCESS | CLONE_SETTLS, SECOND, show_pointer), show_pointer();
}
BEHAVIOUR("fork-inherits-pointer", "The child of fork has the pointer of its parent.") { set_first(), in_child(show_pointer); }
BEHAVIOUR("fork-pointer-private", "The child of fork changes only its own pointer.") { set_first(), in_child(set_second), show_pointer(); }
static void fork_and_show(void) { in_child(show_pointer); }
BEHAVIOUR("fork-pointer-from-thread", "The child of fork has the pointer of the thread that called it.") {
  set_first(), run_task(THREAD | CLONE_SETTLS, SECOND, fork_and_show);
}
ENTRY("then-show-pointer") { show_pointer(); }
BEHAVIOUR("exec-keeps-pointer", "The pointer survives execve.") { set_first(), exec_into("then-show-pointer"); }

static void read_in_handler(int signal, void *info, void *context) { show_pointer(); }
BEHAVIOUR("signal-keeps-pointer", "A handler has the pointer of the thread that it interrupts.") { set_first(), in_handler(read_in_handler); }
static void set_in_handler(int signal, void *info, void *context) { set_second(); }
BEHAVIOUR("signal-pointer-outlasts", "The signal frame does not hold the pointer, so one set in a handler stays set.") {
  set_first(), in_handler(set_in_handler), show_pointer();
}

BEHAVIOUR("ptrace-get-pointer", "PTRACE_GET_THREAD_AREA stores the pointer of the tracee at data, as one word, and ignores addr.") {
  long words[2] = {0, 1};
  set_first(), start_tracee(set_second, nothing);
  show("get", trace(GET_THREAD_AREA, -1, words)), show("pointer", words[0]), show("next word", words[1]);
}
BEHAVIOUR("ptrace-pointer-fault", "PTRACE_GET_THREAD_AREA answers a bad address with EFAULT.") {
  start_tracee(set_first, nothing);
  show("get", trace(GET_THREAD_AREA, 0, 0));
}
BEHAVIOUR("ptrace-no-set-pointer", "There is no PTRACE_SET_THREAD_AREA: request 26 is EIO.") {
  long value = SECOND;
  start_tracee(set_first, show_pointer);
  show("set", trace(SET_THREAD_AREA, 0, &value));
  finish_tracee();
}
