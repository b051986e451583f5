import { Fault } from "../../cpu/index.js";
import { errnoNames } from "../../text/errno-names.js";
import { printable } from "../../text/printable.js";
import { type ArgumentKind, type Call, opaqueArgumentAt } from "../abi/calls/table.js";
import { ERESTARTSYS, Errno } from "../abi/errno.js";
import { hex, readString } from "../abi/user-memory.js";
import { BLOCKED } from "../base/wait.js";
import type { CallListener } from "../tasks/kernel.js";
import { REGISTERS_SET } from "../tasks/syscall.js";
import type { Thread } from "../tasks/thread.js";
import type { SyscallEvent } from "../types.js";

/** Larger results are most likely addresses. */
const LARGEST_DECIMAL = 0xfffff;

/** Describes each system call as it ends, and as it blocks. */
export class CallTracer implements CallListener {
  private readonly inProgress = new WeakMap<Thread, { name: string; text: string }>();

  constructor(private readonly listener: (event: SyscallEvent) => void) {}

  entered(thread: Thread, number: number, call: Call | undefined, words: Int32Array): void {
    const name = thread.abi.calls.names.get(number) ?? `syscall_${number}`;
    const text =
      call?.kinds
        .map((kind, index) => formatArgument(thread, kind, exactValue(call.places[index], words)))
        .join(", ") ?? "...";
    this.inProgress.set(thread, { name, text: `${name}(${text})` });
  }

  left(thread: Thread, outcome: number): void {
    const call = this.inProgress.get(thread);
    if (!call) return;
    const { tid, process } = thread;
    const result = outcome > -ERESTARTSYS ? outcome : undefined;
    this.listener({
      pid: process.pid,
      tid,
      name: call.name,
      result,
      text: `[${tid}] ${call.text} ${formatOutcome(outcome)}`,
    });
  }
}

function exactValue(place: Call["places"][number], words: Int32Array): bigint {
  const bits = opaqueArgumentAt(place, words);
  return place.isSigned ? BigInt.asIntN(place.high < 0 ? 32 : 64, bits) : bits;
}

function formatArgument(thread: Thread, kind: ArgumentKind, value: bigint): string {
  if (kind === "str") return formatString(thread, value);
  if (value === 0n) return kind === "ptr" ? "NULL" : "0";
  if (kind === "oct") return `0${value.toString(8)}`;
  return kind === "hex" || kind === "xlong" || kind === "ptr" ? hex(value) : String(value);
}

function formatString(thread: Thread, address: bigint): string {
  try {
    return `"${printable(readString(thread.memory, Number(address)))}"`;
  } catch (error) {
    if (error instanceof Fault || error instanceof Errno) return formatArgument(thread, "ptr", address);
    throw error;
  }
}

function formatOutcome(outcome: number): string {
  if (outcome === BLOCKED) return "waits";
  if (outcome === REGISTERS_SET) return "= ?";
  if (outcome <= -ERESTARTSYS) return "is interrupted";
  if (outcome < 0) return `= -1 ${errnoNames("i386").get(-outcome)}`;
  return `= ${outcome > LARGEST_DECIMAL ? hex(outcome) : outcome}`;
}
