/** Loads, stores and moves. A store leaves its value at OUTPUT, and returns whether memory is to receive it. */
import { INEXACT, OVERFLOW, ROUNDED_UP, TINY, UNDERFLOW } from "../../float80/environment.js";
import { splitHead, storeParts } from "../../float80/fast/parts.js";
import { fromConstant } from "../../float80/fast/rounding.js";
import { type Format, INTEL_EXTENDED, joinWords } from "../../float80/formats.js";
import { type Destination, greatestInteger, type Source } from "../../float80/operands.js";
import { fromInteger, type Real, real } from "../../float80/real.js";
import { round, toInteger } from "../../float80/rounding.js";
import { writeSlot } from "../../float80/slot.js";
import type { HostFunction } from "../../ir/host-function.js";
import { I64, i32, select } from "../../ir/values.js";
import { type Fpu, INDEFINITE_BITS } from "./fpu.js";
import { DENORMAL, OUTPUT, STACK_FAULT } from "./layout.js";
import { operation } from "./operation.js";

const SIGN = 1n << 79n;

function push(fpu: Fpu, bits: bigint): void {
  const fits = fpu.hasRoom();
  // A denormal is loaded even if its exception is unmasked.
  if (fpu.settle() || fpu.flags === DENORMAL) fpu.pushBits(fits ? bits : INDEFINITE_BITS);
}

export function load(source: Source): HostFunction {
  return operation(
    `fld ${source.name}`,
    (fpu, low, high) => {
      const x = source.read(low, high);
      fpu.noteDenormals(x);
      push(fpu, INTEL_EXTENDED.encode(fpu.screen(x) ?? x));
    },
    (fpu, low, high) => fpu.push(source.fastRead(fpu.routine, low, high)),
  );
}

export const loadExtended = operation(
  "loadExtended",
  (fpu, low, high, head) => push(fpu, (BigInt(head) << 64n) | joinWords(low, high)),
  (fpu, low, high, head) => fpu.push(splitHead(head, I64.join(high, low))),
);

export const loadRegister = operation(
  "loadRegister",
  (fpu, index) => push(fpu, fpu.readBits(index)),
  (fpu, index) => fpu.push(fpu.readBits(index)),
);

/** Constants follow the rounding mode, but are never reported as inexact. */
export function loadConstant(name: string, constant: () => Real): HostFunction {
  return operation(
    name,
    (fpu) => {
      const rounded = round(constant(), INTEL_EXTENDED, fpu);
      fpu.flags = 0;
      push(fpu, INTEL_EXTENDED.encode(rounded));
    },
    (fpu) => fpu.push(fpu.round(fromConstant(constant()))),
  );
}

const DECIMAL_DIGITS = 18;
const GREATEST_DECIMAL = 10n ** BigInt(DECIMAL_DIGITS) - 1n;

export const loadDecimal = operation("loadDecimal", (fpu, low, high, head) => {
  const digits = (BigInt(head) << 64n) | joinWords(low, high);
  let value = 0n;
  for (let place = DECIMAL_DIGITS - 1; place >= 0; place--) value = 10n * value + ((digits >> BigInt(4 * place)) & 15n);
  push(fpu, INTEL_EXTENDED.encode(real(digits >= SIGN, value, 0)));
});

function output(fpu: Fpu, bits: bigint, pops: number): number {
  if (!fpu.settle() || fpu.isUnmasked(fpu.flags & (OVERFLOW | UNDERFLOW))) return 0;
  writeSlot(fpu.state, OUTPUT, bits);
  fpu.pop(pops);
  return 1;
}

function toFormat(fpu: Fpu, x: Real, format: Format): bigint {
  const result = fpu.screen(x) ?? round(x, format, fpu);
  const exception = fpu.flags & TINY ? UNDERFLOW : fpu.flags & OVERFLOW;
  if (fpu.isUnmasked(exception)) fpu.flags = (fpu.flags | exception) & ~(INEXACT | ROUNDED_UP);
  return format.encode(result);
}

/** A `mode` of rounding overrides that of the control word, for integers. */
export function store(destination: Destination, pops: number, mode?: number): HostFunction {
  return operation(
    `${mode === undefined ? "fst" : "fistt"}${"p".repeat(pops)} ${destination.name}`,
    (fpu) => {
      const x = fpu.read(0);
      if (destination.format) return output(fpu, toFormat(fpu, x, destination.format), pops);
      const greatest = greatestInteger(destination);
      return output(fpu, toInteger(x, ~greatest, greatest, fpu, mode) ?? ~greatest, pops);
    },
    (fpu) => {
      const { value, flags } = destination.fastWrite(fpu.routine, fpu.read(0), mode ?? fpu.mode);
      fpu.routine.store(OUTPUT, value);
      fpu.report(flags);
      fpu.pop(pops);
      return i32(1);
    },
  );
}

export const storeExtended = operation(
  "storeExtended",
  (fpu) => output(fpu, fpu.readBits(0), 1),
  (fpu) => {
    storeParts(fpu.routine, OUTPUT, fpu.readBits(0));
    fpu.report();
    fpu.pop(1);
    return i32(1);
  },
);

export const storeDecimal = operation("storeDecimal", (fpu) => {
  const x = fpu.read(0);
  const value = toInteger(x, -GREATEST_DECIMAL, GREATEST_DECIMAL, fpu);
  if (value === undefined) return output(fpu, INDEFINITE_BITS, 1);
  return output(fpu, BigInt(`0x${fromInteger(value).significand}`) | (x.negative ? SIGN : 0n), 1);
});

export function storeRegister(pops: number): HostFunction {
  return operation(
    `fst${"p".repeat(pops)} st`,
    (fpu, index) => {
      const bits = fpu.readBits(0);
      if (!fpu.settle()) return;
      fpu.writeBits(index, bits);
      fpu.pop(pops);
    },
    (fpu, index) => {
      fpu.fill(index, fpu.readBits(0), pops);
      fpu.report();
    },
  );
}

/** The undocumented form of `fstp` at D9 D8, which pops an empty register without a fault. */
export const storeRegisterUnchecked = operation("storeRegisterUnchecked", (fpu, index) => {
  if (!fpu.isEmpty(0)) fpu.writeBits(index, fpu.peek(0));
  fpu.settle();
  fpu.pop(1);
});

export const fxch = operation(
  "fxch",
  (fpu, index) => {
    const [top, other] = [fpu.readBits(0), fpu.readBits(index)];
    if (!fpu.settle()) return;
    fpu.writeBits(0, other);
    fpu.writeBits(index, top);
  },
  (fpu, index) => {
    const [top, other] = [fpu.readBits(0), fpu.readBits(index)];
    fpu.replace(0, other);
    fpu.replace(index, top);
    fpu.report();
  },
);

export const fcmov = operation(
  "fcmov",
  (fpu, index, holds) => {
    const [top, other] = [fpu.readBits(0), fpu.readBits(index)];
    if (!(fpu.flags & STACK_FAULT)) fpu.writeBits(0, holds ? other : top);
    else if (fpu.settle()) fpu.writeBits(0, INDEFINITE_BITS);
  },
  (fpu, index, holds) => {
    fpu.readBits(0);
    fpu.readBits(index);
    fpu.replace(0, fpu.readBits(select(holds, index, 0)));
  },
);

/** Gives ST(0) the sign `(sign & kept) ^ flipped`. */
function changeSign(name: string, kept: 0 | 1, flipped: 0 | 1): HostFunction {
  return operation(
    name,
    (fpu) => {
      const bits = fpu.readBits(0);
      const changed = (kept ? bits : bits & ~SIGN) ^ (flipped ? SIGN : 0n);
      if (fpu.settle()) fpu.writeBits(0, fpu.flags & STACK_FAULT ? bits : changed);
    },
    (fpu) => {
      const x = fpu.readBits(0);
      fpu.deliver(0, { ...x, sign: x.sign.and(kept).xor(flipped), flags: i32(0) });
    },
  );
}

export const fchs = changeSign("fchs", 1, 1);
export const fabs = changeSign("fabs", 0, 0);
