// Merges the access checks of nearby loads and stores, so that one check covers them all.

import type { Address, Addressing } from "../ir/addressing.js";
import { type Access, sizeOfAccess } from "../ir/statements.js";
import { I32, i32, known, type Value } from "../ir/values.js";
import { I32_ADD, I64_ADD } from "../wasm/opcodes.js";
import { type Addends, isInLocal } from "./addends.js";

/** Accesses this close to one another share a check. It must stay below a page, the most that one check can cover. */
const MAX_SPAN = 512;
/** Larger offsets are not split off, so that sums of them stay exact in a number. */
const MAX_OFFSET = 2 ** 50;

/** Bytes from `root + low` up to `root + high` that were checked. Constant addresses have no root. */
export interface Checked {
  readonly root: Address | undefined;
  low: number;
  high: number;
  write: boolean;
  /** On a 64-bit CPU, what to add to the low half of these addresses. */
  readonly addend: I32 | undefined;
}

/** A check to make, for one access and those near it that certainly follow. */
export interface Check extends Checked {
  /** `root + low`, once the range is final. */
  base?: Address;
  index?: I32;
  /** `isOwn` says that this block makes the check, and `isOverwritten` that a later check reuses its addend's local. */
  readonly isOwn?: boolean;
  isOverwritten?: boolean;
}

/** A value as a root and a constant added to it. */
export function split(value: Value): { root: Address | undefined; offset: number } {
  const isSum = value.op === I32_ADD || value.op === I64_ADD;
  const offset = known(isSum ? (value.b as Value) : value);
  if (offset === undefined || Math.abs(offset) > MAX_OFFSET) return { root: value as Address, offset: 0 };
  return { root: isSum ? (value.a as Address) : undefined, offset };
}

export function baseOf(check: Check, addressing: Addressing): Address {
  check.base ??= check.root ? check.root.add(check.low) : addressing.of(check.low);
  return check.base;
}

/** Where the range starts in guest memory. */
export function indexOf(check: Check, addressing: Addressing): I32 {
  const { root, low, addend } = check;
  if (check.index) return check.index;
  if (!addend) check.index = baseOf(check, addressing).low();
  else {
    const start = root ? root.low().add(low) : i32(low);
    // A local is used again, so the sum must not fold to it.
    check.index = isInLocal(addend) ? new I32(I32_ADD, start, addend) : start.add(known(addend) as number);
  }
  return check.index;
}

/**
 * Gathers a block's accesses under as few checks as possible. A check may fail early, or for no good reason: all that
 * happens then is that the interpreter takes over and checks each access exactly.
 */
export class AccessChecks {
  private checks: Check[] = [];
  /** Checks before this index precede a branch, or come from earlier blocks. Only the rest may grow. */
  private firstOpen = 0;

  constructor(private readonly addends: Addends | undefined) {}

  /** What later blocks can rely on. */
  get known(): readonly Checked[] {
    return this.addends ? this.checks.filter((check) => !check.isOverwritten) : this.checks;
  }

  assume(root: Address | undefined, { low, high, write, addend }: Omit<Checked, "root">): void {
    this.checks.splice(this.firstOpen++, 0, createCheck({ root, low, high, write, addend }, false));
  }

  /** A check that covers an access, or that has grown to. */
  covering(access: Access): Check | undefined {
    const { root, offset: low } = split(access.address);
    const high = low + sizeOfAccess(access);
    const write = access.kind !== "load";
    for (let i = 0; i < this.checks.length; i++) {
      const check = this.checks[i];
      if (check.root !== root) continue;
      if (i < this.firstOpen) {
        if (check.low <= low && high <= check.high && (check.write || !write)) return check;
      } else if (Math.max(high, check.high) - Math.min(low, check.low) <= MAX_SPAN) {
        check.low = Math.min(low, check.low);
        check.high = Math.max(high, check.high);
        check.write ||= write;
        return check;
      }
    }
    return undefined;
  }

  /** A check to make at an access that none covers. */
  add(access: Access): Check {
    const { root, offset: low } = split(access.address);
    const addend = this.addends?.next();
    if (isInLocal(addend)) this.overwrite(addend);
    const check = createCheck(
      { root, low, high: low + sizeOfAccess(access), write: access.kind !== "load", addend },
      true,
    );
    this.checks.push(check);
    return check;
  }

  /** Stops the checks so far from growing, since the accesses after a branch may not happen. */
  passBranch(): void {
    this.firstOpen = this.checks.length;
  }

  forget(): void {
    this.checks = [];
    this.firstOpen = 0;
  }

  /**
   * Forgets inherited checks whose addend is in a local that is being reused. The block's own have computed their
   * indices already, so they stay valid until it ends.
   */
  private overwrite(addend: I32): void {
    const remaining = this.checks.filter((check) => check.isOwn || check.addend !== addend);
    this.firstOpen -= this.checks.length - remaining.length;
    this.checks = remaining;
    for (const check of remaining) check.isOverwritten ||= check.addend === addend;
  }
}

/** Sets every field, so that all checks have one hidden class in the engine. */
function createCheck({ root, low, high, write, addend }: Checked, isOwn: boolean): Check {
  return { root, low, high, write, addend, isOwn, isOverwritten: false, base: undefined, index: undefined };
}
