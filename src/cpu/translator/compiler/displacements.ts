import { I32_TYPE } from "../opcodes.js";
import { I32 } from "../values.js";
import type { Locals } from "../wasm/expressions.js";
import { inLocal } from "../wasm/procedure.js";

/** Each local slows down the engine's compilers, and few checks are of use for long. */
const MAX_LOCALS = 12;

/** The locals, taken in turn, in which the checks of a wide CPU's region leave their displacements for later blocks. */
export class Displacements {
  private readonly values: I32[] = [];
  private count = 0;

  constructor(private readonly locals: Locals) {}

  next(): I32 {
    const turn = this.count++ % MAX_LOCALS;
    this.values[turn] ??= inLocal(I32, this.locals.add(I32_TYPE));
    return this.values[turn];
  }
}
