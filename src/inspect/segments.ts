import { Descriptor, type UserDesc } from "../area/index.js";
import type { TargetThread } from "../process/target.js";
import { LDT_BIT, slotsOf } from "../process/threads/slots.js";
import { hex } from "../text/hex.js";
import type { SelectorReport, SlotReport, ThreadReport } from "./report/report.js";

/** The x86 part of a thread's report. */
export function describeSegments(thread: TargetThread): Pick<ThreadReport, "selectors" | "slots" | "gsBase"> {
  const { selectors, slots, gsBase } = thread;
  if (!selectors) return {};
  const [ds, es, fs, gs] = [selectors.ds, selectors.es, selectors.fs, selectors.gs].map(describeSelector);
  return {
    selectors: { ds, es, fs, gs },
    ...(slots && { slots: slotsOf(thread).map(describeSlot) }),
    ...(gsBase !== undefined && { gsBase: hex(gsBase) }),
  };
}

function describeSelector(value: number): SelectorReport {
  const table = value < LDT_BIT ? "null" : value & LDT_BIT ? "LDT" : "GDT";
  return { value: hex(value), table, index: value >> 3, privilege: value & 3 };
}

function describeSlot(slot: UserDesc): SlotReport {
  const segment = Descriptor.fromUserDesc(slot);
  const empty = !segment.present && slot.base === 0 && slot.limit === 0;
  const traits = [
    segment.big ? "32-bit" : "16-bit",
    !segment.present && "absent",
    segment.expandDown && "expand-down",
    segment.code ? "code" : segment.writable ? "writable data" : "read-only data",
  ];
  return {
    slot: slot.entryNumber,
    selector: hex((slot.entryNumber >>> 0) * 8 + 3),
    empty,
    base: hex(slot.base),
    limit: hex(segment.limit),
    description: empty ? "empty" : traits.filter(Boolean).join(" "),
  };
}
