/** Loads, stores and moves. A store leaves its value at OUTPUT, and returns whether memory is to receive it. */
import { INEXACT, OVERFLOW, ROUNDED_UP, TINY, UNDERFLOW } from "../../float80/environment.js";
import { type Format, INTEL_EXTENDED, joinWords } from "../../float80/formats.js";
import { type Destination, greatestInteger, type Source } from "../../float80/operands.js";
import { splitHead, storeParts } from "../../float80/quick/parts.js";
import { fromConstant } from "../../float80/quick/rounding.js";
import { fromInteger, type Real, real } from "../../float80/real.js";
import { round, toInteger } from "../../float80/rounding.js";
import { writeSlot } from "../../float80/slot.js";
import type { HostFunction } from "../../translator/front-end.js";
import { I64, i32, select } from "../../translator/values.js";
import { DENORMAL, OUTPUT, STACK_FAULT } from "./layout.js";
import { operation } from "./operation.js";
import { INDEFINITE_BITS, type Unit } from "./unit.js";

const SIGN = 1n << 79n;

function push(unit: Unit, bits: bigint): void {
  const fits = unit.hasRoom();
  // A denormal is loaded even if its exception is unmasked.
  if (unit.settle() || unit.flags === DENORMAL) unit.pushBits(fits ? bits : INDEFINITE_BITS);
}

export function load(source: Source): HostFunction {
  return operation(
    `fld ${source.name}`,
    (unit, low, high) => {
      const x = source.read(low, high);
      unit.noteDenormals(x);
      push(unit, INTEL_EXTENDED.encode(unit.screen(x) ?? x));
    },
    (unit, low, high) => unit.push(source.quickRead(unit.routine, low, high)),
  );
}

export const loadExtended = operation(
  "loadExtended",
  (unit, low, high, head) => push(unit, (BigInt(head) << 64n) | joinWords(low, high)),
  (unit, low, high, head) => unit.push(splitHead(head, I64.join(high, low))),
);

export const loadRegister = operation(
  "loadRegister",
  (unit, index) => push(unit, unit.readBits(index)),
  (unit, index) => unit.push(unit.readBits(index)),
);

/** Constants follow the rounding mode, but are never reported as inexact. */
export function loadConstant(name: string, constant: () => Real): HostFunction {
  return operation(
    name,
    (unit) => {
      const rounded = round(constant(), INTEL_EXTENDED, unit);
      unit.flags = 0;
      push(unit, INTEL_EXTENDED.encode(rounded));
    },
    (unit) => unit.push(unit.round(fromConstant(constant()))),
  );
}

const DECIMAL_DIGITS = 18;
const GREATEST_DECIMAL = 10n ** BigInt(DECIMAL_DIGITS) - 1n;

export const loadDecimal = operation("loadDecimal", (unit, low, high, head) => {
  const digits = (BigInt(head) << 64n) | joinWords(low, high);
  let value = 0n;
  for (let place = DECIMAL_DIGITS - 1; place >= 0; place--) value = 10n * value + ((digits >> BigInt(4 * place)) & 15n);
  push(unit, INTEL_EXTENDED.encode(real(digits >= SIGN, value, 0)));
});

function output(unit: Unit, bits: bigint, pops: number): number {
  if (!unit.settle() || unit.isUnmasked(unit.flags & (OVERFLOW | UNDERFLOW))) return 0;
  writeSlot(unit.state, OUTPUT, bits);
  unit.pop(pops);
  return 1;
}

function toFormat(unit: Unit, x: Real, format: Format): bigint {
  const result = unit.screen(x) ?? round(x, format, unit);
  const exception = unit.flags & TINY ? UNDERFLOW : unit.flags & OVERFLOW;
  if (unit.isUnmasked(exception)) unit.flags = (unit.flags | exception) & ~(INEXACT | ROUNDED_UP);
  return format.encode(result);
}

/** A `mode` of rounding overrides that of the control word, for integers. */
export function store(destination: Destination, pops: number, mode?: number): HostFunction {
  return operation(
    `${mode === undefined ? "fst" : "fistt"}${"p".repeat(pops)} ${destination.name}`,
    (unit) => {
      const x = unit.read(0);
      if (destination.format) return output(unit, toFormat(unit, x, destination.format), pops);
      const greatest = greatestInteger(destination);
      return output(unit, toInteger(x, ~greatest, greatest, unit, mode) ?? ~greatest, pops);
    },
    (unit) => {
      const { value, flags } = destination.quickWrite(unit.routine, unit.read(0), mode ?? unit.mode);
      unit.routine.store(OUTPUT, value);
      unit.report(flags);
      unit.pop(pops);
      return i32(1);
    },
  );
}

export const storeExtended = operation(
  "storeExtended",
  (unit) => output(unit, unit.readBits(0), 1),
  (unit) => {
    storeParts(unit.routine, OUTPUT, unit.readBits(0));
    unit.report();
    unit.pop(1);
    return i32(1);
  },
);

export const storeDecimal = operation("storeDecimal", (unit) => {
  const x = unit.read(0);
  const value = toInteger(x, -GREATEST_DECIMAL, GREATEST_DECIMAL, unit);
  if (value === undefined) return output(unit, INDEFINITE_BITS, 1);
  return output(unit, BigInt(`0x${fromInteger(value).significand}`) | (x.negative ? SIGN : 0n), 1);
});

export function storeRegister(pops: number): HostFunction {
  return operation(
    `fst${"p".repeat(pops)} st`,
    (unit, index) => {
      const bits = unit.readBits(0);
      if (!unit.settle()) return;
      unit.writeBits(index, bits);
      unit.pop(pops);
    },
    (unit, index) => {
      unit.fill(index, unit.readBits(0), pops);
      unit.report();
    },
  );
}

/** The undocumented form of `fstp` at D9 D8, which pops an empty register without a fault. */
export const storeRegisterUnchecked = operation("storeRegisterUnchecked", (unit, index) => {
  if (!unit.isEmpty(0)) unit.writeBits(index, unit.peek(0));
  unit.settle();
  unit.pop(1);
});

export const fxch = operation(
  "fxch",
  (unit, index) => {
    const [top, other] = [unit.readBits(0), unit.readBits(index)];
    if (!unit.settle()) return;
    unit.writeBits(0, other);
    unit.writeBits(index, top);
  },
  (unit, index) => {
    const [top, other] = [unit.readBits(0), unit.readBits(index)];
    unit.replace(0, other);
    unit.replace(index, top);
    unit.report();
  },
);

export const fcmov = operation(
  "fcmov",
  (unit, index, holds) => {
    const [top, other] = [unit.readBits(0), unit.readBits(index)];
    if (!(unit.flags & STACK_FAULT)) unit.writeBits(0, holds ? other : top);
    else if (unit.settle()) unit.writeBits(0, INDEFINITE_BITS);
  },
  (unit, index, holds) => {
    unit.readBits(0);
    unit.readBits(index);
    unit.replace(0, unit.readBits(select(holds, index, 0)));
  },
);

/** Gives ST(0) the sign `(sign & kept) ^ flipped`. */
function changeSign(name: string, kept: 0 | 1, flipped: 0 | 1): HostFunction {
  return operation(
    name,
    (unit) => {
      const bits = unit.readBits(0);
      const changed = (kept ? bits : bits & ~SIGN) ^ (flipped ? SIGN : 0n);
      if (unit.settle()) unit.writeBits(0, unit.flags & STACK_FAULT ? bits : changed);
    },
    (unit) => {
      const x = unit.readBits(0);
      unit.deliver(0, { ...x, sign: x.sign.and(kept).xor(flipped), flags: i32(0) });
    },
  );
}

export const fchs = changeSign("fchs", 1, 1);
export const fabs = changeSign("fabs", 0, 0);
