/** The host functions of the instructions that compute or convert. */
import { MOTOROLA_EXTENDED } from "../../float80/formats.js";
import * as formats from "../../float80/operands.js";
import type { Parts } from "../../float80/quick/parts.js";
import { fromConstant } from "../../float80/quick/rounding.js";
import type { Real } from "../../float80/real.js";
import { round, toInteger } from "../../float80/rounding.js";
import { SLOT_HEAD, writeSlot } from "../../float80/slot.js";
import type { HostFunction } from "../../translator/front-end.js";
import { type Body, stateFunction } from "../../translator/shortcut.js";
import { type I32, i32 } from "../../translator/values.js";
import { ROM_SIZE, romConstant } from "./constants.js";
import { OPERAND, OPERR } from "./layout.js";
import type { Operation } from "./operation.js";
import { OPERATIONS } from "./operations.js";
import { fromPacked, toPacked } from "./packed.js";
import { QuickUnit } from "./quick-unit.js";
import { Unit } from "./unit.js";

function onUnit(name: string, exact: Body<Unit, number>, quick?: Body<QuickUnit, I32>): HostFunction {
  return stateFunction(
    `m68k.${name}`,
    (state, a, b, c) => exact(new Unit(state), a, b, c),
    quick && ((routine, a, b, c) => quick(new QuickUnit(routine), a, b, c)),
  );
}

/** Reads the operand that a host function's first two arguments stand for. */
interface Reader {
  readonly name: string;
  read(unit: Unit, a: number, b: number): Real;
  quickRead?(unit: QuickUnit, a: I32, b: I32): Parts;
}

function fromWords(source: formats.Source): Reader {
  return {
    name: source.name,
    read: (_, low, high) => source.read(low, high),
    quickRead: (unit, low, high) => source.quickRead(unit.routine, low, high),
  };
}

/** Gives the host function for an opmode, whose third argument is the slot of the destination. */
export type Computations = (opmode: number) => HostFunction | undefined;

function computations(reader: Reader): Computations {
  const made: HostFunction[] = [];
  for (const [opmode, operation] of OPERATIONS) made[opmode] = computation(reader, opmode, operation);
  return (opmode) => made[opmode];
}

function computation({ name, read, quickRead }: Reader, opmode: number, { exact, quick }: Operation): HostFunction {
  return onUnit(
    `opmode${opmode} ${name}`,
    (unit, a, b, register) => exact(unit, read(unit, a, b), register),
    quick && quickRead && ((unit, a, b, register) => quick(unit, quickRead(unit, a, b), register)),
  );
}

export const WITH_INTEGER = computations(fromWords(formats.FROM_INT32));
export const WITH_SINGLE = computations(fromWords(formats.FROM_SINGLE));
export const WITH_DOUBLE = computations(fromWords(formats.FROM_DOUBLE));
/** The first argument is the slot of a register, or OPERAND. */
export const WITH_SLOT = computations({
  name: "slot",
  read: (unit, slot) => unit.read(slot),
  quickRead: (unit, slot) => unit.read(slot),
});
/** The operand is at OPERAND, with all of its first long word as the head. */
export const WITH_PACKED = computations({
  name: "packed",
  read(unit) {
    const head = BigInt(unit.state.getUint32(OPERAND + SLOT_HEAD, true));
    return fromPacked((head << 64n) | unit.state.getBigUint64(OPERAND, true), unit);
  },
});

/** The last stands for all offsets beyond the ROM. */
const CONSTANT_LOADERS = Array.from({ length: ROM_SIZE + 1 }, (_, offset) =>
  onUnit(
    `fmovecr ${offset}`,
    (unit, register) => unit.deliver(register, romConstant(offset)),
    (unit, register) => unit.deliver(register, unit.round(fromConstant(romConstant(offset)))),
  ),
);

/** Its argument is the slot of the destination. */
export function constantLoader(offset: number): HostFunction {
  return CONSTANT_LOADERS[Math.min(offset, ROM_SIZE)];
}

/** Integers saturate, and a NaN gives the top of its significand. */
function encode(x: Real, destination: formats.Destination, unit: Unit): bigint {
  const nan = unit.screen(x);
  const { format, size } = destination;
  if (format) return format.encode(nan ?? round(x, format, unit));
  if (nan) {
    unit.exceptions ||= OPERR;
    return nan.significand >> BigInt(64 - 8 * size);
  }
  const greatest = formats.greatestInteger(destination);
  return toInteger(x, ~greatest, greatest, unit) ?? (x.negative ? ~greatest : greatest);
}

/** Stores take the slot of a register, and leave their value at OPERAND. */
export function store(destination: formats.Destination): HostFunction {
  return onUnit(
    `store ${destination.name}`,
    (unit, slot) => {
      unit.state.setBigUint64(OPERAND, encode(unit.read(slot), destination, unit), true);
      unit.settle();
    },
    (unit, slot) => {
      const { value, flags } = destination.quickWrite(unit.routine, unit.read(slot), unit.mode);
      unit.routine.store(OPERAND, value);
      unit.settle(flags);
    },
  );
}

export const storeExtended = onUnit(
  "storeExtended",
  (unit, slot) => {
    const x = unit.read(slot);
    writeSlot(unit.state, OPERAND, MOTOROLA_EXTENDED.encode(unit.screen(x) ?? round(x, MOTOROLA_EXTENDED, unit)));
    unit.settle();
  },
  (unit, slot) => {
    unit.write(OPERAND, unit.read(slot));
    unit.settle(i32(0));
  },
);

/** The second argument holds the k-factor in its low seven bits. */
export const storePacked = onUnit("storePacked", (unit, slot, kFactor) => {
  const x = unit.read(slot);
  const bits = toPacked(unit.screen(x) ?? x, (kFactor << 25) >> 25, unit);
  unit.state.setBigUint64(OPERAND, bits, true);
  unit.state.setUint32(OPERAND + SLOT_HEAD, Number(bits >> 64n), true);
  unit.settle();
});
