import { readdirSync, readFileSync } from "node:fs";
import type { FileMapping } from "../target.js";

/** The text of a file under /proc, or nothing if its process has gone. */
export function readProc(path: string): string | undefined {
  try {
    return readFileSync(`/proc/${path}`, "utf8");
  } catch {
    return undefined;
  }
}

/** One line of a thread's status, without its label. */
export function statusOf(tid: number, label: string): string | undefined {
  return readProc(`${tid}/status`)?.match(new RegExp(`^${label}:\\s*(.*)$`, "m"))?.[1];
}

/** A first thread that has exited stays listed until the others do. */
export function hasExited(tid: number): boolean {
  return /^[ZX]/.test(statusOf(tid, "State") ?? "X");
}

export function listThreads(pid: number): number[] {
  try {
    return readdirSync(`/proc/${pid}/task`).map(Number);
  } catch {
    return [];
  }
}

export function readMappings(tid: number): FileMapping[] {
  const lines = readProc(`${tid}/maps`)?.matchAll(/^(\w+)-(\w+) \S+ (\w+) \S+ \d+ +(\/.*)$/gm) ?? [];
  return Array.from(lines, ([, ...columns]) => {
    const [start, end, offset] = columns.map((column) => Number.parseInt(column, 16));
    return { start, end, offset, path: columns[3] };
  });
}
