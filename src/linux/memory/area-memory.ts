import type { Memory } from "../../area/index.js";
import { Fault, type GuestMemory, READ, WRITE } from "../../cpu/index.js";

/** An address space as the thread-area library reaches it. The loops are faster than `set` for a few bytes. */
export class AreaMemory implements Memory {
  constructor(private readonly space: { readonly memory: GuestMemory }) {}

  read(address: number, into: Uint8Array): boolean {
    const { memory } = this.space;
    const { length } = into;
    const { view } = memory;
    let start: number;
    try {
      start = memory.locate(address, length, READ);
    } catch (fault) {
      if (fault instanceof Fault) return false;
      throw fault;
    }
    let index = 0;
    for (; index + 4 <= length; index += 4) {
      const word = view.getInt32(start + index, true);
      into[index] = word;
      into[index + 1] = word >> 8;
      into[index + 2] = word >> 16;
      into[index + 3] = word >> 24;
    }
    for (; index < length; index++) into[index] = memory.bytes[start + index];
    return true;
  }

  write(address: number, from: Uint8Array): boolean {
    const { memory } = this.space;
    const length = memory.accessible(address, from.length, WRITE);
    const start = memory.locate(address, length, WRITE);
    for (let index = 0; index < length; index++) memory.bytes[start + index] = from[index];
    return length === from.length;
  }
}
