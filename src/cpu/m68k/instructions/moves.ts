import { type I32, i32 } from "../../ir/values.js";
import {
  ADDRESS_REGISTER,
  DATA_ALTERABLE,
  DATA_REGISTER,
  effectiveAddress,
  fieldOf,
  INDIRECT,
  modeOf,
  POSTINCREMENT,
  PREDECREMENT,
} from "../addressing.js";
import { ADDRESS_REGISTERS, type Decoder, type RegisterName, STACK_POINTER } from "../decoder.js";
import { MemoryOperand, operand, RegisterOperand, signedSource, source } from "../operands.js";
import { BYTE, LONG, type Size, signed, WORD } from "../sizes.js";

export function move(decoder: Decoder, size: Size): void {
  // The destination's field has its register above its mode.
  const field = ((decoder.opcode >> 3) & 0x38) | decoder.upperRegister;
  const mode = modeOf(field);
  if (mode === ADDRESS_REGISTER && size !== BYTE) {
    decoder.set(decoder.upperAddress, signedSource(decoder, size));
  } else if (mode & DATA_ALTERABLE) {
    const value = source(decoder, size);
    const destination =
      mode === DATA_REGISTER
        ? new RegisterOperand(decoder, size, decoder.upperData)
        : new MemoryOperand(decoder, size, effectiveAddress(decoder, field, size, decoder.upperAddress));
    destination.write(value);
    decoder.flags.test(signed(value, size));
  } else {
    decoder.illegal();
  }
}

export function moveQuick(decoder: Decoder): void {
  setLong(decoder, decoder.upperData, decoder.lowByte);
}

export function clear(decoder: Decoder): void {
  operand(decoder, decoder.size).write(i32(0));
  decoder.flags.test(i32(0));
}

export function swap(decoder: Decoder): void {
  setLong(decoder, decoder.lowerData, decoder.get(decoder.lowerData).rotl(16));
}

export function extendSign(decoder: Decoder, from: Size, to: Size): void {
  const register = new RegisterOperand(decoder, to, decoder.lowerData);
  const result = signed(register.read(), from);
  register.write(result);
  decoder.flags.test(result);
}

/** `upperBank` is 0 if the upper register is a data register, else ADDRESS_REGISTERS. */
export function exchange(decoder: Decoder, upperBank: number): void {
  const first = upperBank + decoder.upperRegister;
  const second = decoder.opcode & 15;
  const value = decoder.get(first);
  decoder.set(first, decoder.get(second));
  decoder.set(second, value);
}

export function loadAddress(decoder: Decoder): void {
  decoder.set(decoder.upperAddress, effectiveAddress(decoder));
}

export function pushAddress(decoder: Decoder): void {
  decoder.push(effectiveAddress(decoder));
}

export function link(decoder: Decoder, size: Size): void {
  const register = decoder.lowerAddress;
  const displacement = decoder.fetchSigned(size);
  const frame = decoder.get(STACK_POINTER).add(-LONG);
  decoder.store(frame, LONG, decoder.get(register));
  decoder.set(register, frame);
  decoder.set(STACK_POINTER, frame.add(displacement));
}

export function unlink(decoder: Decoder): void {
  const register = decoder.lowerAddress;
  decoder.set(STACK_POINTER, decoder.get(register));
  decoder.set(register, decoder.pop(LONG));
}

export function moveFromCcr(decoder: Decoder): void {
  operand(decoder, WORD).write(decoder.flags.ccr);
}

export function moveToCcr(decoder: Decoder): void {
  decoder.flags.ccr = source(decoder, WORD);
}

export function storeMultiple(decoder: Decoder): void {
  const size = decoder.opcode & 0x40 ? LONG : WORD;
  const list = decoder.fetchWord();
  // For -(An) the list is reversed, and An itself is stored as it is after one step.
  const downwards = modeOf(decoder.opcode) === PREDECREMENT;
  let address = effectiveAddress(decoder, decoder.opcode, size);
  for (let bit = 0; bit < 16; bit++) {
    if (!(list & (1 << bit))) continue;
    decoder.store(address, size, decoder.get(downwards ? 15 - bit : bit));
    address = address.add(downwards ? -size : size);
  }
  if (downwards) decoder.set(decoder.lowerAddress, address.add(size));
}

export function loadMultiple(decoder: Decoder): void {
  const size = decoder.opcode & 0x40 ? LONG : WORD;
  const list = decoder.fetchWord();
  let address = effectiveAddress(decoder);
  for (let register = 0; register < 16; register++) {
    if (!(list & (1 << register))) continue;
    decoder.set(register, signed(decoder.load(address, size), size));
    address = address.add(size);
  }
  if (modeOf(decoder.opcode) === POSTINCREMENT) decoder.set(decoder.lowerAddress, address);
}

/** MOVEP moves a register to or from every other byte. */
export function movePeripheral(decoder: Decoder): void {
  const size = decoder.opcode & 0x40 ? LONG : WORD;
  const register = new RegisterOperand(decoder, size, decoder.upperRegister);
  const base = decoder.get(decoder.lowerAddress).add(decoder.fetchSigned(WORD));
  const addresses = Array.from({ length: size }, (_, index) => base.add(2 * index));
  if (decoder.opcode & 0x80) {
    for (const [index, address] of addresses.entries()) {
      decoder.store(address, BYTE, register.read().shrU(8 * (size - 1 - index)));
    }
  } else {
    register.write(addresses.reduce((value, address) => value.shl(8).or(decoder.load(address, BYTE)), i32(0)));
  }
}

const LINE_SIZE = 16;

/** MOVE16 (Ax)+,(Ay)+. A register named twice steps once. */
export function moveLine(decoder: Decoder): void {
  const fromRegister = decoder.lowerAddress;
  const toRegister = ADDRESS_REGISTERS | (decoder.fetchWord() >> 12);
  const from = decoder.get(fromRegister);
  const to = decoder.get(toRegister);
  copyLine(decoder, from, to);
  decoder.set(fromRegister, from.add(LINE_SIZE));
  decoder.set(toRegister, to.add(LINE_SIZE));
}

/** MOVE16 between an absolute address and (An) or (An)+. */
export function moveLineAbsolute(decoder: Decoder): void {
  const field = fieldOf(decoder.opcode & 0x10 ? INDIRECT : POSTINCREMENT, decoder.lowerRegister);
  const indirect = effectiveAddress(decoder, field, LINE_SIZE);
  const absolute = decoder.fetchSigned(LONG);
  if (decoder.opcode & 0x8) copyLine(decoder, absolute, indirect);
  else copyLine(decoder, indirect, absolute);
}

function copyLine({ builder }: Decoder, from: I32, to: I32): void {
  builder.storeV128(to.and(-LINE_SIZE), builder.loadV128(from.and(-LINE_SIZE)));
}

function setLong(decoder: Decoder, register: RegisterName, value: I32): void {
  decoder.set(register, value);
  decoder.flags.test(value);
}
