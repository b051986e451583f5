/* set_thread_area: its errors and their order, allocation and clearing. */
#include "../x86/segments.h"

static void fill_slots(void) { allocate(A), allocate(A), allocate(A); }

BEHAVIOUR("set-explicit-entry", "Any of the three slots can be set by number, without being allocated first.") {
  for (int i = 2; i >= 0; i--) show("slot", put(first_slot() + i, A, WHOLE, USUAL));
}
BEHAVIOUR("set-overwrites", "Setting a slot that is in use replaces it without an error.") {
  long entry = allocate(A);
  show("slot", put(entry, B, WHOLE, USUAL));
  show("base", base_of(entry));
}
BEHAVIOUR("set-neighbouring-entries", "The entries just below and above the slots are EINVAL.") {
  show("below", put(first_slot() - 1, A, WHOLE, USUAL));
  show("above", put(first_slot() + 3, A, WHOLE, USUAL));
}
BEHAVIOUR("set-negative-entry", "Only -1 asks for a free slot; other negative entries are EINVAL.") {
  show("entry -2", put(-2, A, WHOLE, USUAL));
  show("entry INT_MIN", put(1u << 31, A, WHOLE, USUAL));
}
BEHAVIOUR("set-entry-all-bits", "All 32 bits of the entry number count.") {
  show("a slot plus 0x10000", put(first_slot() + 0x10000, A, WHOLE, USUAL));
  show("a slot plus 0x20000000", put(first_slot() + 0x20000000, A, WHOLE, USUAL));
  show("entry 0xffff", put(0xffff, A, WHOLE, USUAL));
}
BEHAVIOUR("set-unmapped-tail", "All 16 bytes of the descriptor must be readable, or the call is EFAULT.") {
  desc *d = before_hole(12);
  d->entry = ANY;
  show("set", set(d));
}
BEHAVIOUR("set-reads-16-bytes", "The call reads nothing beyond the 16 bytes of the descriptor.") {
  desc *d = before_hole(16);
  *d = describe(ANY, A);
  show("set", set(d));
}
BEHAVIOUR("set-unaligned", "The descriptor may lie at any address.") {
  static struct __attribute__((packed, aligned(4))) { char pad; desc d; } odd = {0, {ANY, 0x1000, 1, USUAL}};
  show("set", CALL(set_thread_area, (char *)&odd + 1));
  show("entry", odd.d.entry);
}
BEHAVIOUR("set-read-only", "With an explicit entry nothing is written back, so the descriptor may be read-only.") {
  show("set", set(read_only(describe(first_slot(), A))));
}
BEHAVIOUR("set-unmapped-base", "The base is not checked against the address space.") {
  show("slot", put(ANY, (void *)0xfffff000, WHOLE, USUAL));
}
BEHAVIOUR("set-loads-no-register", "The call puts no selector in FS or GS; the program does that.") {
  allocate(A);
  show("fs", SELECTOR(fs));
  show("gs", SELECTOR(gs));
}
BEHAVIOUR("set-refused-keeps-slot", "A refused descriptor leaves the slot as it was.") {
  long entry = allocate(A);
  show("set", put(entry, B, WHOLE, USUAL | CODE));
  show("base", base_of(entry));
}

BEHAVIOUR("order-fault-before-entry", "A descriptor that is partly unmapped is EFAULT even if its entry number is bad.") {
  show("set", set(before_hole(4)));
}
BEHAVIOUR("order-contents-before-full", "Refused contents are EINVAL even if no slot is free.") {
  fill_slots();
  show("set", put(ANY, A, WHOLE, USUAL | CODE));
}
BEHAVIOUR("order-contents-before-write-back", "No entry number is written back for refused contents.") {
  desc d = {ANY, 0x1000, 1, USUAL | ABSENT};
  show("set", set(&d));
  show("entry", d.entry);
}
BEHAVIOUR("order-full-before-write-back", "With no free slot, entry -1 is ESRCH even in a read-only descriptor.") {
  fill_slots();
  show("set", set(read_only(describe(ANY, A))));
}
BEHAVIOUR("order-write-back-before-store", "If the entry number cannot be written back, the call is EFAULT and the slot stays free.") {
  show("set", set(read_only(describe(ANY, A))));
  show("next slot", allocate(B));
}

BEHAVIOUR("allocate-writes-entry-only", "Allocation writes back the entry number and leaves the other 12 bytes alone.") {
  desc d = {ANY, 0x12345678, 0xfff12345, 0xabcdef00 | LM | USUAL};
  show("set", set(&d));
  show("entry", d.entry), show("base", d.base), show("limit", d.limit), show("flags", d.flags);
}
BEHAVIOUR("allocate-lowest-free", "Entry -1 takes the lowest free slot, passing over one that was set by number.") {
  change(first_slot() + 1, A);
  show("slot", allocate(B));
  show("slot", allocate(B));
}
BEHAVIOUR("allocate-after-clear", "A cleared slot can be allocated again.") {
  fill_slots();
  clear(first_slot() + 1);
  show("slot", put(ANY, B, WHOLE, USUAL));
}
BEHAVIOUR("allocate-full-keeps-entry", "ESRCH leaves the entry number at -1.") {
  desc d = describe(ANY, B);
  fill_slots();
  show("set", set(&d));
  show("entry", d.entry);
}
BEHAVIOUR("allocate-base-zero", "A segment with base 0 occupies its slot like any other.") {
  show("slot", allocate(0));
  show("slot", allocate(0));
}
BEHAVIOUR("allocate-empty", "Entry -1 with an empty descriptor reports a free slot and leaves it free.") {
  show("slot", clear(ANY));
  show("slot", clear(ANY));
}
BEHAVIOUR("allocate-empty-when-full", "Entry -1 with an empty descriptor is ESRCH if no slot is free.") {
  fill_slots();
  show("set", clear(ANY));
}

BEHAVIOUR("clear-one-slot", "Clearing a slot zeroes its base and leaves the other slots alone.") {
  long first = allocate(A), second = allocate(B);
  clear(first);
  show("cleared base", base_of(first));
  show("other base", base_of(second));
}
BEHAVIOUR("clear-used-slot-with-zero", "An all-zero descriptor frees a slot that is in use.") {
  show("slot", put(allocate(A), 0, 0, 0));
  show("next slot", allocate(B));
}
BEHAVIOUR("clear-needs-zero-base", "With a base, the flags of an empty descriptor describe an absent segment, which is EINVAL.") {
  show("set", put(allocate(A), A, 0, EMPTY));
}
BEHAVIOUR("clear-needs-whole-limit-zero", "All 32 bits of the limit must be 0 for a descriptor to be empty, though only 20 are stored.") {
  show("set", put(allocate(A), 0, 0x100000, EMPTY));
}
BEHAVIOUR("clear-bad-entry", "An empty descriptor needs a valid entry number too.") { show("set", clear(0)); }

BEHAVIOUR("arch-prctl-refused", "The arch_prctl of i386 answers the codes for the FS and GS bases with EINVAL.") {
  long base;
  for (int code = 0x1001; code <= 0x1004; code++) show("arch_prctl", CALL(arch_prctl, code, &base));
}
