import { PAGE_SIZE } from "../../../cpu/index.js";
import { packLongs, type User } from "../../abi/user-memory.js";

// biome-ignore format: a table
export const AT = {
  programHeaders: 3, programHeaderSize: 4, programHeaderCount: 5, pageSize: 6, linkerBase: 7, flags: 8, entry: 9,
  uid: 11, effectiveUid: 12, gid: 13, effectiveGid: 14, platform: 15, capabilities: 16, clockTicks: 17, secure: 23,
  random: 25, moreCapabilities: 26, path: 31,
} as const;

/** Lays out what a new program finds on its stack, from the top down. */
export class StackBuilder {
  pointer: number;

  constructor(
    private readonly user: User,
    top: number,
  ) {
    this.pointer = top - 8;
  }

  /** How much stack Linux maps at first, given the bytes of arguments and environment. */
  static initialSize(argumentBytes: number): number {
    return argumentBytes + 33 * PAGE_SIZE;
  }

  /** Returns the address of the bytes. */
  push(bytes: Uint8Array): number {
    this.pointer -= bytes.length;
    this.user.memory.write(this.pointer, bytes);
    return this.pointer;
  }

  /** Takes strings that each end in a NUL, and returns their addresses. */
  pushStrings(joined: Uint8Array): number[] {
    const start = this.push(joined);
    const addresses: number[] = [];
    for (let at = 0; at < joined.length; at = joined.indexOf(0, at) + 1) addresses.push(start + at);
    return addresses;
  }

  /** Pushes argc and the three vectors, so that argc is 16-byte aligned. */
  pushVectors(argv: readonly number[], envp: readonly number[], auxv: readonly number[]): void {
    const bytes = packLongs(this.user.abi, [argv.length, ...argv, 0, ...envp, 0, ...auxv]);
    this.pointer -= (this.pointer - bytes.length) % 16;
    this.push(bytes);
  }
}
