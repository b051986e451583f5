import { describe, expect, test, vi } from "vitest";
import { INTEL_EXTENDED } from "../../../../src/cpu/float80/formats.js";
import { fromInteger } from "../../../../src/cpu/float80/real.js";
import { FlatMemory } from "../../../../src/cpu/memory/flat.js";
import { compile as compileModule, instantiate } from "../../../../src/cpu/wasm/module.js";
import { fsqrt } from "../../../../src/cpu/x86/x87/arithmetic.js";
import {
  resetX87,
  restoreFsave,
  restoreFxsave,
  saveFsave,
  saveFxsave,
  X87_END,
} from "../../../../src/cpu/x86/x87/state.js";
import { fromNumber } from "../../float80/numbers.js";
import { Random } from "../../support/random.js";
import { createMachine, drawTrials, firstDifference, IMAGE, OPCODES, read80, TRIAL, write80 } from "./machine.js";

const interpret = createMachine("interpret");
const compile = createMachine("compile");

const bitsOf = (x: number | bigint) => (typeof x === "bigint" ? x : INTEL_EXTENDED.encode(fromNumber(x)));
const INDEFINITE = 0xffff_c000_0000_0000_0000n;
const THIRD = 0x3ffd_aaaa_aaaa_aaaa_aaabn;

/** Numbers in `stack` are values, and bigints are bits. */
function trial(opcode: number, stack: (number | bigint)[], { control = 0x37f, status = 0, memory = 0n } = {}) {
  const bytes = Buffer.alloc(TRIAL.size);
  bytes.writeUInt16BE(opcode);
  bytes.writeUInt16LE(control, TRIAL.image + IMAGE.control);
  bytes.writeUInt16LE(status, TRIAL.image + IMAGE.status);
  bytes.writeUInt16LE((0xffff << (2 * stack.length)) & 0xffff, TRIAL.image + IMAGE.tags);
  for (const [index, x] of stack.entries()) write80(bytes, TRIAL.image + IMAGE.registers + 10 * index, bitsOf(x));
  write80(bytes, TRIAL.memory, memory);
  return bytes;
}

function outcome(bytes: Buffer) {
  const top = read80(bytes, TRIAL.image + IMAGE.registers);
  return { top, status: bytes.readUInt16LE(TRIAL.image + IMAGE.status), memory: read80(bytes, TRIAL.memory) };
}

describe.each([
  ["interpreted", interpret],
  ["compiled", compile],
])("%s", (_, run) => {
  test.each([
    ["fdiv rounds to 64 bits and says which way", trial(0xd8f1, [1, 3]), { top: THIRD, status: 0x220 }],
    ["fdiv toward zero", trial(0xd8f1, [1, 3], { control: 0xf7f }), { top: THIRD - 1n, status: 0x20 }],
    ["fdiv with double precision", trial(0xd8f1, [1, 3], { control: 0x27f }), { top: bitsOf(1 / 3) }],
    ["fdiv with single precision", trial(0xd8f1, [1, 3], { control: 0x7f }), { top: bitsOf(Math.fround(1 / 3)) }],
    ["fild keeps 63 bits", trial(0xdf28, [], { memory: 2n ** 63n - 1n }), { top: 0x403d_ffff_ffff_ffff_fffen }],
    ["fistp keeps 63 bits", trial(0xdf38, [0x403d_ffff_ffff_ffff_fffen]), { memory: 2n ** 63n - 1n, status: 0x800 }],
    ["fistp out of range", trial(0xdb18, [2 ** 31]), { memory: 2n ** 31n, status: 0x801 }],
    ["fbstp", trial(0xdf30, [-1234.5]), { memory: 0x8000_0000_0000_0000_1234n }],
    ["fprem gives the quotient's low bits", trial(0xd9f8, [17, 3]), { top: bitsOf(2), status: 0x300 }],
    ["fsin shows the 66-bit pi", trial(0xd9fe, [0x4000_c90f_daa2_2168_c235n]), { top: 0xbfbf_8000_0000_0000_0000n }],
    ["an empty operand is a stack fault", trial(0xd8c1, [1]), { top: INDEFINITE, status: 0x41 }],
    ["so is a ninth value", trial(0xd9e8, Array(8).fill(1)), { top: INDEFINITE, status: 0x3a41 }],
    [
      "an unmasked division by zero changes only flags",
      trial(0xd8f1, [1, 0], { control: 0x37b }),
      { top: bitsOf(1), status: 0x8084 },
    ],
    [
      "an unmasked overflow cancels a store",
      trial(0xd918, [1e300], { control: 0x377, memory: 7n }),
      { memory: 7n, status: 0x8088 },
    ],
  ])("%s", (_, given, expected) => {
    expect(outcome(run(given))).toMatchObject(expected);
  });

  test("a pending exception stops the instructions that wait, and no others", () => {
    const pending = { control: 0x37b, status: 4 };
    expect([0xd9d0, 0xd9e8, 0xd928].map((opcode) => run(trial(opcode, [], pending)))).toEqual(Array(3).fill("float"));
    expect(outcome(run(trial(0xdd38, [], pending))).memory).toBe(0x8084n);
    expect(outcome(run(trial(0xdbe2, [], pending))).status).toBe(0);
  });

  test("reserved forms are illegal", () => {
    expect([0xd908, 0xd9d1, 0xdb20, 0xdff8].map((opcode) => run(trial(opcode, [1])))).toEqual(Array(4).fill("illegal"));
  });
});

describe("fast paths give what exact arithmetic gives", () => {
  const differences = (trials: Buffer[]) => firstDifference(trials, (index) => interpret(trials[index]), compile);

  test("for every opcode", () => {
    expect(OPCODES.flatMap((opcode) => differences(drawTrials(opcode, 20)))).toEqual([]);
  });

  test("for many operands of the operations that round", () => {
    const opcodes = [0xd8c1, 0xd8c9, 0xd8f1, 0xd9fa, 0xd9fc, 0xd910, 0xdd10, 0xdf38];
    const functions = [0xd9f0, 0xd9f1, 0xd9f2, 0xd9f3, 0xd9f8, 0xd9f9, 0xd9fb, 0xd9fd];
    expect([...opcodes, ...functions].flatMap((opcode) => differences(drawTrials(opcode, 1500)))).toEqual([]);
  });

  test("for quotients and roots at and beside exact values and halves", () => {
    const random = new Random("near misses");
    const leading = (value: bigint, nudge = 0n) => {
      const dropped = Math.max(0, value.toString(2).length - 64);
      return INTEL_EXTENDED.encode(fromInteger(value >> BigInt(dropped), dropped)) + nudge;
    };
    const trials = Array.from({ length: 3000 }, () => {
      const odd = () => random.bits(random.pick([20, 32, 64])) | 3n;
      const [x, y] = [random.pick([odd(), (1n << 64n) | odd(), (1n << 64n) - 1n]), odd()];
      const [control, nudge] = [0x37f | (random.below(4) << 10), BigInt(random.below(3) - 1)];
      return [
        trial(0xd8f1, [leading(x * y, nudge), leading(y)], { control }),
        trial(0xd9fa, [leading(x * x, nudge)], { control }),
      ];
    });
    expect(differences(trials.flat())).toEqual([]);
  });

  test("and call on it only for rare operands", () => {
    const { wasm } = new FlatMemory(true);
    const fallback = vi.fn(() => 0);
    const { fastPath } = instantiate(compileModule(fsqrt.fastPath()), wasm, [fallback]);
    const fallbacksAfter = (x: number) => {
      restoreFsave(new DataView(wasm.buffer), trial(0, [x]).subarray(TRIAL.image));
      fastPath(0, 0, 0);
      return fallback.mock.calls.length;
    };
    expect([2, 0, 1e-310, -1].map(fallbacksAfter)).toEqual([0, 0, 0, 1]);
  });
});

test("an fxsave image holds all that an fsave image does", () => {
  for (const given of drawTrials(0xd8c1, 50)) {
    const [state, copy] = [0, 1].map(() => new DataView(new ArrayBuffer(X87_END)));
    const image = new Uint8Array(512);
    restoreFsave(state, compile(given).subarray(TRIAL.image));
    saveFxsave(state, image);
    resetX87(copy);
    restoreFxsave(copy, image);
    expect(saveFsave(copy)).toEqual(saveFsave(state));
  }
});
