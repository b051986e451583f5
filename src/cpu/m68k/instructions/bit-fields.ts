import { type I32, i32, known, select } from "../../ir/values.js";
import { DATA_REGISTER, effectiveAddress, modeOf } from "../addressing.js";
import type { Decoder } from "../decoder.js";
import { BYTE, LONG, type Size, WORD } from "../sizes.js";

/** Thirty-two bits that start with a field. Those after the field mean nothing. */
interface Window {
  readonly bits: I32;
  /** Inverts the bits that are set in `change`, all of which lie within the field. */
  invert(change: I32): void;
}

/** The field that an instruction names. Its bits are kept at the top of a word, as the CPU numbers them from there. */
interface BitField {
  /** The data register in the extension word. */
  readonly register: number;
  readonly offset: I32;
  /** How many bits of a word the field leaves over: 32 minus its width. */
  readonly spare: I32;
  readonly mask: I32;
  readonly window: Window;
  readonly bits: I32;
}

/** BFTST, with which every other bit-field instruction begins. */
export function testField(decoder: Decoder): BitField {
  const extension = decoder.fetchWord();
  const offset = extension & 0x800 ? decoder.get((extension >> 6) & 7) : i32((extension >> 6) & 31);
  const spare = (extension & 0x20 ? decoder.get(extension & 7) : i32(extension)).neg().and(31);
  const mask = i32(-1).shl(spare);
  const inRegister = modeOf(decoder.opcode) === DATA_REGISTER;
  const window = inRegister ? registerWindow(decoder, offset) : memoryWindow(decoder, offset, i32(32).sub(spare));
  const bits = window.bits.and(mask);
  decoder.flags.test(bits);
  return { register: (extension >> 12) & 7, offset, spare, mask, window, bits };
}

export function extractUnsigned(decoder: Decoder): void {
  const { register, window, spare } = testField(decoder);
  decoder.set(register, window.bits.shrU(spare));
}

export function extractSigned(decoder: Decoder): void {
  const { register, window, spare } = testField(decoder);
  decoder.set(register, window.bits.shrS(spare));
}

export function findFirstOne(decoder: Decoder): void {
  const { register, offset, bits, mask } = testField(decoder);
  decoder.set(register, offset.add(bits.or(mask.not()).clz()));
}

export function changeField(decoder: Decoder): void {
  const { window, mask } = testField(decoder);
  window.invert(mask);
}

export function clearField(decoder: Decoder): void {
  const { window, bits } = testField(decoder);
  window.invert(bits);
}

export function setField(decoder: Decoder): void {
  const { window, bits, mask } = testField(decoder);
  window.invert(bits.xor(mask));
}

export function insertField(decoder: Decoder): void {
  const { register, window, bits, spare } = testField(decoder);
  const inserted = decoder.get(register).shl(spare);
  window.invert(bits.xor(inserted));
  decoder.flags.test(inserted);
}

/** A field in a register wraps around. */
function registerWindow(decoder: Decoder, offset: I32): Window {
  const value = decoder.get(decoder.lowerRegister);
  return {
    bits: value.rotl(offset),
    invert: (change) => decoder.set(decoder.lowerRegister, value.xor(change.rotr(offset))),
  };
}

/** For a field that spans one to five bytes, the accesses that cover them. */
const ACCESSES: readonly (readonly Size[])[] = [[BYTE], [WORD], [WORD, BYTE], [LONG], [LONG, BYTE]];

/** A field in memory touches only the bytes it lies in, because the next page may not be mapped. */
function memoryWindow(decoder: Decoder, offset: I32, width: I32): Window {
  const first = effectiveAddress(decoder).add(offset.shrS(3));
  const skipped = offset.and(7);
  const lastIndex = skipped.add(width).sub(1).shrU(3);

  // If the span is not known yet, take the longest byte by byte, with the last real byte standing in for any beyond it.
  const knownIndex = known(lastIndex);
  const longest = ((known(skipped) ?? 7) + (known(width) ?? 32) + 7) >> 3;
  const sizes = knownIndex === undefined ? new Array<Size>(longest).fill(BYTE) : ACCESSES[knownIndex];
  let end = 0;
  const pieces = sizes.map((size) => {
    const address = first.add(knownIndex === undefined ? select(lastIndex.ltU(end), lastIndex, end) : end);
    end += size;
    return { address, size, value: decoder.load(address, size), end };
  });

  // The first four bytes line up with a word that begins `skipped` bits before the window. The fifth follows that.
  const fifthShift = i32(8).sub(skipped);
  let bits = i32(0);
  for (const { value, end } of pieces) {
    bits = bits.or(end > LONG ? value.shrU(fifthShift) : value.shl(32 - 8 * end).shl(skipped));
  }
  return {
    bits,
    invert(change: I32): void {
      if (pieces.length > 1) for (const { address, size } of pieces) decoder.builder.probeWrite(address, size);
      // Backwards, so that the real last byte is stored after its stand-ins.
      for (const { address, size, value, end } of pieces.toReversed()) {
        decoder.store(
          address,
          size,
          value.xor(end > LONG ? change.shl(fifthShift) : change.shrU(skipped).shrU(32 - 8 * end)),
        );
      }
    },
  };
}
