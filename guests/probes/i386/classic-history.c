/* The bodies of these cases were recorded on Linux 3.17 and 3.19, and must not change. */
#include "../probe.h"

#include "../classic/x86-history.c"

BEHAVIOUR("clear-with-lm", "The lm bit does not stop an empty descriptor from clearing, except on 64-bit kernels before 3.19.") { empty_with_lm(); }
BEHAVIOUR("clear-with-padding", "Bits 8 to 31 of the flags do not stop an empty descriptor from clearing.") { empty_with_padding(); }
BEHAVIOUR("clear-all-zero", "From 3.19, an all-zero descriptor leaves its slot free.") { all_zero(); }
BEHAVIOUR("clear-all-zero-read-back", "From 3.19, a slot given an all-zero descriptor reads back as empty, with flags 0x28.") { all_zero_read_back(); }
BEHAVIOUR("segment-access-rights", "LAR shows a slot as present writable data of privilege 3, which from 4.15 is marked accessed.") { access_rights(); }
BEHAVIOUR("refresh-fs", "FS follows a change of its slot at once, but on 64-bit kernels before 4.7 only after a context switch.") { stale_until_switch(); }
BEHAVIOUR("switch-es", "ES keeps the slot of its own task across a context switch, except on 64-bit kernels before 3.19.") { es_across_a_switch(); }
