/** The four string comparisons of SSE4.2. The destination holds a pattern, which is sought in the source's text. */

import { type I32, i32, select, type V128 } from "../../ir/values.js";
import { CF, OF, SF, ZF } from "../eflags.js";
import type { Handler, Instruction } from "../instruction.js";
import { EAX, ECX, EDX, XMM } from "../layout.js";
import { low, signFill, type Word } from "../word.js";
import { vectorOf } from "./lanes.js";
import { blend, pickLanes, SSE, selector, source, UNALIGNED, ZERO } from "./operands.js";

/** Bits of the immediate. Bits 2 and 3 choose among SEARCHES. */
const WORDS = 0x01;
const SIGNED = 0x02;
const NEGATED = 0x10;
const ONLY_WITHIN_TEXT = 0x20;
/** Or, where the result is a mask, a whole character for each bit. */
const LAST_MATCH = 0x40;

/** What glibc's strcspn, strpbrk and strspn use. */
const CONTROLS_WITH_TEMPLATES = [0x02, 0x12, 0x3a];

/** What strings are made of: 16 bytes or 8 words. */
class Characters {
  readonly width: 1 | 2;
  readonly count: number;
  readonly shape: "i8x16" | "i16x8";
  readonly sign: "s" | "u";
  /** A bit for each. */
  readonly all: number;

  constructor(control: number) {
    this.width = control & WORDS ? 2 : 1;
    this.count = 16 / this.width;
    this.shape = control & WORDS ? "i16x8" : "i8x16";
    this.sign = control & SIGNED ? "s" : "u";
    this.all = (1 << this.count) - 1;
  }

  equal(left: V128, right: V128): V128 {
    return left.binary(`${this.shape}.eq`, right);
  }

  atMost(left: V128, right: V128): V128 {
    return left.binary(`${this.shape}.le_${this.sign}`, right);
  }

  /** One character in every lane. */
  spread(string: V128, index: number): V128 {
    return pickLanes(string, string, this.width, () => index);
  }

  toBits(mask: V128): I32 {
    return mask.reduce(`${this.shape}.bitmask`);
  }

  toMask(bits: I32): V128 {
    const whole = bits.splat();
    const own = vectorOf(this.width, (lane) => 1 << (lane & 7));
    const bytes = pickLanes(whole, whole, 1, (byte) => Math.floor(byte / this.width) >> 3);
    return this.equal(bytes.binary("and", own), own);
  }

  indices(): number[] {
    return [...new Array(this.count).keys()];
  }
}

interface Operand {
  readonly characters: V128;
  /** A bit for each character before the end. */
  readonly valid: I32;
}

/** Gives a bit for each place of the text that matches. Bits beyond the last place are arbitrary. */
type Search = (kind: Characters, pattern: Operand, text: Operand) => I32;

const anyOf = (masks: V128[]): V128 => masks.reduce((some, mask) => some.binary("or", mask));

const equalAny: Search = (kind, pattern, text) => {
  // Repeating a member changes no set, and saves a test for each of the others.
  const set = blend(kind.toMask(pattern.valid), pattern.characters, kind.spread(pattern.characters, 0));
  const found = anyOf(kind.indices().map((index) => kind.equal(kind.spread(set, index), text.characters)));
  return select(pattern.valid, kind.toBits(found).and(text.valid), 0);
};

const inRanges: Search = (kind, pattern, text) => {
  const valid = kind.toMask(pattern.valid);
  const inRange = (first: number): V128 =>
    kind
      .atMost(kind.spread(pattern.characters, first), text.characters)
      .binary("and", kind.atMost(text.characters, kind.spread(pattern.characters, first + 1)))
      .binary("and", kind.spread(valid, first + 1));
  const firsts = kind.indices().filter((index) => index % 2 === 0);
  return kind.toBits(anyOf(firsts.map(inRange))).and(text.valid);
};

const equalEach: Search = (kind, pattern, text) => {
  const alike = kind.toBits(kind.equal(pattern.characters, text.characters));
  return alike.and(pattern.valid).and(text.valid).or(pattern.valid.or(text.valid).not());
};

/** What of the pattern would lie beyond the register counts as found. */
const substring: Search = (kind, pattern, text) => {
  const fitsAt = (index: number): I32 => {
    const places = kind.toBits(kind.equal(kind.spread(pattern.characters, index), text.characters));
    const isBeyondPattern = pattern.valid.shrU(index).and(1).sub(1);
    return places.and(text.valid).or(~kind.all).shrS(index).or(isBeyondPattern);
  };
  return kind.indices().reduce((found, index) => found.and(fitsAt(index)), i32(-1));
};

const SEARCHES = [equalAny, inRanges, equalEach, substring];

function upToNull(kind: Characters, characters: V128): Operand {
  const nulls = kind.toBits(kind.equal(characters, ZERO));
  return { characters, valid: nulls.sub(1).and(nulls.not()).and(kind.all) };
}

/** The length is the magnitude of a register. */
function ofLength(insn: Instruction, kind: Characters, characters: V128, register: number): Operand {
  const signed = insn.registers.get(register, insn.generalSize);
  const inverted: Word = signed.xor(signFill(signed));
  const length = inverted.sub(signFill(signed));
  return { characters, valid: select(length.ltU(kind.count), i32(1).shl(low(length)).sub(1), kind.all) };
}

export function compareStrings(lengths: "explicit" | "implicit", result: "index" | "mask"): Handler {
  return (insn) => {
    const control = selector(insn, 8);
    if (!CONTROLS_WITH_TEMPLATES.includes(control)) insn.b.deferIf(i32(1));
    const kind = new Characters(control);
    const operand = (characters: V128, register: number): Operand =>
      lengths === "explicit" ? ofLength(insn, kind, characters, register) : upToNull(kind, characters);
    const pattern = operand(SSE.get(insn, insn.regField), EAX);
    const text = operand(source(insn, SSE, 16, UNALIGNED), EDX);

    const flipped = control & NEGATED ? (control & ONLY_WITHIN_TEXT ? text.valid : kind.all) : 0;
    const matches = SEARCHES[(control >> 2) & 3](kind, pattern, text).xor(flipped).and(kind.all);
    if (result === "mask") insn.b.set(XMM[0], control & LAST_MATCH ? kind.toMask(matches) : ZERO.withI32(0, matches));
    else
      insn.registers.set(
        ECX,
        4,
        select(matches, control & LAST_MATCH ? matches.clz().xor(31) : matches.ctz(), kind.count),
      );

    const ends = text.valid.ne(kind.all).mul(ZF).or(pattern.valid.ne(kind.all).mul(SF));
    insn.flags.setWord(ends.or(matches.ne(0).mul(CF)).or(matches.and(1).mul(OF)));
  };
}
