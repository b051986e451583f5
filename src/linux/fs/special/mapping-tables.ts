/** /proc/PID/maps and /proc/PID/smaps. */

import { EXECUTE, PAGE_SIZE, READ, WRITE } from "../../../cpu/index.js";
import type { MappingUsage, MappingView, ProcessView } from "./tasks-view.js";

const GATE_USAGE: MappingUsage = { resident: 0, dirty: 0, anonymous: 0, flags: ["ex"] };

export function describeMappings(process: ProcessView): string {
  return [...process.space.mappings(), ...gateOf(process)].map((mapping) => headline(process, mapping)).join("");
}

export function describeUsage(process: ProcessView): string {
  const entry = (mapping: MappingView, usage: MappingUsage): string =>
    headline(process, mapping) + details(mapping, usage);
  return [
    ...Array.from(process.space.mappings(), (mapping) => entry(mapping, process.usageOf(mapping))),
    ...gateOf(process).map((gate) => entry(gate, GATE_USAGE)),
  ].join("");
}

function gateOf({ abi: { gate }, threads }: ProcessView): MappingView[] {
  if (!gate || threads.size === 0) return [];
  return [{ ...gate, end: gate.start + PAGE_SIZE, rights: EXECUTE, shared: false, offset: 0, file: undefined }];
}

function headline({ abi }: ProcessView, { start, end, rights, shared, offset, file, name }: MappingView): string {
  const hex = (value: number, digits: number = 8): string =>
    (value < 0 ? BigInt.asUintN(64, BigInt(value)) : value).toString(16).padStart(digits, "0");
  const access = [rights & READ ? "r" : "-", rights & WRITE ? "w" : "-", rights & EXECUTE ? "x" : "-"].join("");
  const { dev = 0, ino = 0 } = file?.stat?.() ?? {};
  const place = `${hex(offset)} ${hex(dev >> 8, 2)}:${hex(dev & 0xff, 2)} ${ino}`;
  const line = `${hex(start)}-${hex(end)} ${access}${shared ? "s" : "p"} ${place} `;
  if (!name) return `${line}\n`;
  return `${line.padEnd(abi.kernelBits === 64 ? 72 : 48)} ${name.replaceAll("\n", "\\012")}\n`;
}

/** No page is counted as shared with another process. */
function details({ start, end }: MappingView, { resident, dirty, anonymous, flags }: MappingUsage): string {
  const sizes = {
    Size: end - start,
    KernelPageSize: PAGE_SIZE,
    MMUPageSize: PAGE_SIZE,
    Rss: resident,
    Pss: resident,
    Shared_Clean: 0,
    Shared_Dirty: 0,
    Private_Clean: resident - dirty,
    Private_Dirty: dirty,
    Referenced: resident,
    Anonymous: anonymous,
    AnonHugePages: 0,
    Swap: 0,
    Locked: flags.includes("lo") ? resident : 0,
  };
  return `${describeSizes(sizes)}VmFlags: ${flags.join(" ")} \n`;
}

/** As in smaps and meminfo. The sizes are given in bytes. */
export function describeSizes(sizes: Record<string, number>): string {
  return Object.entries(sizes)
    .map(([name, size]) => `${`${name}:`.padEnd(16)}${String(Math.floor(size / 1024)).padStart(8)} kB\n`)
    .join("");
}
