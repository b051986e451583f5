import type { AddressSpace } from "./address-space.js";

const LEAST_SLACK = 32 << 20;

/**
 * Keeps what the host holds near the memory limit. WebAssembly cannot give a page back, so when too many have been
 * unmapped, the address spaces that waste most move to new memories and leave the old ones to the garbage collector.
 */
export class Reclaimer {
  readonly spaces = new Set<AddressSpace>();
  /** The sum of their footprints. */
  held = 0;
  /** By how many bytes that may exceed the limit. */
  private readonly slack: number;

  constructor(private readonly limit: number) {
    this.slack = Math.max(limit / 2, LEAST_SLACK);
  }

  get isDue(): boolean {
    return this.held > this.limit + this.slack;
  }

  /** No instruction or system call may be under way. */
  reclaim(): void {
    for (const space of [...this.spaces].sort((one, other) => other.waste - one.waste)) {
      if (this.held <= this.limit + this.slack / 2) return;
      space.relocate();
    }
  }

  /** The same for translated code, which may take as much as the slack. A space that moves leaves all its own behind. */
  reclaimCode(): void {
    let total = 0;
    for (const { cpu } of this.spaces) total += cpu.codeSize;
    if (total <= this.slack) return;
    for (const space of [...this.spaces].sort((one, other) => other.cpu.codeSize - one.cpu.codeSize)) {
      if (total <= this.slack / 2) return;
      total -= space.cpu.codeSize;
      space.relocate();
    }
  }
}
