import { EINVAL, fail } from "../../abi/errno.js";
import { POLLIN, POLLOUT } from "../../abi/files/constants.js";
import { BLOCKED } from "../../base/wait.js";
import type { Caller } from "../base/caller.js";
import { AnonymousFile } from "./anonymous-file.js";

const MAX_COUNT = 2n ** 64n - 2n;

/** A file that reads as one 64-bit count. */
export class CounterFile extends AnonymousFile {
  protected count: bigint = 0n;

  constructor(
    kind: string,
    flags: number,
    private readonly oneAtATime: boolean,
  ) {
    super(kind, flags);
  }

  override read(into: Uint8Array, caller: Caller): number {
    const view = countIn(into);
    if (this.count === 0n) return BLOCKED;
    const taken = this.oneAtATime ? 1n : this.count;
    view.setBigUint64(0, taken, caller.abi.littleEndian);
    this.add(-taken);
    return view.byteLength;
  }

  override poll(): number {
    return this.count > 0n ? POLLIN : 0;
  }

  protected add(amount: bigint): void {
    this.count += amount;
    this.queue.wake();
  }
}

export class EventFile extends CounterFile {
  constructor(flags: number, initial: number, semaphore: boolean) {
    super("eventfd", flags, semaphore);
    this.count = BigInt(initial);
  }

  override write(data: Uint8Array, caller: Caller): number {
    const view = countIn(data);
    const amount = view.getBigUint64(0, caller.abi.littleEndian);
    if (amount > MAX_COUNT) fail(EINVAL);
    if (this.count + amount > MAX_COUNT) return BLOCKED;
    this.add(amount);
    return view.byteLength;
  }

  override poll(): number {
    return super.poll() | (this.count < MAX_COUNT ? POLLOUT : 0);
  }
}

function countIn(bytes: Uint8Array): DataView {
  return bytes.length < 8 ? fail(EINVAL) : new DataView(bytes.buffer, bytes.byteOffset, 8);
}
