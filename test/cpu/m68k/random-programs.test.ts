import { A0, createContext, D0, getCcr, m68k, SP, setCcr } from "../../../src/cpu/m68k/index.js";
import { compareTiers, DATA_SIZE } from "../support/random-programs.js";

// D0 to D3 hold data, A0 and A1 are pointers, and D7 counts loops.

const DATA = 0x20000;

const words = (...values: number[]) => values.flatMap((value) => [(value >> 8) & 0xff, value & 0xff]);
const long = (value: number) => [value >> 16, value];

/**
 * The bits of an instruction: `ddd` is a data register, `ss` a size, `.` anything, and `E` an effective address that is
 * a data register or memory, `M` memory alone, and `F` any in the order of a move's destination. Further words follow a
 * comma, and `I` is an immediate of the size.
 */
// biome-ignore format: a table
const ROWS = [
  "0001 F E", "0010 F E", "0010 F E", "0011 F E", "0111 ddd0 ........", // move, moveq
  "1.01 ddd0 ss E", "1.01 ddd0 ss E", "1.00 ddd0 ss E", "1.0. ddd1 ss M", "1011 ddd. ss E", // add, sub, and, or, cmp, eor
  "1.01 ddd1 ss00 0ddd", "1.01 00.1 ss00 100.", "1011 00.1 ss00 100.", "1.00 ddd1 0000 0ddd", // addx, subx, cmpm, abcd, sbcd
  "0101 .... ss E", "0101 .... ss E", "0101 .... 11 E", "0101 .... 11 E", // addq, subq, scc
  "0000 0..0 ss E,I", "0000 1010 ss E,I", "0000 1100 ss E,I", // with an immediate
  "0100 0..0 ss E", "0100 1010 ss E", "0100 1000 1.00 0ddd", "0100 1000 0100 0ddd", // negx to not, tst, ext, swap
  "1110 .... ss0. .ddd", "1110 .... ss0. .ddd", "1110 ddd. ss1. .ddd", "1110 0... 11 M", // shifts and rotations
  "0000 ddd1 .. E", "0000 1000 .. E,0000 0000 000. ....", "1110 1... 11 E,0ddd 0... ..0. ....", // bits and bit fields
  "1.00 ddd. 11 E", "0100 1100 0. E,0ddd ..00 0000 0ddd", // multiplication and division
  "0100 0010 11 E", "0100 0100 11 E", "0100 1010 11 E", "0100 1110 0111 0110", // from and to CCR, tas, trapv
  "0100 1.00 1.01 000.,0000 0000 0000 ....", "0000 1110 11 M,0000 000d dd00 0ddd", // movem, cas
  "1111 0010 00 E,0100 0.0. ..10 0.10", "1111 0010 00 E,0110 0.0. ..00 0000", // fadd and fmove
];

/** Six bits, and the words that go with them. */
function effectiveAddress(random, isMemory: boolean) {
  if (!isMemory && random.below(3)) return { mode: 0, register: random.below(4), extension: [] };
  const mode = random.pick([2, 3, 4, 5, 5, 5, 6]);
  const reach = random.below(12) ? 0x80 : 0x1000;
  const displacement = random.below(2 * reach) - reach;
  const indexedByD7 = 0x7000 | (random.below(4) << 9) | (displacement & 0xff);
  return { mode, register: random.below(2), extension: mode === 5 ? [displacement] : mode === 6 ? [indexedByD7] : [] };
}

function instruction(random) {
  const size = random.below(3);
  const bits = (value, count) => value.toString(2).padStart(count, "0");
  const extensions = [];
  const fields = {
    ".": () => random.below(2),
    ddd: () => bits(random.below(4), 3),
    ss: () => bits(size, 2),
    I: () => bits(Number(random.integer(size === 2 ? 32 : 8 << size)), size === 2 ? 32 : 16),
  };
  const address = (letter) => {
    const { mode, register, extension } = effectiveAddress(random, letter === "M");
    extensions.unshift(...extension);
    return bits(letter === "F" ? (register << 3) | mode : (mode << 3) | register, 6);
  };
  const row = random.pick(ROWS).replace(/[ ,]/g, "");
  const text = row.replace(/ddd|ss|[.IEFM]/g, (field) => (fields[field] ?? address)(field));
  return words(...text.match(/.{16}/g).map((word) => Number.parseInt(word, 2)), ...extensions);
}

const relative = (opcode: number) => (from, to) => words(opcode, to - from - 2);

compareTiers(
  "m68k",
  {
    frontEnd: m68k,
    data: DATA,
    createContext(random, stack) {
      const context = createContext(undefined);
      for (let index = 0; index < 4; index++) context.words[D0 + index] = Number(random.integer());
      for (let index = 0; index < 2; index++) context.words[A0 + index] = DATA + random.below(DATA_SIZE);
      context.words[SP] = stack;
      return context;
    },
    getFlags: getCcr,
    setFlags: setCcr,
    instruction,
    repoint(random) {
      const pointer = random.below(2) << 9;
      // move.l to %d6; andi.l; movea.l; adda.l
      const offset = [0x2c00 | random.below(4), 0x0286, ...long(DATA_SIZE - 1)];
      return words(...offset, 0x2046 | pointer, 0xd1fc | pointer, ...long(DATA));
    },
    branch: (random) => relative(0x6000 | ((2 + random.below(14)) << 8)),
    // bsr; or lea to %a2, and jsr (%a2)
    call: (random) => (random.below(3) ? relative(0x6100) : (_, to) => words(0x45f9, ...long(to), 0x4e92)),
    // movem, which keeps the flags, saves and restores the counter. dbra keeps them too.
    loop: (_, count) => ({
      start: words(0x48e7, 0x0100, 0x7e00 | (count - 1)),
      end: (from, to) => [...relative(0x51cf)(from, to), ...words(0x4cdf, 0x0080)],
    }),
    prologue: words(0x4e56, -8), // link
    epilogue: words(0x4e5e, 0x4e75), // unlk; rts
    syscall: words(0x4e40),
  },
  ["divide"],
);
