import { EINVAL, fail } from "../../abi/errno.js";
import { SI_KERNEL, SI_TIMER, SI_USER, type SignalInfo } from "../../abi/signal-info.js";
import { has, SIGCHLD, type SignalSet, SYNCHRONOUS } from "../../abi/signals.js";
import { BLOCKED } from "../../base/wait.js";
import type { Kernel } from "../../tasks/kernel.js";
import type { Thread } from "../../tasks/thread.js";
import { O_RDWR, POLLIN } from "../constants.js";
import { anonymousEntry } from "./counters.js";
import { WaitableFile } from "./open-file.js";

const RECORD_SIZE = 128;
/** Offsets in a struct signalfd_siginfo. */
const AT = { pid: 12, uid: 16, timer: 24, overrun: 32, status: 40, value: 44, pointer: 48, address: 72 } as const;
const WIDE_FIELDS: readonly number[] = [AT.pointer, AT.address];

/** A signalfd. It reads the pending signals of whichever thread asks. */
export class SignalFile extends WaitableFile {
  constructor(
    flags: number,
    private readonly kernel: Kernel,
    public wanted: SignalSet,
  ) {
    super(anonymousEntry("signalfd"), flags | O_RDWR, kernel.signalSent);
  }

  override read(into: Uint8Array, thread: Thread): number {
    if (into.length < RECORD_SIZE) fail(EINVAL);
    let length = 0;
    for (; length + RECORD_SIZE <= into.length; length += RECORD_SIZE) {
      const info = thread.signals.take(this.wanted);
      if (!info) break;
      into.set(recordOf(thread, info), length);
    }
    return length || BLOCKED;
  }

  override poll(): number {
    return (this.kernel.scheduler.running?.signals.allPending ?? 0n) & this.wanted ? POLLIN : 0;
  }
}

function recordOf({ abi: { conventions, littleEndian } }: Thread, info: SignalInfo): Uint8Array {
  const view = new DataView(new ArrayBuffer(RECORD_SIZE));
  const put = (offset: number, value: number): void =>
    WIDE_FIELDS.includes(offset)
      ? view.setBigInt64(offset, BigInt(value | 0), littleEndian)
      : view.setInt32(offset, value, littleEndian);
  put(0, conventions.signals.toGuest(info.signal));
  put(4, info.errno ?? 0);
  put(8, conventions.signalCodes.toGuest(info.code));
  for (const [index, offset] of layoutOf(info).entries()) put(offset, info.fields[index] ?? 0);
  put(AT.pointer, view.getInt32(AT.value, littleEndian));
  return new Uint8Array(view.buffer);
}

/** Where each word of the siginfo's union goes. */
function layoutOf({ signal, code }: SignalInfo): number[] {
  if (code === SI_TIMER) return [AT.timer, AT.overrun, AT.value];
  if (code < SI_USER) return [AT.pid, AT.uid, AT.value];
  const hasOwnCodes = code > SI_USER && code < SI_KERNEL;
  if (hasOwnCodes && signal === SIGCHLD) return [AT.pid, AT.uid, AT.status];
  return hasOwnCodes && has(SYNCHRONOUS, signal) ? [AT.address] : [AT.pid, AT.uid];
}
