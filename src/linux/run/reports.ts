/** What the runner tells people about crashes and deadlocks. */

import type { Trap, TrapKind } from "../../cpu/index.js";
import { EXECUTE, PAGE_SIZE, WRITE } from "../../cpu/index.js";
import { printable } from "../../text/printable.js";
import type { SignalInfo } from "../abi/signal-info.js";
import { SIGBUS, SIGINT, SIGTERM, signalName } from "../abi/signals.js";
import { hex } from "../abi/user-memory.js";
import type { Abi } from "../tasks/abi.js";
import type { Kernel } from "../tasks/kernel.js";
import type { Process } from "../tasks/process.js";
import type { Thread } from "../tasks/thread.js";

const MOST_THREADS_LISTED = 100;
const INSTRUCTION_BYTES = { x86: 8, mips: 4, m68k: 6 } as const;

const TRAP_TEXTS: Partial<Record<TrapKind, string>> = {
  illegal: "unknown instruction",
  protection: "segment check failed or privileged instruction",
  divide: "integer division fault",
  alignment: "misaligned access",
  float: "floating-point exception",
};

export function describeCrash(thread: Thread, { signal, cause }: SignalInfo): string {
  const { pc } = thread.arch.context;
  const where = `${signalName(signal)} in thread ${thread.tid} at ${hex(pc)}`;
  if (!cause) return where;
  if (cause.kind === "page") return `${where}: ${describeAccess(thread, cause, signal)}`;
  if (thread.abi.family === "mips" && pc & 1) return `${where}: jump to MIPS16 or microMIPS code, which cannot be run`;
  const isAboutInstruction = cause.kind === "illegal" || cause.kind === "protection";
  const text = thread.arch.explain?.(cause) ?? TRAP_TEXTS[cause.kind] ?? "trap";
  return `${where}: ${text}${isAboutInstruction ? ` (bytes ${codeAt(thread, pc)})` : ""}`;
}

export function describeShortage({ tid, kernel, process }: Thread): string {
  const inUse = `${Math.round(process.space.chargedSize / 2 ** 20)} MiB in use`;
  const fix = kernel.memoryBudget.allows(PAGE_SIZE) ? "one process can have no more" : "raise --max-memory";
  return `SIGKILL in thread ${tid}: out of memory with ${inUse}; ${fix}`;
}

/** For when the host had no memory for a new process, which --max-memory cannot fix. */
export function describeRefusal(limit: string | undefined): string {
  const cause =
    limit ?? "each reserves about 10 GiB of address space, and there is no room for another; on Unix, see ulimit -v";
  return `the host refused memory for a process: ${cause}`;
}

function describeAccess({ process }: Thread, { code, address }: Trap, signal: number): string {
  const access = `${code === WRITE ? "write to" : code === EXECUTE ? "jump to" : "read of"} ${hex(address)}`;
  if (!process.space.map.at(address)) return `${access}, which is not mapped`;
  return `${access}, which ${signal === SIGBUS ? "is past the end of its file" : "its mapping forbids"}`;
}

function codeAt({ process, abi }: Thread, pc: number): string {
  const bytes = Array.from({ length: INSTRUCTION_BYTES[abi.family] }, (_, at) => process.space.peek(pc + at, 1)?.[0]);
  return bytes.flatMap((byte) => byte?.toString(16).padStart(2, "0") ?? []).join(" ");
}

/** Why a program may have failed on an old release, about which C libraries say little. */
export function describeMissingAreas({ hasThreadAreas, release, machine }: Abi): string | undefined {
  if (hasThreadAreas) return undefined;
  const fix = `choose a later --kernel${machine === "x86_64" ? " or --kernel-bits 32" : ""}`;
  return printable(`Linux ${release} for ${machine} has no set_thread_area, which C libraries need; ${fix}`);
}

/** Whether nothing can ever run again, given that nothing can now. */
export function isDeadlocked({ clock, waitingForHost, processes }: Kernel): boolean {
  if (Number.isFinite(clock.nextDue)) return false;
  for (const { state } of waitingForHost) if (state === "blocked") return false;
  return ![...processes.values()].some(expectsOutsideSignal);
}

/** A process that has children is taken to be waiting for them, as a shell is. */
function expectsOutsideSignal({ threads, children, actions, stopSignal }: Process): boolean {
  if (threads.size === 0 || stopSignal || [...children].some((child) => child.threads.size > 0)) return false;
  return (
    actions.handles(SIGINT) ||
    actions.handles(SIGTERM) ||
    [...threads].some(({ wait }) => wait?.awaitedSignals !== undefined)
  );
}

export function describeDeadlock({ threads }: Kernel): string {
  const lines = [...threads.values()].slice(0, MOST_THREADS_LISTED).map((thread) => {
    const { tid, name, arch } = thread;
    return printable(`  thread ${tid} (${name}) at ${hex(arch.context.pc)} ${describeWait(thread)}`);
  });
  if (threads.size > lines.length) lines.push(`  and ${threads.size - lines.length} more`);
  return ["deadlock: no thread can ever run again", ...lines].join("\n");
}

function describeWait({ state, wait, tracing, process }: Thread): string {
  if (state === "blocked" && wait) return `waits for ${typeof wait.reason === "string" ? wait.reason : wait.reason()}`;
  return `is stopped by ${tracing?.isStopped ? `its tracer ${tracing.tracer.pid}` : signalName(process.stopSignal)}`;
}
