/* Slots through clone, fork and exec. */
#include "../x86/segments.h"

static long entry;

static void show_gs(void) { show("gs", SELECTOR(gs)), show("gs:0", PEEK(gs, 0)); }
static void show_base(void) { show("base", base_of(entry)); }
static void show_next_slot(void) { show("next slot", put(ANY, B, WHOLE, USUAL)); }
static void move_to_b(void) { change(entry, B); }
static void with_tls(desc d, action *body) { run_task(THREAD | CLONE_SETTLS, (long)&d, body); }
static void try_tls(desc *d) {
  long result = spawn(THREAD | CLONE_SETTLS, (long)d, nothing);
  show("clone", result < 0 ? result : 0);
}

/* Looks at the slot itself, and not at what GS has cached. */
static void show_reloaded_gs(void) {
  LOAD(gs, GDT(entry));
  show("gs:0", PEEK(gs, 0));
}

BEHAVIOUR("thread-inherits", "A new thread starts with the slots and selectors of its creator.") {
  entry = USE(gs, A);
  in_thread(show_gs);
}
BEHAVIOUR("thread-slots-private", "A thread that changes a slot changes it for itself alone.") {
  entry = USE(gs, A);
  in_thread(move_to_b);
  show_base(), show_reloaded_gs();
}
static void look_later(void) { await_turn(1), show_base(); }
BEHAVIOUR("thread-slots-copied", "A new thread has a copy of the slots, which later changes by its creator do not reach.") {
  entry = allocate(A);
  require("clone", spawn(THREAD, 0, look_later));
  move_to_b();
  give_turn(1), await_thread();
}
BEHAVIOUR("thread-allocation-private", "Each thread allocates from three slots of its own.") {
  in_thread(show_next_slot);
  show_next_slot();
}
static void take_odd_turns(void) {
  for (int turn = 1; turn < 4; turn += 2) await_turn(turn), show_reloaded_gs(), give_turn(turn + 1);
}
BEHAVIOUR("switch-threads", "Threads that take turns each find their own base behind the same selector.") {
  desc d = describe(entry = USE(gs, A), B);
  require("clone", spawn(THREAD | CLONE_SETTLS, (long)&d, take_odd_turns));
  for (int turn = 1; turn < 4; turn += 2) give_turn(turn), await_turn(turn + 1), show_reloaded_gs();
}

BEHAVIOUR("clone-settls-thread", "With CLONE_SETTLS, the inherited GS of a new thread has the new base from its first instruction.") {
  with_tls(describe(USE(gs, A), B), show_gs);
}
BEHAVIOUR("clone-settls-keeps-creator", "CLONE_SETTLS does not change the slot of the creating thread.") {
  with_tls(describe(entry = USE(gs, A), B), nothing);
  show_base(), show_reloaded_gs();
}
static void show_fs_and_gs(void) { show("fs:0", PEEK(fs, 0)), show("gs:0", PEEK(gs, 0)); }
BEHAVIOUR("clone-settls-fs", "CLONE_SETTLS sets the slot that it names, whichever register holds it.") {
  USE(gs, A);
  with_tls(describe(USE(fs, A), B), show_fs_and_gs);
}
static void show_selector_and_base(void) { show("gs", SELECTOR(gs)), show_base(); }
BEHAVIOUR("clone-settls-loads-no-register", "CLONE_SETTLS fills a slot and puts no selector in GS.") {
  with_tls(describe(entry = first_slot(), B), show_selector_and_base);
}
BEHAVIOUR("clone-settls-empty", "CLONE_SETTLS with an empty descriptor clears that slot in the new thread.") {
  with_tls((desc){allocate(A), 0, 0, EMPTY}, show_next_slot);
}
BEHAVIOUR("clone-settls-fault", "CLONE_SETTLS with an unreadable descriptor fails the clone with EFAULT.") { try_tls(0); }
BEHAVIOUR("clone-settls-bad-entry", "CLONE_SETTLS with an entry that is no slot fails the clone with EINVAL.") {
  desc d = describe(first_slot() + 3, A);
  try_tls(&d);
}
BEHAVIOUR("clone-settls-refused", "CLONE_SETTLS with refused contents fails the clone with EINVAL.") {
  try_tls(&(desc){first_slot(), 0x1000, WHOLE, USUAL | CODE});
}
BEHAVIOUR("clone-without-settls", "Without CLONE_SETTLS the tls argument is ignored.") {
  desc d = describe(USE(gs, A), B);
  run_task(THREAD, (long)&d, show_gs);
}

BEHAVIOUR("fork-inherits", "The child of fork starts with the slots and selectors of its parent.") {
  entry = USE(gs, A);
  in_child(show_gs), in_child(show_base);
}
BEHAVIOUR("fork-slots-private", "The child of fork changes only its own slots.") {
  entry = USE(gs, A);
  in_child(move_to_b);
  show_base();
}
static void fork_and_show(void) { in_child(show_reloaded_gs); }
BEHAVIOUR("fork-from-thread", "The child of fork has the slots of the thread that called it.") {
  with_tls(describe(entry = USE(gs, A), B), fork_and_show);
}

ENTRY("then-allocate") { show_next_slot(); }
BEHAVIOUR("exec-clears-slots", "execve frees the slots.") {
  allocate(A), allocate(B);
  exec_into("then-allocate");
}
ENTRY("then-show-selectors") { show("fs", SELECTOR(fs)), show("gs", SELECTOR(gs)); }
BEHAVIOUR("exec-clears-selectors", "execve sets FS and GS to 0.") {
  USE(fs, A), USE(gs, B);
  exec_into("then-show-selectors");
}
BEHAVIOUR("exec-failed", "An execve that fails leaves the slots and selectors alone.") {
  entry = USE(gs, A);
  show("execve", try_exec("", ""));
  show_gs(), show_base();
}
