import { DIRECT_ADDEND } from "../../memory/tlb.js";
import { CONSTANT, I32_TYPE } from "../opcodes.js";
import { I32, i32 } from "../values.js";
import type { Locals } from "../wasm/expressions.js";
import { inLocal } from "../wasm/procedure.js";

/** Each local slows down the engine's compilers, and few checks are of use for long. */
const MAX_LOCALS = 12;

const DIRECT = i32(DIRECT_ADDEND);

/**
 * The displacements of the checks in a wide CPU's region. Unless all are known to be direct, checks leave theirs for later
 * blocks in locals, which are taken in turn.
 */
export class Displacements {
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

export function isInLocal(displacement: I32 | undefined): displacement is I32 {
  return displacement !== undefined && displacement.op !== CONSTANT;
}
