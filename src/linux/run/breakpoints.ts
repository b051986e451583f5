import { PAGE_SIZE } from "../../cpu/index.js";
import type { Architecture } from "../abi/conventions.js";
import type { AddressSpace } from "../memory/address-space.js";

/** Instructions that trap, and how far past them the program counter then is. */
const TRAPS: Record<Architecture, { readonly code: readonly number[]; readonly overshoot: number }> = {
  i386: { code: [0xcc], overshoot: 1 },
  x86_64: { code: [0xcc], overshoot: 1 },
  mips: { code: [0, 0, 0, 0x0d], overshoot: 0 },
  mipsel: { code: [0x0d, 0, 0, 0], overshoot: 0 },
  m68k: { code: [0x4a, 0xfc], overshoot: 0 },
};

/** Breakpoints are written into the code, so that all the rest of it runs at full speed. */
export class Breakpoints {
  readonly overshoot: number;
  private readonly code: readonly number[];
  private readonly originals = new Map<number, Uint8Array>();

  constructor(
    private readonly space: AddressSpace,
    architecture: Architecture,
  ) {
    ({ code: this.code, overshoot: this.overshoot } = TRAPS[architecture]);
  }

  has(address: number): boolean {
    return this.originals.has(address);
  }

  insert(address: number): boolean {
    if (this.isIntact(this.space, address)) return true;
    const bytes = address % this.code.length === 0 ? this.space.poke(address, this.code.length) : undefined;
    if (!bytes) return false;
    this.originals.set(address, bytes.slice());
    bytes.set(this.code);
    return true;
  }

  remove(address: number): void {
    this.restore(this.space, address);
    this.originals.delete(address);
  }

  /** Puts the program's own code back, in this address space or in a copy of it. */
  eraseFrom(space: AddressSpace): void {
    for (const address of this.originals.keys()) this.restore(space, address);
  }

  /** Memory as it would be without breakpoints, as far as it can be read. */
  read(address: number, length: number): Uint8Array {
    const bytes = copyOut(this.space, address, length);
    for (const at of this.within(address, length)) {
      // A typed array ignores what falls outside it.
      for (const [index, byte] of this.originals.get(at)?.entries() ?? []) bytes[at - address + index] = byte;
    }
    return bytes;
  }

  write(address: number, bytes: Uint8Array): boolean {
    const covered = this.within(address, bytes.length);
    for (const at of covered) this.remove(at);
    const target = this.space.poke(address, bytes.length);
    target?.set(bytes);
    for (const at of covered) this.insert(at);
    return target !== undefined;
  }

  private within(address: number, length: number): number[] {
    return [...this.originals.keys()].filter(
      (at) => at + this.code.length > address && at < address + length && this.isIntact(this.space, at),
    );
  }

  /** The program may have unmapped or rewritten the code since. */
  private isIntact(space: AddressSpace, address: number): boolean {
    const bytes = this.has(address) ? space.peek(address, this.code.length) : undefined;
    return bytes?.every((byte, index) => byte === this.code[index]) ?? false;
  }

  private restore(space: AddressSpace, address: number): void {
    const original = this.originals.get(address);
    if (original && this.isIntact(space, address)) space.poke(address, original.length)?.set(original);
  }
}

/** Anonymous pages that were never used are left alone, so that saving a core takes none of the guest's memory. */
function copyOut(space: AddressSpace, address: number, length: number): Uint8Array {
  const bytes = new Uint8Array(length);
  for (let done = 0; done < length; ) {
    const at = address + done;
    const size = Math.min(length - done, PAGE_SIZE - (at % PAGE_SIZE));
    const mapping = space.map.at(at);
    const isZero = mapping && !mapping.file && !space.memory.isUsed(at);
    const part = isZero ? [] : space.peek(at, size);
    if (!part) return bytes.subarray(0, done);
    bytes.set(part, done);
    done += size;
  }
  return bytes;
}
