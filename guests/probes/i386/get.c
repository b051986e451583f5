/* get_thread_area. */
#include "../x86/segments.h"

static desc round_trip(unsigned base, unsigned limit, unsigned flags) {
  return slot(require("set_thread_area", put(ANY, (void *)base, limit, flags)));
}

BEHAVIOUR("get-unused-slot", "A slot that was never set reads as empty: base 0, limit 0, flags 0x28.") {
  desc d = slot(first_slot() + 2);
  show("base", d.base), show("limit", d.limit), show("flags", d.flags);
}
BEHAVIOUR("get-base", "All 32 bits of the base read back.") { show("base", round_trip(0x89abcdef, 1, USUAL).base); }
BEHAVIOUR("get-limit-20-bits", "The limit is cut to 20 bits without an error.") {
  show("limit", round_trip(0, 0xfedcba98, SEG32).limit);
}
BEHAVIOUR("get-limit-unscaled", "A limit in pages reads back as it was given, and not in bytes.") {
  show("limit", round_trip(0, 0x123, USUAL).limit);
}
BEHAVIOUR("get-drops-lm", "The lm bit is ignored, and reads back as 0.") { show("flags", round_trip(0, 1, USUAL | LM).flags); }
BEHAVIOUR("get-zeroes-padding", "Bits 8 to 31 of the flags are ignored, and read back as 0.") {
  show("flags", round_trip(0, 1, USUAL | 0xffffff00).flags);
}
BEHAVIOUR("get-keeps-entry", "The call returns 0 and gives the entry number back unchanged.") {
  desc d = {allocate(A)};
  show("get", get(&d));
  show("entry", d.entry);
}
BEHAVIOUR("get-each-slot", "Each slot has contents of its own.") {
  for (int i = 0; i < 3; i++) allocate((void *)(0x1000 << i));
  for (int i = 0; i < 3; i++) show("base", base_of(first_slot() + i));
}
BEHAVIOUR("get-selector-as-entry", "A selector is no entry number: the call is EINVAL and writes nothing.") {
  desc d = {GDT(allocate(A)), 0x1234};
  show("get", get(&d));
  show("base", d.base);
}
BEHAVIOUR("get-read-only", "A read-only buffer is EFAULT.") { show("get", get(read_only(describe(first_slot(), A)))); }
BEHAVIOUR("get-unmapped-tail", "All 16 bytes of the buffer must be writable, or the call is EFAULT.") {
  desc *d = before_hole(12);
  d->entry = first_slot();
  show("get", get(d));
}
BEHAVIOUR("get-writes-16-bytes", "The call writes nothing beyond the 16 bytes of the descriptor.") {
  desc two[2] = {{first_slot()}, {0x55555555}};
  show("get", get(two));
  show("next word", two[1].entry);
}
BEHAVIOUR("order-get-entry-before-fault", "get_thread_area reads only the entry number at first, so a bad one is EINVAL even if the rest is unmapped.") {
  show("get", get(before_hole(4)));
}
