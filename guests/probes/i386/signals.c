/* Signal frames hold selectors and no descriptors. A null selector may come back as 0 or 3, so none is reported whole. */
#include "../x86/segments.h"

static long first, second;
static unsigned flat;

static void read_fs_and_gs(int signal, void *info, void *context) { show("fs:0", PEEK(fs, 0)), show("gs:0", PEEK(gs, 0)); }
BEHAVIOUR("signal-keeps-fs-gs", "A handler starts with FS and GS as they were.") {
  USE(fs, A), USE(gs, B);
  in_handler(read_fs_and_gs);
}

static void check_es(int signal, void *info, void *context) { show("es is flat in the handler", SELECTOR(es) == flat); }
BEHAVIOUR("signal-resets-es", "A handler starts with a flat ES, and sigreturn brings the slot back.") {
  flat = SELECTOR(ds);
  require("rt_sigaction", on_signal(SIGUSR1, check_es));
  USE(es, A);
  send_self(SIGUSR1);
  unsigned word = PEEK(es, 0);
  LOAD(es, flat);
  show("es:0 afterwards", word);
}

static void read_frame(int signal, void *info, void *context) { show("fs", FRAME(context).fs), show("gs", FRAME(context).gs); }
BEHAVIOUR("signal-frame-selectors", "The signal frame holds the FS and GS selectors.") {
  USE(fs, A), USE(gs, B);
  in_handler(read_frame);
}

static void load_second(int signal, void *info, void *context) { LOAD(gs, GDT(second)); }
BEHAVIOUR("signal-restores-selector", "sigreturn undoes a load of GS in the handler.") {
  USE(gs, A), second = allocate(B);
  in_handler(load_second);
  show("gs:0", PEEK(gs, 0));
}

static void edit_frame(int signal, void *info, void *context) { FRAME(context).gs = GDT(second); }
BEHAVIOUR("signal-edited-frame", "sigreturn loads the GS selector that the handler left in the frame.") {
  USE(gs, A), second = allocate(B);
  in_handler(edit_frame);
  show("gs:0", PEEK(gs, 0));
}

static void move_first(int signal, void *info, void *context) { LOAD(gs, 0); change(first, B); }
BEHAVIOUR("signal-slot-outlasts", "A slot set in a handler stays set, and the restored selector refers to its new contents.") {
  first = USE(gs, A);
  in_handler(move_first);
  show("base", base_of(first)), show("gs:0", PEEK(gs, 0));
}

static void clear_first(int signal, void *info, void *context) { clear(first); }
BEHAVIOUR("signal-slot-cleared", "If a handler clears the slot in GS, sigreturn makes GS null and does not fault.") {
  first = USE(gs, A);
  in_handler(clear_first);
  show("entry in gs", SELECTOR(gs) >> 3);
}
