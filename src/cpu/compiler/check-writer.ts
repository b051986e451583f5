import { failsLimit, failsTlb, loadAddend, type MemoryAccess } from "../codegen/access-checks.js";
import type { Expressions } from "../codegen/expressions.js";
import type { Addressing } from "../ir/addressing.js";
import { DIRECT_TLB, GENERAL_TLB } from "../memory/tlb.js";
import type { Code } from "../wasm/code.js";
import { isInLocal } from "./addends.js";
import { baseOf, type Check } from "./check-merging.js";

/** Emits the checks of one region. */
export class CheckWriter {
  constructor(
    private readonly code: Code,
    private readonly values: Expressions,
    private readonly addressing: Addressing,
    /** Locals of 32 and 64 bits. */
    private readonly scratch: number,
    private readonly scratch64: number,
  ) {}

  /** Pushes whether the check fails. */
  fails(check: Check): void {
    const { code, scratch, scratch64: address } = this;
    const access = this.accessOf(check);
    if (!this.addressing.is64Bit) failsLimit(code, access);
    else if (isInLocal(check.addend)) failsTlb(code, GENERAL_TLB, access, { address, entry: scratch });
    else failsTlb(code, DIRECT_TLB, access, { address, entry: undefined });
  }

  /** Emits what must come straight after a check that passed. */
  passed(check: Check): void {
    const { addend, index } = check;
    if (!isInLocal(addend)) return;
    loadAddend(this.code, this.accessOf(check), this.scratch).set(addend.local);
    if (index?.uses) this.values.materialise(index);
  }

  private accessOf(check: Check): MemoryAccess {
    const { root, low, high, write } = check;
    const pushBase = (): void => {
      this.values.push(baseOf(check, this.addressing));
      if (this.addressing.is64Bit) this.code.tee(this.scratch64);
    };
    return { address: root ? pushBase : low, size: high - low, write };
  }
}
