import { readdirSync, readFileSync, readlinkSync } from "node:fs";
import { basename } from "node:path";
import { InspectError } from "../../files/error.js";
import { errorCode } from "../../files/node/open-files.js";
import type { FileMapping } from "../target.js";

const GONE_OR_HIDDEN = ["ENOENT", "ESRCH", "EACCES", "EPERM"];
/** The first thread's entry is missing or empty for a moment, while another thread takes its id in execve. */
const STATUS_TRIES = 5;

/** Any other failure, such as having no descriptors left, must not pass for a process that has exited. */
function unlessGone<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (GONE_OR_HIDDEN.includes(errorCode(error))) return undefined;
    throw new InspectError(`cannot read /proc: ${(error as Error).message}`);
  }
}

/** The text of a file under /proc, or nothing if its process has gone. */
export function readProc(path: string): string | undefined {
  return unlessGone(() => readFileSync(`/proc/${path}`, "utf8"));
}

/** One line of a thread's status, without its label. */
export function statusOf(tid: number, label: string): string | undefined {
  return readProc(`${tid}/status`)?.match(new RegExp(`^${label}:\\s*(.*)$`, "m"))?.[1];
}

/** The letter that ps shows. */
export function stateOf(tid: number): string {
  return statusOf(tid, "State")?.[0] ?? "X";
}

/** A first thread that has exited stays listed until the others do. */
export function hasExited(tid: number): boolean {
  return /[ZX]/.test(stateOf(tid));
}

/** The process that a thread belongs to, if there is such a thread. */
export function processOf(tid: number): number | undefined {
  for (let tries = 0; tries < STATUS_TRIES; tries++) {
    const pid = Number(statusOf(tid, "Tgid"));
    if (pid) return pid;
  }
  return undefined;
}

/** Whether all of a process's threads have exited. */
export function hasEnded(pid: number): boolean {
  return processOf(pid) !== pid || /^State:\sZ.*^Threads:\s1$/ms.test(readProc(`${pid}/status`) ?? "");
}

export function listThreads(pid: number): number[] {
  return unlessGone(() => readdirSync(`/proc/${pid}/task`).map(Number)) ?? [];
}

export function ownThreadId(): number {
  return Number(basename(readlinkSync("/proc/thread-self")));
}

export function readMappings(tid: number): FileMapping[] {
  const lines = readProc(`${tid}/maps`)?.matchAll(/^(\w+)-(\w+) \S+ (\w+) \S+ \d+ +(\/.*)$/gm) ?? [];
  return Array.from(lines, ([, ...columns]) => {
    const [start, end, offset] = columns.map((column) => Number.parseInt(column, 16));
    return { start, end, offset, path: columns[3] };
  });
}
