import { CONSTANT, I32_ADD } from "../opcodes.js";
import type { Statement } from "../statements.js";
import { type I32, i32, type Value } from "../values.js";

/** Accesses this close to one another share a check. It must stay below a page, all that one check can vouch for. */
const MAX_SPAN = 512;

/** Bytes from `root + low` up to `root + high` that were checked. Constant addresses have no root. */
export interface Checked {
  readonly root: I32 | undefined;
  low: number;
  high: number;
  write: boolean;
}

/** A check to make, for one access and those near it that certainly follow. */
export interface Check extends Checked {
  /** `root + low`, once the range is final. */
  base?: I32;
}

export type Access = Extract<Statement, { kind: "load" | "store" | "probe" }>;

/** A value as a root and a constant added to it. */
export function split(value: Value): { root: I32 | undefined; offset: number } {
  if (value.op === CONSTANT) return { root: undefined, offset: value.immediate as number };
  if (value.op === I32_ADD && value.b?.op === CONSTANT)
    return { root: value.a as I32, offset: value.b.immediate as number };
  return { root: value as I32, offset: 0 };
}

export function baseOf(check: Check): I32 {
  check.base ??= check.root ? check.root.add(check.low) : i32(check.low);
  return check.base;
}

/**
 * Gathers a block's accesses under as few checks as possible. A check may fail early, or for no good reason: all that
 * happens then is that the interpreter takes over and checks each access exactly.
 */
export class AccessChecks {
  /** Made already, or on every path to this block. */
  private settled: Check[] = [];
  /** Can still grow, since no branch came after them. */
  private open: Check[] = [];

  get known(): readonly Checked[] {
    return [...this.settled, ...this.open];
  }

  assume(checked: Checked): void {
    this.settled.push(checked);
  }

  /** The check that covers an access, and whether it must be made here. */
  cover(access: Access): { check: Check; isNew: boolean } {
    const { root, offset: low } = split(access.address);
    const high = low + (access.kind === "probe" ? access.size : access.width.size);
    const write = access.kind !== "load";
    for (const check of this.settled) {
      if (check.root === root && check.low <= low && high <= check.high && (check.write || !write)) {
        return { check, isNew: false };
      }
    }
    for (const check of this.open) {
      if (check.root === root && Math.max(high, check.high) - Math.min(low, check.low) <= MAX_SPAN) {
        check.low = Math.min(low, check.low);
        check.high = Math.max(high, check.high);
        check.write ||= write;
        return { check, isNew: false };
      }
    }
    const check = { root, low, high, write };
    this.open.push(check);
    return { check, isNew: true };
  }

  passBranch(): void {
    this.settled.push(...this.open);
    this.open = [];
  }

  forget(): void {
    this.settled = [];
    this.open = [];
  }
}
