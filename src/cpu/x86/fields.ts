import { type CodeReader, type Field, field } from "../ir/code-reader.js";
import type { Register } from "../ir/register.js";
import type { Value } from "../ir/values.js";

/** The parts of a ModRM byte. A SIB byte has its scale, index and base in the same places. */
export const MOD = field(1, 6, 2);
export const REG = field(1, 3, 3);
export const RM = field(1, 0, 3);
export { MOD as SCALE, REG as INDEX, RM as BASE_REGISTER };

/** A REX prefix has REX_MARK in its upper half. W asks for 8-byte operands; R, X and B extend register fields. */
export const UPPER_HALF = field(1, 4, 4);
export const REX_MARK = 4;
export const REX_W = field(1, 3, 1);
export const REX_R = field(1, 2, 1);
export const REX_X = field(1, 1, 1);
export const REX_B = field(1, 0, 1);

/** By size in bytes. */
export const IMMEDIATES: readonly Field[] = [field(1), field(1), field(2), field(4), field(4)];

/** Three bits of an instruction that name a register, and a fourth if there is a REX prefix. */
export class RegisterField {
  /** The address of their byte. */
  at = 0;
  /** For a byte register without REX: the register that it is part of, and whether it is the second byte. */
  readonly container: Field;
  readonly isHigh: Field;

  constructor(
    readonly bits: Field,
    private readonly extension: Field,
    private readonly instruction: { readonly rexAt: number | undefined },
  ) {
    this.container = field(1, bits.shift, 2);
    this.isHigh = field(1, bits.shift + 2, 1);
  }

  get hasRex(): boolean {
    return this.instruction.rexAt !== undefined;
  }

  choose<V extends Value>(code: CodeReader, bank: readonly Register<V>[]): Register<V> {
    const { rexAt } = this.instruction;
    return code.register(
      this.at,
      this.bits,
      bank,
      rexAt === undefined ? undefined : { at: rexAt, field: this.extension },
    );
  }

  /** Whether it names this one of the first eight registers. */
  is(code: CodeReader, index: number): boolean {
    const { rexAt } = this.instruction;
    return code.is(this.at, this.bits, index) && (rexAt === undefined || code.is(rexAt, this.extension, 0));
  }
}
