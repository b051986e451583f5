import type { Memory } from "../../area/index.js";
import { type GuestMemory, READ, WRITE } from "../../cpu/memory.js";

/** An address space as the thread-area library reaches it. The loops are faster than `set` for a few bytes. */
export class AreaMemory implements Memory {
  private substitute: Uint8Array | undefined;

  constructor(readonly memory: GuestMemory) {}

  /** Repeats a call whose argument is no longer in guest memory: any read during `call` gives `argument`. */
  replay(argument: Uint8Array, call: () => void): void {
    this.substitute = argument;
    call();
    this.substitute = undefined;
  }

  read(address: number, into: Uint8Array): boolean {
    const { memory } = this;
    const { length } = into;
    if (this.substitute) {
      into.set(this.substitute);
      return true;
    }
    if (memory.accessible(address, length, READ) < length) return false;
    const { bytes } = memory;
    for (let index = 0; index < length; index++) into[index] = bytes[(address + index) >>> 0];
    return true;
  }

  write(address: number, from: Uint8Array): boolean {
    const { memory } = this;
    const length = memory.accessible(address, from.length, WRITE);
    for (let index = 0; index < length; index++) memory.bytes[address + index] = from[index];
    return length === from.length;
  }
}
