/** How each data format moves between an effective address and the host functions. */
import { TO_DOUBLE, TO_INT8, TO_INT16, TO_INT32, TO_SINGLE } from "../../float80/operands.js";
import { SLOT_HEAD } from "../../float80/slot.js";
import type { Builder } from "../../ir/builder.js";
import type { HostFunction } from "../../ir/host-function.js";
import { I32, I64, type Int, i32 } from "../../ir/values.js";
import { DATA_REGISTER, effectiveAddress, IMMEDIATE, modeOf } from "../addressing.js";
import type { Decoder } from "../decoder.js";
import { RegisterOperand, signedSource } from "../operands.js";
import { BYTE, LONG, type Size, WORD } from "../sizes.js";
import * as host from "./host.js";
import { EXTENDED_SIZE, OPERAND } from "./layout.js";

export interface DataFormat {
  readonly size: number;
  readonly computations: host.Computations;
  /** Reads the operand, and gives the first two arguments for its computation. */
  read(decoder: Decoder): [Int, Int];
  /** Converts the register in a slot and writes it to the operand. */
  write(decoder: Decoder, slot: number, kFactor: Int): void;
}

/** Reads long words from memory or from the instruction. */
export function readLongs(decoder: Decoder, count: number): I32[] {
  if (modeOf(decoder.opcode) === IMMEDIATE) return Array.from({ length: count }, () => i32(decoder.fetchSigned(LONG)));
  const address = effectiveAddress(decoder, decoder.opcode, count * LONG);
  return Array.from({ length: count }, (_, index) => decoder.load(address.add(index * LONG), LONG));
}

/** A conversion changes FPSR, so it runs only once its result is sure to be stored. */
function writableAddress(decoder: Decoder, size: number): I32 {
  const address = effectiveAddress(decoder, decoder.opcode, size);
  decoder.builder.probeWrite(address, size);
  return address;
}

/** Stores the slot's significand after its head, which is shifted left. */
export function store96(builder: Builder, address: I32, slot: number, headShift: number): void {
  builder.store32(address, builder.loadState(I32, slot + SLOT_HEAD).shl(headShift));
  builder.store64(address.add(LONG), builder.loadState(I64, slot));
}

export function fillSlot(builder: Builder, slot: number, [head, high, low]: readonly I32[], headShift: number): void {
  builder.storeState(slot, I64.join(high, low));
  builder.storeState(slot + SLOT_HEAD, head.shrU(headShift));
}

/** In memory, 16 unused bits follow an extended number's sign and exponent. */
export const EXTENDED_PADDING = 16;

function narrow(size: Size, computations: host.Computations, store: HostFunction): DataFormat {
  return {
    size,
    computations,
    read: (decoder) => [signedSource(decoder, size), 0],
    write(decoder, slot) {
      const address = modeOf(decoder.opcode) === DATA_REGISTER ? undefined : writableAddress(decoder, size);
      decoder.builder.callHost(store, slot);
      const value = decoder.builder.loadState(I32, OPERAND);
      if (address) decoder.store(address, size, value);
      else new RegisterOperand(decoder, size, decoder.lowerRegister).write(value);
    },
  };
}

function twelveByteFormat(computations: host.Computations, store: HostFunction, headShift: number): DataFormat {
  return {
    size: EXTENDED_SIZE,
    computations,
    read(decoder) {
      fillSlot(decoder.builder, OPERAND, readLongs(decoder, 3), headShift);
      return [OPERAND, 0];
    },
    write(decoder, slot, kFactor) {
      const address = writableAddress(decoder, EXTENDED_SIZE);
      decoder.builder.callHost(store, slot, kFactor);
      store96(decoder.builder, address, OPERAND, headShift);
    },
  };
}

const storeDouble = host.store(TO_DOUBLE);

const DOUBLE: DataFormat = {
  size: 8,
  computations: host.WITH_DOUBLE,
  read(decoder) {
    const [high, low] = readLongs(decoder, 2);
    return [low, high];
  },
  write(decoder, slot) {
    const address = writableAddress(decoder, 8);
    decoder.builder.callHost(storeDouble, slot);
    decoder.builder.store64(address, decoder.builder.loadState(I64, OPERAND));
  },
};

const PACKED = twelveByteFormat(host.WITH_PACKED, host.storePacked, 0);

/** By the format field of the command word. The last is packed with its k-factor in a register, and is only written. */
export const DATA_FORMATS: readonly DataFormat[] = [
  narrow(LONG, host.WITH_INTEGER, host.store(TO_INT32)),
  narrow(LONG, host.WITH_SINGLE, host.store(TO_SINGLE)),
  twelveByteFormat(host.WITH_SLOT, host.storeExtended, EXTENDED_PADDING),
  PACKED,
  narrow(WORD, host.WITH_INTEGER, host.store(TO_INT16)),
  DOUBLE,
  narrow(BYTE, host.WITH_INTEGER, host.store(TO_INT8)),
  PACKED,
];
