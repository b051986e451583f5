import { DIRECT_TLB, GENERAL_TLB } from "../../memory/tlb.js";
import type { Addressing } from "../addressing.js";
import type { Code } from "../wasm/code.js";
import type { Expressions } from "../wasm/expressions.js";
import { failsLimit, failsTlb, loadAddend, type MemoryAccess } from "../wasm/limit-check.js";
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
    const { code, scratch, wideScratch: address } = this;
    const access = this.accessOf(check);
    if (!this.addressing.wide) failsLimit(code, access);
    else if (isInLocal(check.displacement)) failsTlb(code, GENERAL_TLB, access, { address, entry: scratch });
    else failsTlb(code, DIRECT_TLB, access, { address, entry: undefined });
  }

  /** Follows at once if it did not. */
  passed(check: Check): void {
    const { displacement, index } = check;
    if (!isInLocal(displacement)) return;
    loadAddend(this.code, this.accessOf(check), this.scratch).set(displacement.local);
    if (index?.uses) this.values.materialise(index);
  }

  private accessOf(check: Check): MemoryAccess {
    const { root, low, high, write } = check;
    const pushBase = (): void => {
      this.values.push(baseOf(check, this.addressing));
      if (this.addressing.wide) this.code.tee(this.wideScratch);
    };
    return { address: root ? pushBase : low, size: high - low, write };
  }
}
