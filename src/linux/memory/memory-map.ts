import { RangeTree, WRITE } from "../../cpu/index.js";
import { ENOMEM, fail } from "../abi/errno.js";
import type { Quota } from "../base/quota.js";
import { CHARGED, continues, GROWS_DOWN, LOCKED, type Mapping, withRange } from "./mapping.js";

/** The mappings of an address space and their totals. It does the bookkeeping only, and touches no page. */
export class MemoryMap extends RangeTree<Mapping> {
  /** In bytes: everything, what RLIMIT_DATA counts, what is shared, what is locked, and what the memory limit counts. */
  size = 0;
  dataSize = 0;
  sharedSize = 0;
  lockedSize = 0;
  chargedSize = 0;

  constructor(
    public budget: Quota,
    private readonly mappingQuota: Quota,
    private readonly maxCount: number,
  ) {
    super();
  }

  override add(mapping: Mapping): void {
    mapping.file?.retain();
    super.add(mapping);
    this.tally(mapping, mapping.end - mapping.start);
  }

  override remove(mapping: Mapping): void {
    super.remove(mapping);
    this.forget(mapping);
  }

  chargeTo(budget: Quota): void {
    this.budget.used -= this.chargedSize;
    this.budget = budget;
    budget.used += this.chargedSize;
  }

  all(): Mapping[] {
    return this.overlapping(0, Number.POSITIVE_INFINITY);
  }

  isFree(start: number, end: number): boolean {
    return (this.atOrAbove(start)?.start ?? end) >= end;
  }

  override clear(): void {
    for (const mapping of this.all()) this.forget(mapping);
    super.clear();
  }

  /** Where the first unmapped page at or after `start` is, or `end` if there is none before it. */
  mappedUntil(start: number, end: number): number {
    let at = start;
    for (let mapping = this.at(at); mapping && at < end; mapping = this.at(at)) at = mapping.end;
    return Math.min(at, end);
  }

  /** How many bytes of a range are mapped, counting only mappings that have all of `flags`. */
  bytesWithin(start: number, end: number, flags: number = 0): number {
    return overlap(this.overlapping(start, end), start, end, flags);
  }

  requireRoom(): void {
    if (this.count >= this.maxCount) fail(ENOMEM);
    this.mappingQuota.require(1);
  }

  /** Splits mappings at both ends of a range, and returns those inside it. */
  carve(start: number, end: number): Mapping[] {
    if (start >= end) return [];
    this.splitAt(start);
    this.splitAt(end);
    return this.overlapping(start, end);
  }

  /** Replaces each mapping in a range with one of the same extent. */
  update(start: number, end: number, change: (mapping: Mapping) => Mapping): void {
    const pieces = this.carve(start, end);
    for (const piece of pieces) this.replace([piece], [change(piece)]);
    for (const piece of pieces) this.joinAt(piece.start);
    this.joinAt(end);
  }

  /** Makes one mapping of the two that meet at `address`, if they are alike. */
  joinAt(address: number): void {
    const below = this.at(address - 1);
    const above = this.at(address);
    if (below && above && continues(below, above))
      this.replace([below, above], [withRange(below, below.start, above.end)]);
  }

  /** All these mappings must have the same file. */
  replace(before: readonly Mapping[], after: readonly Mapping[]): void {
    const { file } = before[0];
    file?.retain();
    for (const mapping of before) this.remove(mapping);
    for (const mapping of after) this.add(mapping);
    file?.release();
  }

  private forget(mapping: Mapping): void {
    this.tally(mapping, mapping.start - mapping.end);
    mapping.file?.release();
  }

  private splitAt(address: number): void {
    const mapping = this.at(address);
    if (!mapping || mapping.start === address) return;
    this.requireRoom();
    this.replace([mapping], [withRange(mapping, mapping.start, address), withRange(mapping, address, mapping.end)]);
  }

  private tally({ rights, shared, flags }: Mapping, bytes: number): void {
    this.mappingQuota.used += Math.sign(bytes);
    this.size += bytes;
    if (shared) this.sharedSize += bytes;
    else if (rights & WRITE && !(flags & GROWS_DOWN)) this.dataSize += bytes;
    if (flags & LOCKED) this.lockedSize += bytes;
    if (flags & CHARGED) {
      this.chargedSize += bytes;
      this.budget.used += bytes;
    }
  }
}

export function overlap(mappings: readonly Mapping[], start: number, end: number, flags: number): number {
  let bytes = 0;
  for (const mapping of mappings)
    if ((mapping.flags & flags) === flags) bytes += Math.min(end, mapping.end) - Math.max(start, mapping.start);
  return bytes;
}
