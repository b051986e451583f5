import type { Locals } from "../codegen/expressions.js";
import { inLocal } from "../codegen/procedure.js";
import { I32, i32 } from "../ir/values.js";
import { DIRECT_ADDEND } from "../memory/tlb.js";
import { CONSTANT, I32_TYPE } from "../wasm/opcodes.js";

/** Each local slows down the engine's compilers, and few checks are of use for long. */
const MAX_LOCALS = 12;

const DIRECT = i32(DIRECT_ADDEND);

/**
 * Provides the TLB addend for each check in a 64-bit CPU's region. With the direct TLB it is a constant. Otherwise a
 * check leaves its addend in a local for later blocks, and a few locals are reused in rotation.
 */
export class Addends {
  private readonly values: I32[] = [];
  private count = 0;

  constructor(
    private readonly locals: Locals,
    private readonly areDirect: boolean,
  ) {}

  next(): I32 {
    if (this.areDirect) return DIRECT;
    const turn = this.count++ % MAX_LOCALS;
    this.values[turn] ??= inLocal(I32, this.locals.add(I32_TYPE));
    return this.values[turn];
  }
}

export function isInLocal(addend: I32 | undefined): addend is I32 {
  return addend !== undefined && addend.op !== CONSTANT;
}
