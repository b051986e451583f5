/** The host functions of the instructions that compute or convert. */

import { type Body, stateFunction } from "../../codegen/fast-path.js";
import type { Parts } from "../../float80/fast/parts.js";
import { fromConstant } from "../../float80/fast/rounding.js";
import { MOTOROLA_EXTENDED } from "../../float80/formats.js";
import * as formats from "../../float80/operands.js";
import type { Real } from "../../float80/real.js";
import { round, toInteger } from "../../float80/rounding.js";
import { SLOT_HEAD, writeSlot } from "../../float80/slot.js";
import type { HostFunction } from "../../ir/host-function.js";
import { type I32, i32 } from "../../ir/values.js";
import { ROM_SIZE, romConstant } from "./constants.js";
import { FastFpu } from "./fast-fpu.js";
import { Fpu } from "./fpu.js";
import { OPERAND, OPERR } from "./layout.js";
import type { Operation } from "./operation.js";
import { OPERATIONS } from "./operations.js";
import { fromPacked, toPacked } from "./packed.js";

function onFpu(name: string, exact: Body<Fpu, number>, fast?: Body<FastFpu, I32>): HostFunction {
  return stateFunction(
    `m68k.${name}`,
    (state, a, b, c) => exact(new Fpu(state), a, b, c),
    fast && ((routine, a, b, c) => fast(new FastFpu(routine), a, b, c)),
  );
}

/** Reads the operand that a host function's first two arguments stand for. */
interface Reader {
  readonly name: string;
  read(fpu: Fpu, a: number, b: number): Real;
  fastRead?(fpu: FastFpu, a: I32, b: I32): Parts;
}

function fromWords(source: formats.Source): Reader {
  return {
    name: source.name,
    read: (_, low, high) => source.read(low, high),
    fastRead: (fpu, low, high) => source.fastRead(fpu.routine, low, high),
  };
}

/** Gives the host function for an opmode, whose third argument is the slot of the destination. */
export type Computations = (opmode: number) => HostFunction | undefined;

function computations(reader: Reader): Computations {
  const made: HostFunction[] = [];
  for (const [opmode, operation] of OPERATIONS) made[opmode] = computation(reader, opmode, operation);
  return (opmode) => made[opmode];
}

function computation({ name, read, fastRead }: Reader, opmode: number, { exact, fast }: Operation): HostFunction {
  return onFpu(
    `opmode${opmode} ${name}`,
    (fpu, a, b, register) => exact(fpu, read(fpu, a, b), register),
    fast && fastRead && ((fpu, a, b, register) => fast(fpu, fastRead(fpu, a, b), register)),
  );
}

export const WITH_INTEGER = computations(fromWords(formats.FROM_INT32));
export const WITH_SINGLE = computations(fromWords(formats.FROM_SINGLE));
export const WITH_DOUBLE = computations(fromWords(formats.FROM_DOUBLE));
/** The first argument is the slot of a register, or OPERAND. */
export const WITH_SLOT = computations({
  name: "slot",
  read: (fpu, slot) => fpu.read(slot),
  fastRead: (fpu, slot) => fpu.read(slot),
});
/** The operand is at OPERAND, with all of its first long word as the head. */
export const WITH_PACKED = computations({
  name: "packed",
  read(fpu) {
    const head = BigInt(fpu.state.getUint32(OPERAND + SLOT_HEAD, true));
    return fromPacked((head << 64n) | fpu.state.getBigUint64(OPERAND, true), fpu);
  },
});

/** The last stands for all offsets beyond the ROM. */
const CONSTANT_LOADERS = Array.from({ length: ROM_SIZE + 1 }, (_, offset) =>
  onFpu(
    `fmovecr ${offset}`,
    (fpu, register) => fpu.deliver(register, romConstant(offset)),
    (fpu, register) => fpu.deliver(register, fpu.round(fromConstant(romConstant(offset)))),
  ),
);

/** Its argument is the slot of the destination. */
export function constantLoader(offset: number): HostFunction {
  return CONSTANT_LOADERS[Math.min(offset, ROM_SIZE)];
}

/** Integers saturate, and a NaN gives the top of its significand. */
function encode(x: Real, destination: formats.Destination, fpu: Fpu): bigint {
  const nan = fpu.screen(x);
  const { format, size } = destination;
  if (format) return format.encode(nan ?? round(x, format, fpu));
  if (nan) {
    fpu.exceptions ||= OPERR;
    return nan.significand >> BigInt(64 - 8 * size);
  }
  const greatest = formats.greatestInteger(destination);
  return toInteger(x, ~greatest, greatest, fpu) ?? (x.negative ? ~greatest : greatest);
}

/** Stores take the slot of a register, and leave their value at OPERAND. */
export function store(destination: formats.Destination): HostFunction {
  return onFpu(
    `store ${destination.name}`,
    (fpu, slot) => {
      fpu.state.setBigUint64(OPERAND, encode(fpu.read(slot), destination, fpu), true);
      fpu.settle();
    },
    (fpu, slot) => {
      const { value, flags } = destination.fastWrite(fpu.routine, fpu.read(slot), fpu.mode);
      fpu.routine.store(OPERAND, value);
      fpu.settle(flags);
    },
  );
}

export const storeExtended = onFpu(
  "storeExtended",
  (fpu, slot) => {
    const x = fpu.read(slot);
    writeSlot(fpu.state, OPERAND, MOTOROLA_EXTENDED.encode(fpu.screen(x) ?? round(x, MOTOROLA_EXTENDED, fpu)));
    fpu.settle();
  },
  (fpu, slot) => {
    fpu.write(OPERAND, fpu.read(slot));
    fpu.settle(i32(0));
  },
);

/** The second argument holds the k-factor in its low seven bits. */
export const storePacked = onFpu("storePacked", (fpu, slot, kFactor) => {
  const x = fpu.read(slot);
  const bits = toPacked(fpu.screen(x) ?? x, (kFactor << 25) >> 25, fpu);
  fpu.state.setBigUint64(OPERAND, bits, true);
  fpu.state.setUint32(OPERAND + SLOT_HEAD, Number(bits >> 64n), true);
  fpu.settle();
});
