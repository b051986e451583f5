import { infinity, type Real } from "./real.js";

/** Rounding modes, numbered as on the x87. */
export const NEAREST = 0;
export const DOWNWARD = 1;
export const UPWARD = 2;
export const TOWARD_ZERO = 3;

/** What an operation can report, at the places of the x87's status word. */
export const INVALID = 0x01;
export const DIVIDE_BY_ZERO = 0x04;
export const OVERFLOW = 0x08;
export const UNDERFLOW = 0x10;
export const INEXACT = 0x20;
/** Rounding increased the magnitude. */
export const ROUNDED_UP = 0x200;
/** The result is below the normal range, whether or not it is exact. */
export const TINY = 0x10000;

/** The choices that IEEE 754 leaves to an FPU. */
export interface Dialect {
  readonly defaultNaN: Real;
  readonly tinyBeforeRounding: boolean;
}

/** The rounding mode of one instruction, and the flags that it gathers. */
export class Environment {
  flags = 0;

  constructor(
    readonly dialect: Dialect,
    readonly mode: number,
  ) {}

  invalid(): Real {
    this.flags |= INVALID;
    return this.dialect.defaultNaN;
  }

  pole(negative: boolean): Real {
    this.flags |= DIVIDE_BY_ZERO;
    return infinity(negative);
  }
}
