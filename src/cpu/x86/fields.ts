import { type Field, field } from "../translator/code-reader.js";

/** The parts of a ModRM byte. A SIB byte has its scale, index and base in the same places. */
export const MOD = field(1, 6, 2);
export const REG = field(1, 3, 3);
export const RM = field(1, 0, 3);
export { MOD as SCALE, REG as INDEX, RM as BASE_REGISTER };

/** By size in bytes. */
export const IMMEDIATES: readonly Field[] = [field(1), field(1), field(2), field(4), field(4)];

/** Three bits of an instruction that name a register. */
export class RegisterField {
  /** The address of their byte. */
  at = 0;
  /** For a byte register: the register that it is part of, and whether it is the second byte. */
  readonly container: Field;
  readonly isHigh: Field;

  constructor(readonly bits: Field) {
    this.container = field(1, bits.shift, 2);
    this.isHigh = field(1, bits.shift + 2, 1);
  }
}
