import { EINVAL, fail } from "../../abi/errno.js";
import { POLLIN } from "../../abi/files/constants.js";
import type { SignalInfo } from "../../abi/signal-info.js";
import type { SignalSet } from "../../abi/signals.js";
import { Struct } from "../../abi/struct.js";
import { BLOCKED } from "../../base/wait.js";
import { AnonymousFile } from "../../fs/open/anonymous-file.js";
import type { Kernel } from "../../tasks/kernel.js";
import type { Thread } from "../../tasks/thread.js";

const RECORD_SIZE = 128;
/** struct signalfd_siginfo, without the padding at its end. */
const RECORD = new Struct({
  signal: "u32",
  errno: "i32",
  code: "i32",
  pid: "u32",
  uid: "u32",
  _fd: 4,
  timer: "u32",
  _band: 4,
  overrun: "u32",
  _trap: 4,
  status: "i32",
  integer: "i32",
  pointer: "opaque64",
  userTime: "u64",
  systemTime: "u64",
  address: "u64",
});

/** A signalfd. It reads the pending signals of whichever thread asks. */
export class SignalFile extends AnonymousFile {
  constructor(
    flags: number,
    private readonly kernel: Kernel,
    public wanted: SignalSet,
  ) {
    super("signalfd", flags, kernel.signalSent);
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

function recordOf({ abi }: Thread, info: SignalInfo): Uint8Array {
  const { conventions, wordSize, littleEndian } = abi;
  const { value = 0n, address = 0 } = info;
  // Linux sign-extends a pointer.
  const signExtend = (pointer: bigint): bigint => BigInt.asIntN(8 * wordSize, pointer);
  const record = new Uint8Array(RECORD_SIZE);
  RECORD.packInto(abi, record, 0, {
    ...info,
    signal: conventions.signals.toGuest(info.signal),
    code: conventions.signalCodes.toGuest(info.code),
    integer: Number(BigInt.asIntN(32, wordSize === 8 && !littleEndian ? value >> 32n : value)),
    pointer: signExtend(value),
    address: Number(signExtend(BigInt(address))),
  });
  return record;
}
