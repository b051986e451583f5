import { Descriptor, decodeUserDesc, type UserDesc } from "../area/index.js";
import type { TargetThread } from "../process/target.js";
import { hex, type SelectorReport, type SlotReport, type ThreadReport } from "./report/report.js";

const USER_DESC_SIZE = 16;
const LDT_BIT = 4;

function slotsOf({ slots = new Uint8Array() }: TargetThread): UserDesc[] {
  const count = Math.floor(slots.length / USER_DESC_SIZE);
  return Array.from({ length: count }, (_, index) => decodeUserDesc(slots.subarray(index * USER_DESC_SIZE)));
}

/** The slot that GS selects, if it is in use. */
export function slotInGs(thread: TargetThread): UserDesc | undefined {
  const gs = thread.selectors?.gs ?? 0;
  if (gs & LDT_BIT) return undefined;
  return slotsOf(thread).find((slot) => slot.entryNumber === gs >> 3 && Descriptor.fromUserDesc(slot).present);
}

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
