import { describe, expect, test } from "vitest";
import { MOTOROLA_EXTENDED } from "../../../../src/cpu/float80/formats.js";
import { OPERATIONS } from "../../../../src/cpu/m68k/fpu/operations.js";
import { fromNumber } from "../../float80/numbers.js";
import { extended } from "../../float80/operands.js";
import { Random } from "../../support/random.js";
import { createMachine, padded } from "./machine.js";

const interpret = createMachine("interpret");
const compile = createMachine("compile");

const x = (value: number) => MOTOROLA_EXTENDED.encode(fromNumber(value));
const DEFAULT_NAN = 0x7fff_ffff_ffff_ffff_ffffn;
const QUIET = 0x7fff_c123_4567_0000_0000n;
const SIGNALLING = 0xffff_8765_0000_0000_0000n;
const LEAST_NORMAL = 0x0000_8000_0000_0000_0000n;

const hex = (word: number) => word.toString(16).padStart(4, "0");
/** An operation from FP1 to FP0. */
const operation = (opmode: number) => `f200 ${hex(0x400 | opmode)}`;
const [FMOVE, FSQRT, FDIV, FMOD, FADD, FMUL, FREM, FSGLMUL, FCMP, FSMUL] = [
  0x00, 0x04, 0x20, 0x21, 0x22, 0x23, 0x25, 0x27, 0x38, 0x63,
].map(operation);
const FNOP = "f280 0000";
const FROM_PACKED = "f210 4c00";
const toPacked = (kFactor: number) => `f210 ${hex(0x6c00 | (kFactor & 0x7f))}`;

// biome-ignore format: a table
const CASES = [
  ["registers start as NaNs", FNOP, {}, { fp7: DEFAULT_NAN }],
  ["inexact", FDIV, { fp0: x(-1), fp1: x(3) }, { fp0: 0xbffd_aaaa_aaaa_aaaa_aaabn, fpsr: 0x0800_0208 }],
  ["only accrued flags outlive an instruction", FADD, { fp0: x(1), fpsr: 0x0f55_fff8 }, { fpsr: 0x0055_00f8 }],
  ["division by zero", FDIV, { fp0: x(1) }, { fp0: 0x7fffn << 64n, fpsr: 0x0200_0410 }],
  ["operand error", FSQRT, { fp1: x(-1) }, { fp0: DEFAULT_NAN, fpsr: 0x0100_2080 }],
  ["the destination's NaN wins", FADD, { fp0: QUIET, fp1: SIGNALLING }, { fp0: QUIET, fpsr: 0x0100_4080 }],
  ["a move makes a NaN quiet", FMOVE, { fp1: SIGNALLING }, { fp0: SIGNALLING | (1n << 62n) }],
  ["a move normalises", FMOVE, { fp1: 0x403e_0000_0000_0000_0003n }, { fp0: x(3) }],
  ["an exact denormal underflows but does not accrue", FMUL, { fp0: LEAST_NORMAL, fp1: x(0.5) }, { fp0: 1n << 62n, fpsr: 0x800 }],
  ["an inexact one accrues", FMUL, { fp0: 3n, fp1: x(0.5) }, { fp0: 2n, fpsr: 0xa28 }],
  ["fsmul has a single's range", FSMUL, { fp0: x(1e30), fp1: x(1e30) }, { fp0: x(Infinity), fpsr: 0x0200_1248 }],
  ["FPCR's double precision has a double's range", FMUL, { fp0: x(5e-324), fp1: x(1.4), fpcr: 0x80 }, { fp0: x(5e-324) }],
  ["fsglmul keeps the extended range", FSGLMUL, { fp0: x(2 ** 100), fp1: x(2 ** 100) }, { fp0: x(2 ** 200) }],
  ["fmod's quotient", FMOD, { fp0: x(-17), fp1: x(3) }, { fp0: x(-2), fpsr: 0x0885_0000 }],
  ["frem's quotient", FREM, { fp0: x(17), fp1: x(3) }, { fp0: x(-1), fpsr: 0x0806_0000 }],
  ["equal infinities", FCMP, { fp0: x(-Infinity), fp1: x(-Infinity) }, { fpsr: 0x0c00_0000 }],
  ["fmovecr rounds and sets the codes", "f200 5c00", { fpcr: 0x10, fpsr: 0x0f00_0000 }, { fp0: 0x4000_c90f_daa2_2168_c234n, fpsr: 0x208 }],
  ["a byte saturates, and spares the rest of D0", "f200 7800", { fp0: x(-200), d0: 0x1122_3344 }, { d0: 0x1122_3380, fpsr: 0x2080 }],
  ["a NaN as an integer", "f200 6000", { fp0: QUIET }, { d0: 0xc123_4567, fpsr: 0x2080 }],
  ["a store keeps the condition codes", "f200 6400", { fp0: x(1), fpsr: 0x0400_0000 }, { d0: 0x3f80_0000, fpsr: 0x0400_0000 }],
  ["packed in, exact", FROM_PACKED, { memory: 0x8002_0001_2350_0000_0000_0000n }, { fp0: x(-123.5), fpsr: 0x0800_0000 }],
  ["packed in, inexact", FROM_PACKED, { memory: 0x4001_0001n << 64n }, { fp0: 0x3ffb_cccc_cccc_cccc_cccdn, fpsr: 0x108 }],
  ["packed infinity", FROM_PACKED, { memory: 0xffffn << 80n }, { fp0: x(-Infinity) }],
  ["packed out, five digits", toPacked(5), { fp0: x(12345.678765) }, { memory: 0x0004_0001_2346_0000_0000_0000n, fpsr: 0x208 }],
  ["packed out, three decimals", toPacked(-3), { fp0: x(12345.678765) }, { memory: 0x0004_0001_2345_6790_0000_0000n }],
  ["packed out, rounding to a power of ten", "f210 7c00", { fp0: x(-0.0999), d0: 2 }, { memory: 0xc001_0001n << 64n }],
  ["packed out, too many digits", toPacked(18), { fp0: x(1000) }, { memory: 0x0003_0001n << 64n, fpsr: 0x2080 }],
  ["packed out, a long exponent", `f200 5c3f ${toPacked(1)}`, {}, { memory: 0x0096_4001n << 64n }],
  ["control registers lie in one order", "f220 bc00", { a0: 12, fpcr: 0x30, fpsr: 8 }, { a0: 0, memory: 0x30_0000_0008_0000_0000n }],
  ["and load in it", "f218 9800", { memory: (1n << 96n) - 1n }, { a0: 8, fpcr: 0xfff0, fpsr: 0x0fff_fff8 }],
  ["a dynamic list downward", "f220 e800", { a0: 12, d0: 2, fp1: SIGNALLING }, { a0: 0, memory: padded(SIGNALLING) }],
  ["a list that faults changes nothing", "f218 d0c0", { a0: 0xff0, fp0: x(1) }, { trap: "page 1 at +0", a0: 0xff0, fp0: x(1) }],
  ["fdbcc counts down", `${FADD} f248 0000 fff8`, { fp1: x(2), d0: 4 }, { fp0: x(10), d0: 0xffff }],
  ["ftrapcc", "f27a 000f 1234", {}, { trap: "exception 7 at +6" }],
  ["a signalling predicate on a NaN", "f240 0012", { fpsr: 0x0100_0000 }, { fpsr: 0x0100_8080, d0: 0 }],
  ["and with its exception enabled", "f240 0012", { fpsr: 0x0100_0000, fpcr: 0x8000 }, { trap: "float 48 at +0" }],
  ["an enabled exception waits for the next instruction", `${FNOP} ${FDIV} 4e71 ${FNOP}`, { fp0: x(1), fpcr: 0x400 }, { trap: "float 50 at +10", fp0: x(1), fpiar: 4 }],
  ["an unknown opmode", operation(0x7f), {}, { trap: "illegal 11 at +0" }],
  ["a double in a data register", "f200 5400", {}, { trap: "illegal 11 at +0" }],
] as const;

describe.each([
  ["interpreted", interpret],
  ["compiled", compile],
])("%s", (_, run) => {
  test.each(CASES)("%s", (_, code, given, expected) => {
    expect(run(code, given)).toMatchObject(expected);
  });
});

test("instructions without a fast path use up the budget sooner", () => {
  const fifty = (instruction: string) => compile(`${instruction} 51c8 fffa`, { fp1: x(1e300), d0: 49 }).trap;
  expect([fifty(FADD), fifty(operation(0x0e))]).toEqual([undefined, "budget 0 at +0"]);
});

test("fast paths give what exact arithmetic gives", () => {
  const random = new Random("m68k fast paths");
  const fast = [...OPERATIONS].filter(([, { fast }]) => fast).map(([opmode]) => operation(opmode));
  const transfers = [0, 1, 2, 4, 5, 6].flatMap((format) =>
    [0x4000, 0x6000].map((way) => `f210 ${hex(way | (format << 10))}`),
  );
  const constants = [0x00, 0x0b, 0x0f, 0x32, 0x37, 0x38, 0x3f].map((offset) => `f200 ${hex(0x5c00 | offset)}`);
  for (const code of [...fast, ...transfers, ...constants]) {
    for (let sample = 0; sample < 150; sample++) {
      const fp0 = extended(random);
      const memory = random.pick([padded(extended(random)), random.float(64) << 32n, random.float(32) << 64n]);
      const given = { fp0, fp1: extended(random, fp0), memory, fpcr: random.below(12) << 4, fpsr: random.u32() };
      expect(compile(code, given), code).toEqual(interpret(code, given));
    }
  }
});
