import { pageOf } from "../../address.js";
import { PAGE_SHIFT } from "../../layout.js";
import { ADDEND_OFFSET, DIRECT_TLB, GENERAL_TLB, type TlbFormat, tlbOffset } from "../../memory/tlb.js";
import type { Addressing } from "../addressing.js";
import { type Code, OP } from "../wasm/code.js";
import type { Expressions } from "../wasm/expressions.js";
import { failsTlb, limitsFor, loadLimit, tlbEntry } from "../wasm/limit-check.js";
import { baseOf, type Check } from "./access-checks.js";
import { isInLocal } from "./displacements.js";

/** Emits the checks of one region. */
export class CheckWriter {
  constructor(
    private readonly code: Code,
    private readonly values: Expressions,
    private readonly addressing: Addressing,
    /** Locals of 32 and 64 bits. */
    private readonly scratch: number,
    private readonly wideScratch: number,
  ) {}

  /** Pushes whether the check fails. */
  fails(check: Check): void {
    if (!this.addressing.wide) this.failsLimit(check);
    else this.failsTlb(check, isInLocal(check.displacement) ? GENERAL_TLB : DIRECT_TLB);
  }

  /** Follows at once if it did not. */
  passed({ root, low, write, displacement, index }: Check): void {
    const { code } = this;
    if (!isInLocal(displacement)) return;
    if (root) code.get(this.scratch);
    else code.i32(tlbOffset(GENERAL_TLB, pageOf(low)));
    code.load32(limitsFor(write) + ADDEND_OFFSET).set(displacement.place);
    if (index?.uses) this.values.materialise(index);
  }

  private failsLimit(check: Check): void {
    const { code, values } = this;
    const base = baseOf(check, this.addressing);
    const last = check.high - check.low - 1;
    if (check.root) {
      values.push(base);
      if (last > 0) code.i32(last).op(OP.add);
      values.push(base);
      loadLimit(code, check.write);
    } else {
      code.i32(check.low + last).i32(0);
      code.load32(limitsFor(check.write) + 4 * (check.low >>> PAGE_SHIFT));
    }
    code.op(OP.geU);
  }

  private failsTlb(check: Check, format: TlbFormat): void {
    const { code, wideScratch } = this;
    const { root, low, high, write } = check;
    if (root) {
      this.values.push(baseOf(check, this.addressing));
      tlbEntry(code.tee(wideScratch).get(wideScratch), format, wideScratch);
      if (format === GENERAL_TLB) code.tee(this.scratch);
    } else code.i64(low).i32(tlbOffset(format, pageOf(low)));
    failsTlb(code, format, write, high - low);
  }
}
