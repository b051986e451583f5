// Lays a report's threads out as cells and the links between them.

import { hex } from "../../src/explain/index.js";
import { type Folding, foldings, UNFOLDED } from "../../src/inspect/report/folding.js";
import type { BlockReport, Report, SlotReport, ThreadReport, VariableReport } from "../../src/inspect-api/index.js";
import { type Area, type Block, type Cell, type Lane, LIMITS, type Link } from "../recording.js";
import { counted, shown } from "./text.js";

const UNNAMED_BYTES = 32;
const SEGMENT_REGISTERS = ["gs", "fs", "es", "ds"] as const;
/** What a program reads its thread pointer with, where that is not as on MIPS. */
const POINTER_READERS: Partial<Record<Report["architecture"], string>> = {
  m68k: "get_thread_area",
  aarch64: "TPIDR_EL0",
  arm: "TPIDRURO",
  riscv64: "tp",
};
type SegmentRegister = (typeof SEGMENT_REGISTERS)[number];

/** What a running guest can tell and a report does not hold. */
export interface LiveState {
  cachedBase(tid: number, register: SegmentRegister): number | undefined;
  preview(address: number): string;
}

export function lanesOf(report: Report, live?: LiveState): Lane[] {
  // In a core, what the command's table would show comes first. A running program's rows keep their places.
  const folding = live ? UNFOLDED : foldings(report)[0];
  return report.threads.map((thread) => new LaneBuilder(report, thread, live, folding).build());
}

const areaId = (tid: number, address: string): string => `${tid} at ${address}`;

class LaneBuilder {
  private readonly areas = new Map<string, Area>();

  constructor(
    private readonly report: Report,
    private readonly thread: ThreadReport,
    private readonly live: LiveState | undefined,
    folding: Folding,
  ) {
    const { threadPointer: address } = thread;
    if (address === null) return;
    const area = tlsArea(thread, address, folding);
    this.areas.set(address, area.blocks.length > 0 ? area : this.plainArea(address));
  }

  build(): Lane {
    const { tid, name, source, explanation } = this.thread;
    const { architecture, pid } = this.report;
    const cells =
      architecture === "i386" ? this.i386Cells() : architecture === "x86_64" ? this.x64Cells() : this.pointerCells();
    const isInDoubt = source === "inferred" || source === "unknown";
    const note = isInDoubt
      ? `${source === "unknown" ? "No thread pointer: " : "Thread pointer "}${explanation}`
      : undefined;
    const registers = [...cells.registers, ...this.registerVariables()];
    return { tid, name: name && shown(name), pid, note, ...cells, registers, areas: [...this.areas.values()] };
  }

  /** With no thread pointer there is no area to draw a variable in, but Go keeps its goroutine in a register. */
  private registerVariables(): Cell[] {
    const { threadPointer, variables } = this.thread;
    const held = Object.entries(variables).filter(([, { bytes }]) => threadPointer === null && bytes !== null);
    return held.map(([key, { display }]) => this.cell(shown(key), shown(display), []));
  }

  private i386Cells(): Pick<Lane, "registers" | "slots"> {
    const slots = (this.thread.slots ?? []).map((slot) => this.slotCell(slot));
    return { registers: SEGMENT_REGISTERS.flatMap((name) => this.segmentCell(name) ?? []), slots };
  }

  private x64Cells(): Pick<Lane, "registers" | "slots"> {
    const { gsBase = "0x0" } = this.thread;
    const gs = gsBase === "0x0" ? [] : [this.cell("gs_base", gsBase, [this.linkToMemory(gsBase)])];
    const fs = this.pointerCell("fs_base");
    // Slots come by int $0x80, or from an old kernel's arch_prctl.
    const used = (this.thread.slots ?? []).filter(({ empty }) => !empty);
    const register = (name: "fs" | "gs", base: Cell): Cell => {
      const selectsSlot = used.some(({ slot }) => slot === this.thread.selectors?.[name].index);
      return (
        (selectsSlot && this.segmentCell(name)) || this.cell(name.toUpperCase(), "", [{ to: base.id, kind: "plain" }])
      );
    };
    return {
      registers: [register("fs", fs), ...gs.map((base) => register("gs", base))],
      slots: [fs, ...gs, ...used.map((slot) => this.slotCell(slot))],
    };
  }

  private pointerCells(): Pick<Lane, "registers" | "slots"> {
    const pointer = this.pointerCell("pointer");
    const reader = POINTER_READERS[this.report.architecture] ?? "rdhwr $29";
    return { registers: [this.cell(reader, "", [{ to: pointer.id, kind: "plain" }])], slots: [pointer] };
  }

  private pointerCell(label: string): Cell {
    const { threadPointer } = this.thread;
    const cell = this.cell(label, threadPointer ?? (this.live ? "not set" : "unknown"), this.linksToOwnArea());
    return { ...cell, isEmpty: threadPointer === null };
  }

  private slotCell({ slot, empty, base, limit, description }: SlotReport): Cell {
    if (empty) return { ...this.cell(`slot ${slot}`, "empty", []), isEmpty: true };
    return { ...this.cell(`slot ${slot}`, base, [this.linkToMemory(base)]), detail: `${description}, limit ${limit}` };
  }

  /** GS is always drawn; the others only while they select a slot or an LDT entry. */
  private segmentCell(name: SegmentRegister): Cell | undefined {
    const { tid, selectors, slots } = this.thread;
    if (!selectors) return undefined;
    const { value, table, index } = selectors[name];
    const slot = table === "GDT" ? slots?.find((candidate) => candidate.slot === index) : undefined;
    if (name !== "gs" && !slot && table !== "LDT") return undefined;
    const cell = this.cell(name.toUpperCase(), value, []);
    if (table === "null") return { ...cell, value: "null", isEmpty: true };

    const cached = this.live?.cachedBase(tid, name);
    if (!slot) {
      const direct = cached === undefined ? [] : [this.linkToMemory(hex(cached))];
      return { ...cell, detail: `${table} entry ${index}`, links: name === "gs" ? this.linksToOwnArea() : direct };
    }
    const toSlot: Link = { to: `${tid} slot ${index}`, kind: "plain" };
    if (cached === undefined || hex(cached) === slot.base) return { ...cell, links: [toSlot] };
    return { ...cell, detail: `caches ${hex(cached)}`, links: [toSlot, this.linkToMemory(hex(cached), "stale")] };
  }

  private cell(label: string, value: string, links: readonly Link[]): Cell {
    return { id: `${this.thread.tid} ${label}`, label, value, links };
  }

  private linksToOwnArea(): Link[] {
    const { threadPointer, source } = this.thread;
    return threadPointer === null ? [] : [this.linkToMemory(threadPointer, source === "inferred" ? source : "plain")];
  }

  /** To this thread's area, or another thread's, or else to plain memory. */
  private linkToMemory(address: string, kind: Link["kind"] = "plain"): Link {
    if (!this.areas.has(address)) {
      const owner = this.report.threads.find(({ threadPointer }) => threadPointer === address);
      if (owner) return { to: areaId(owner.tid, address), kind };
      this.areas.set(address, this.plainArea(address));
    }
    return { to: areaId(this.thread.tid, address), kind };
  }

  private plainArea(address: string): Area {
    const preview = this.live && shown(this.live.preview(Number(address)));
    return { id: areaId(this.thread.tid, address), address, preview, blocks: [], hiddenVariables: 0 };
  }
}

function tlsArea({ tid, blocks, variables, specifics = [] }: ThreadReport, address: string, folding: Folding): Area {
  const all = Object.entries(variables).filter(([, { aliasOf }]) => !aliasOf);
  // Names that C reserves are the first to be left out.
  const rank = ([key, variable]: [string, VariableReport]): number =>
    2 * Number(!folding.shows(key, variable, true)) + Number((variable.name ?? key).startsWith("_"));
  const byInterest = all.toSorted((a, b) => rank(a) - rank(b));
  const kept = byInterest.slice(0, LIMITS.variables);
  const modules = new Set([...blocks.map(({ module }) => module), ...kept.map(([, { module }]) => module)]);
  const blockOf = (module: string): Block => {
    const block = blocks.find((candidate) => candidate.module === module);
    return {
      heading: block ? `TLS block of ${shown(module)}: ${placeOf(block, address)}` : `Kept by ${shown(module)}`,
      bytes: block?.bytes && shown(block.bytes.replace(/(..)(?=.)/g, "$1 "), 3 * UNNAMED_BYTES),
      variables: kept
        .filter(([, variable]) => variable.module === module)
        .map(([key, { name = key, address, display }]) => ({
          id: `${tid} ${shown(key)}=`,
          name: shown(name),
          address,
          value: shown(display),
        })),
    };
  };
  const drawn = [...modules].slice(0, LIMITS.variables).map(blockOf);
  const keys = specifics.slice(0, LIMITS.variables).map(({ key, value, display = value }) => ({
    id: `${tid} key ${key}`,
    name: `key ${key}`,
    address: null,
    value: shown(display),
  }));
  if (keys.length > 0) drawn.push({ heading: "Stored with pthread_setspecific", variables: keys });
  return {
    id: areaId(tid, address),
    address,
    blocks: drawn,
    hiddenVariables: all.length - kept.length + specifics.length - keys.length,
  };
}

function placeOf({ address, size, unavailable }: BlockReport, pointer: string): string {
  if (address === null) return unavailable ?? "";
  const offset = Number(address) - Number(pointer);
  const place = Math.abs(offset) < 2 ** 20 ? `${offset < 0 ? "−" : "+"}${hex(Math.abs(offset))}` : address;
  return `${counted(size, "byte")} at ${place}`;
}
