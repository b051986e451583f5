/** `fmovem`, and moves of the control registers. They copy bits and raise no exception. */

import { hostFunction } from "../../ir/host-function.js";
import { I32 } from "../../ir/values.js";
import { READ, WRITE } from "../../memory/guest-memory.js";
import {
  ADDRESS_REGISTER,
  ANY,
  CONTROL,
  CONTROL_ALTERABLE,
  DATA_ALTERABLE,
  DATA_REGISTER,
  effectiveAddress,
  modeOf,
  POSTINCREMENT,
  PREDECREMENT,
} from "../addressing.js";
import { ADDRESS_REGISTERS, type Decoder } from "../decoder.js";
import { LONG } from "../sizes.js";
import { EXTENDED_PADDING, fillSlot, readLongs, store96 } from "./formats.js";
import { CONTROL_REGISTERS, EXTENDED_SIZE, slotOf } from "./layout.js";
import { restoreFpuRegister, saveFpuRegister } from "./state.js";

/** Bits of the command word. */
const TO_MEMORY = 0x2000;
const FP0_IS_HIGHEST_BIT = 0x1000;
const DYNAMIC_LIST = 0x800;

export function moveControl(decoder: Decoder, command: number): void {
  const { builder, opcode } = decoder;
  const onlyFpiar = 1;
  const list = (command >> 10) & 7 || onlyFpiar;
  const registers = CONTROL_REGISTERS.filter((_, index) => list & (4 >> index));
  const refused = (registers.length > 1 ? DATA_REGISTER : 0) | (list === onlyFpiar ? 0 : ADDRESS_REGISTER);
  const mode = modeOf(opcode) & (command & TO_MEMORY ? DATA_ALTERABLE | ADDRESS_REGISTER : ANY) & ~refused;
  const direct = mode & (DATA_REGISTER | ADDRESS_REGISTER);
  if (!mode) decoder.illegal();
  else if (command & TO_MEMORY) {
    const values = registers.map(({ offset }) => builder.loadState(I32, offset));
    if (direct) decoder.set(opcode & 15, values[0]);
    else {
      const address = effectiveAddress(decoder, opcode, values.length * LONG);
      for (const [index, value] of values.entries()) builder.store32(address.add(index * LONG), value);
    }
  } else {
    const values = direct ? [decoder.get(opcode & 15)] : readLongs(decoder, registers.length);
    for (const [index, { offset, mask }] of registers.entries()) builder.storeState(offset, values[index].and(mask));
  }
}

/** In the order in which they lie in memory, which is always from FP0 up. */
function listedRegisters(list: number, command: number): number[] {
  return [0, 1, 2, 3, 4, 5, 6, 7].filter(
    (register) => list & (command & FP0_IS_HIGHEST_BIT ? 0x80 >> register : 1 << register),
  );
}

export function moveData(decoder: Decoder, command: number): void {
  const allowed = command & TO_MEMORY ? CONTROL_ALTERABLE | PREDECREMENT : CONTROL | POSTINCREMENT;
  if (!(modeOf(decoder.opcode) & allowed)) decoder.illegal();
  else if (command & DYNAMIC_LIST) moveDynamicList(decoder, command);
  else moveStaticList(decoder, command);
}

function moveStaticList(decoder: Decoder, command: number): void {
  const { builder } = decoder;
  const slots = listedRegisters(command, command).map(slotOf);
  if (command & TO_MEMORY) {
    const address = effectiveAddress(decoder, decoder.opcode, slots.length * EXTENDED_SIZE);
    for (const [index, slot] of slots.entries())
      store96(builder, address.add(index * EXTENDED_SIZE), slot, EXTENDED_PADDING);
  } else {
    const longs = readLongs(decoder, 3 * slots.length);
    for (const slot of slots) fillSlot(builder, slot, longs.splice(0, 3), EXTENDED_PADDING);
  }
}

const moveListed = hostFunction("m68k.moveListed", ({ memory, context }, address, list, command) => {
  const registers = listedRegisters(list, command);
  const images = memory.range(address >>> 0, registers.length * EXTENDED_SIZE, command & TO_MEMORY ? WRITE : READ);
  for (const [index, register] of registers.entries()) {
    const image = images.subarray(index * EXTENDED_SIZE);
    if (command & TO_MEMORY) image.set(saveFpuRegister(context.data, register));
    else restoreFpuRegister(context.data, register, image);
  }
  return 0;
});

function moveDynamicList(decoder: Decoder, command: number): void {
  const mode = modeOf(decoder.opcode);
  const list = decoder.get((command >> 4) & 7).and(0xff);
  const size = list.popcnt().mul(EXTENDED_SIZE);
  const named = effectiveAddress(decoder);
  const start = mode === PREDECREMENT ? named.sub(size) : named;
  decoder.builder.callHost(moveListed, start, list, command);
  const pointer = ADDRESS_REGISTERS + decoder.lowerRegister;
  if (mode === PREDECREMENT) decoder.set(pointer, start);
  if (mode === POSTINCREMENT) decoder.set(pointer, start.add(size));
}
