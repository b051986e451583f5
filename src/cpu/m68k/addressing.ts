import { type I32, type Int, i32 } from "../ir/values.js";
import { ADDRESS_REGISTERS, type Decoder, type RegisterName, STACK_POINTER } from "./decoder.js";
import { BASE_PARTS, FULL_FORMAT, INDEX_REGISTER, INDIRECTION, LONG_INDEX, LOW_BYTE, SCALE } from "./fields.js";
import { BYTE, LONG, WORD } from "./sizes.js";
import { REGISTERS } from "./state.js";

/** The addressing modes, one bit each, so that an instruction can name the set it allows. */
export const DATA_REGISTER = 1 << 0;
export const ADDRESS_REGISTER = 1 << 1;
export const INDIRECT = 1 << 2;
export const POSTINCREMENT = 1 << 3;
export const PREDECREMENT = 1 << 4;
const DISPLACED = 1 << 5;
const INDEXED = 1 << 6;
const ABSOLUTE_WORD = 1 << 7;
const ABSOLUTE_LONG = 1 << 8;
const PC_DISPLACED = 1 << 9;
const PC_INDEXED = 1 << 10;
export const IMMEDIATE = 1 << 11;

/** The manual's categories. */
export const CONTROL_ALTERABLE = INDIRECT | DISPLACED | INDEXED | ABSOLUTE_WORD | ABSOLUTE_LONG;
export const CONTROL = CONTROL_ALTERABLE | PC_DISPLACED | PC_INDEXED;
export const MEMORY_ALTERABLE = CONTROL_ALTERABLE | POSTINCREMENT | PREDECREMENT;
export const DATA_ALTERABLE = MEMORY_ALTERABLE | DATA_REGISTER;
export const DATA = DATA_ALTERABLE | CONTROL | IMMEDIATE;
export const ANY = DATA | ADDRESS_REGISTER;

/** The mode in the low six bits of `field`, which hold a mode above a register. A reserved mode is in no set. */
export function modeOf(field: number): number {
  const mode = (field >> 3) & 7;
  return 1 << (mode < 7 ? mode : 7 + (field & 7));
}

/** The field that names a register, 0 to 7, in one of the first seven modes. */
export function fieldOf(mode: number, register: number): number {
  return ((31 - Math.clz32(mode)) << 3) | register;
}

/**
 * The address that a memory mode names. Fetches the mode's extension words, and steps the register of (An)+ or -(An)
 * by `bytes`, so call it once for each operand, in the order of the instruction's words.
 */
export function effectiveAddress(
  decoder: Decoder,
  field: number = decoder.opcode,
  bytes: number = 0,
  register: RegisterName = field === decoder.opcode ? decoder.lowerAddress : ADDRESS_REGISTERS + (field & 7),
): I32 {
  const { builder } = decoder;
  // Bytes take up a word on the stack, which keeps it aligned.
  const step = bytes === BYTE && ADDRESS_REGISTERS + (field & 7) === STACK_POINTER ? WORD : bytes;
  switch (modeOf(field)) {
    case INDIRECT:
      return decoder.get(register).add(builder.code.constant(0));
    case POSTINCREMENT: {
      const address = decoder.get(register);
      decoder.set(register, address.add(builder.code.constant(step)));
      return address;
    }
    case PREDECREMENT:
      decoder.set(register, decoder.get(register).add(builder.code.constant(-step)));
      return decoder.get(register);
    case DISPLACED:
      return decoder.get(register).add(decoder.fetchSigned(WORD));
    case INDEXED:
      return indexed(decoder, decoder.get(register));
    case ABSOLUTE_WORD:
      return builder.code.noRegister().add(decoder.fetchSigned(WORD));
    case ABSOLUTE_LONG:
      return builder.code.noRegister().add(decoder.fetchSigned(LONG));
    case PC_DISPLACED:
      needsNoTemplate(decoder, decoder.opcode >> 12 !== MISCELLANEOUS);
      return decoder.fetchRelative(WORD);
    case PC_INDEXED:
      needsNoTemplate(decoder, decoder.opcode >> 12 !== MISCELLANEOUS && decoder.opcode >> 9 !== MOVE_WORD_TO_D0);
      return indexed(decoder, builder.at(decoder.next));
    default:
      return reserved(decoder);
  }
}

/** The top bits of the opcodes that compilers use with the program counter: lea, pea and jsr, and a switch's move. */
const MISCELLANEOUS = 4;
const MOVE_WORD_TO_D0 = 0x18;

/** Bits of the low byte of a full extension word. */
const SUPPRESS_BASE = 0x80;
const SUPPRESS_INDEX = 0x40;
const LONG_DISPLACEMENT = 0x30;
const POSTINDEXED = 0x4;

function indexed(decoder: Decoder, baseRegister: I32): I32 {
  const { code } = decoder.builder;
  const at = decoder.next;
  decoder.next += 2;
  if (code.is(at, FULL_FORMAT, 0)) return baseRegister.add(scaledIndex(decoder, at)).add(code.signed(at, LOW_BYTE));

  // Position-independent code has nothing but a long displacement here.
  needsNoTemplate(decoder, !code.is(at, BASE_PARTS, (SUPPRESS_INDEX | LONG_DISPLACEMENT) >> 4));
  needsNoTemplate(decoder, !code.is(at, INDIRECTION, 0));
  const extension = (code.bits(at, BASE_PARTS) << 4) | code.bits(at, INDIRECTION);
  const baseSize = (extension >> 4) & 3;
  const outerSize = extension & 3;
  const postindexed = extension & POSTINDEXED;
  if (baseSize === 0 || (postindexed && (outerSize === 0 || extension & SUPPRESS_INDEX))) return reserved(decoder);

  const base = extension & SUPPRESS_BASE ? i32(0) : baseRegister;
  const index = extension & SUPPRESS_INDEX ? i32(0) : scaledIndex(decoder, at);
  const inner = (postindexed ? base : base.add(index)).add(fetchDisplacement(decoder, baseSize));
  if (outerSize === 0) return inner;
  const outer = fetchDisplacement(decoder, outerSize);
  const pointer = decoder.load(inner, LONG);
  return (postindexed ? pointer.add(index) : pointer).add(outer);
}

function scaledIndex(decoder: Decoder, at: number): I32 {
  const { code } = decoder.builder;
  const isLong = code.is(at, LONG_INDEX, 1);
  needsNoTemplate(decoder, !isLong);
  const index = decoder.get(code.register(at, INDEX_REGISTER, REGISTERS));
  return (isLong ? index : index.extend16()).shl(code.unsigned(at, SCALE));
}

function fetchDisplacement(decoder: Decoder, sizeField: number): Int {
  return sizeField === 1 ? 0 : decoder.fetchSigned(sizeField === 2 ? WORD : LONG);
}

/** Rare ways of addressing would multiply the templates. */
function needsNoTemplate({ builder }: Decoder, isRare: boolean): void {
  if (isRare) builder.deferIf(i32(1));
}

/** Whatever the instruction goes on to do with the address is never reached. */
function reserved(decoder: Decoder): I32 {
  decoder.illegal();
  return i32(0);
}
