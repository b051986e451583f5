import { describe, expect, test } from "vitest";
import { fxrstor, fxsave, pendingSseExceptions } from "../../../src/cpu/x86/state.js";
import { machine, TIERS } from "./machine.js";

const [ADDSS, MULSS, DIVSS, RSQRTSS] = ["f30f58c1", "f30f59c1", "f30f5ec1", "f30f52c1"];
const [ONE, FOUR, LEAST_NORMAL] = [0x3f800000, 0x40800000, 0x00800000];
const [DIVPS, THREE] = ["0f5ec1", 0x40400000];
const [MXCSR, XMM0, XMM1] = [24, 160, 176];
const MASKED = 0x1f80;

// What qemu cannot vouch for. The expected values follow Intel's manual.
describe.each(TIERS)("SSE, %s", (tier) => {
  function compute(code, left, right, mxcsr = MASKED) {
    const { context, run } = machine(tier, code);
    const image = new DataView(new ArrayBuffer(512));
    fxsave(context, image);
    image.setUint32(MXCSR, mxcsr, true);
    image.setUint32(XMM0, left, true);
    image.setUint32(XMM1, right, true);
    expect(fxrstor(context, image)).toBe(true);
    const { kind } = run();
    fxsave(context, image);
    const flags = image.getUint32(MXCSR, true) & 0x3f;
    return { kind, result: image.getUint32(XMM0, true), flags, pending: pendingSseExceptions(context) };
  }

  test.each([MASKED, MASKED | 0x2000])("the first of two NaNs wins, with MXCSR %d", (mxcsr) => {
    for (const code of [ADDSS, MULSS]) {
      expect(compute(code, 0x7f800001, 0xffc00009, mxcsr).result).toBe(0x7fc00001);
      expect(compute(code, 0xffc00002, 0x7fc00009, mxcsr).result).toBe(0xffc00002);
    }
  });

  test("an unmasked exception traps and leaves the destination", () => {
    expect(compute(DIVSS, ONE, 0, MASKED & ~0x200)).toEqual({ kind: "float", result: ONE, flags: 4, pending: 4 });
  });

  test("an unmasked exception of one lane's operands hides what the results of others would raise", () => {
    // The upper lanes divide zero by zero.
    expect(compute(DIVPS, ONE, THREE, MASKED & ~0x80)).toEqual({ kind: "float", result: ONE, flags: 1, pending: 1 });
    expect(compute(DIVPS, ONE, THREE, MASKED | 0x2000)).toMatchObject({ flags: 0x21 });
  });

  test("an exact tiny result traps if underflow is unmasked", () => {
    expect(compute(DIVSS, LEAST_NORMAL, FOUR, MASKED & ~0x800)).toMatchObject({ kind: "float", pending: 0x10 });
  });

  test("a denormal operand is reported, or taken as zero", () => {
    expect(compute(ADDSS, 1, 1, MASKED | 0x2000)).toMatchObject({ result: 2, flags: 2 });
    expect(compute(ADDSS, 1, 1, MASKED | 0x40)).toMatchObject({ result: 0, flags: 0 });
  });

  test("rsqrt", () => {
    const results = [FOUR, 0, 0xbf800000].map((operand) => compute(RSQRTSS, 0, operand).result);
    expect(results).toEqual([0x3f000000, 0x7f800000, 0xffc00000]);
  });
});
