/* The bodies of these cases were recorded on Linux 3.17 and 3.19, and must not change. */
#include "../x86/segments.h"

#include "../classic/x86-slots.c"

BEHAVIOUR("start-selectors", "A program starts with null FS and GS, and the data selector of its kernel in DS.") { at_entry(); }
BEHAVIOUR("allocate-three", "Entry -1 gives the three slots in order, and then ESRCH.") { allocation(); }
BEHAVIOUR("slot-range", "Only three entries can be used: 6 to 8 on a 32-bit kernel, 12 to 14 on a 64-bit one.") { range(); }
BEHAVIOUR("null-pointer", "Both calls answer a null pointer with EFAULT.") { bad_pointer(); }
BEHAVIOUR("clear-read-back", "A cleared slot reads back with flags 0x28, and from 3.19 an all-zero descriptor takes no slot.") { clearing(); }
BEHAVIOUR("refuse-kinds", "From 3.19, 16-bit, code and absent segments are EINVAL.") { refused(); }
BEHAVIOUR("refresh-gs", "From 4.7, GS follows a change of its slot at once.") { rebase_loaded(); }
BEHAVIOUR("refresh-cleared-gs", "From 4.7, GS becomes 0 when its slot is cleared.") { clear_loaded(); }
BEHAVIOUR("segment-two-at-once", "FS and GS can hold different slots, and a negative offset wraps around.") { two_segments(); }
BEHAVIOUR("clone-settls-process", "CLONE_SETTLS changes the slot of the child alone, and answers entry -1 with EINVAL.") { cloning(); }

ENTRY("width") {
  long entry = put(ANY, A, WHOLE, USUAL);
  show("bits", (entry > 0 ? entry < 11 : SELECTOR(ds) == 0x7b) ? 32 : 64);
}
