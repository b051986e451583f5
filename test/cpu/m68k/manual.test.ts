import { describe, expect, test } from "vitest";
import { DATA, machine, TIERS } from "./machine.js";
import { C, N, V, X, Z } from "./target.js";

// What qemu-user 7.2 lacks or gets wrong, worked out from the M68000 Family Programmer's Reference Manual.
const EXAMPLES = [
  ["pack d1,d0,#0", "8141 0000", { d0: 0xaabbccdd, d1: 0x3437, ccr: 31 }, { d0: 0xaabbcc47, ccr: 31 }],
  ["pack d1,d0,#0x0102", "8141 0102", { d1: 0xffff3437 }, { d0: 0x59 }],
  [
    "pack -(a1),-(a0),#0",
    "8149 0000",
    { a0: DATA + 3, a1: DATA + 2, data: "313200" },
    { a0: DATA + 2, a1: DATA, data: "313212" },
  ],
  ["unpk d1,d0,#0x3030", "8181 3030", { d0: 0xaabbccdd, d1: 0xff47 }, { d0: 0xaabb3437 }],
  [
    "unpk -(a1),-(a0),#0x3030",
    "8189 3030",
    { a0: DATA + 3, a1: DATA + 1, data: "120000" },
    { a0: DATA + 1, a1: DATA, data: "123132" },
  ],
  ["asr.w (a0)+", "e0d8", { a0: DATA, data: "8003" }, { data: "c001", ccr: X | N | C }],
  ["asl.w (a0)+", "e1d8", { a0: DATA, data: "4000" }, { data: "8000", ccr: N | V }],
  ["lsr.w (a0)", "e2d0", { a0: DATA, data: "8002" }, { data: "4001", ccr: 0 }],
  ["bfffo d0{d1:8},d2", "edc0 2848", { d0: 0x0100_0000, d1: 68 }, { d2: 71 }],
  [
    "cas2.l d0:d0,d1:d1,(a0):(a1)",
    "0efc 8040 9040",
    { a0: DATA, a1: DATA + 4, data: "0000000100000002" },
    { d0: 1, data: "0000000100000002" },
  ],
];

describe.each(TIERS)("m68k by the manual, %s", (tier) => {
  test.each(EXAMPLES)("%s", (_name, code, before, after) => {
    expect(machine(tier, code, before).run()).toMatchObject({ kind: "syscall", ...after });
  });

  test.each([
    ["divs.w d1,d0", "81c1", { d0: 0x80000000, d2: 0 }],
    ["divs.l d1,d0", "4c41 0800", { d0: 0x80000000, d2: 0 }],
    ["divs.l #-1,d0", "4c7c 0800 ffff ffff", { d0: 0x80000000, d2: 0 }],
    ["divs.l d1,d2:d0", "4c41 0c02", { d0: 0, d2: 0x80000000 }],
  ])("%s overflows on the most negative dividend over -1", (_name, code, dividend) => {
    const after = machine(tier, code, { ...dividend, d1: -1 }).run();
    expect(after).toMatchObject({ kind: "syscall", ...dividend });
    expect(after.ccr & (V | C)).toBe(V);
  });

  test.each([
    ["signed bytes", "00d0 0000", "fb64", { d0: 0x1234_56fb }, Z],
    ["signed bytes", "00d0 0000", "fb64", { d0: 0x00 }, 0],
    ["signed bytes", "00d0 0000", "fb64", { d0: 0xfa }, C],
    ["unsigned bytes", "00d0 0000", "10f0", { d0: 0x80 }, 0],
    ["unsigned bytes", "00d0 0000", "10f0", { d0: 0xf0 }, Z],
    ["unsigned bytes", "00d0 0000", "10f0", { d0: 0x0f }, C],
    ["words, in all of an address register", "02d0 9000", "fff00010", { a1: -3 }, 0],
    ["words, in all of an address register", "02d0 9000", "fff00010", { a1: 0xfffd }, C],
    ["longs", "04d0 0000", "0000000190000000", { d0: 0x8000_0000 }, 0],
    ["longs", "04d0 0000", "0000000190000000", { d0: 0x9000_0001 }, C],
  ])("cmp2 of %s: %s %s %o", (_name, code, data, value, flags) => {
    const after = machine(tier, code, { a0: DATA, data, ccr: X, ...value }).run();
    expect(after.kind).toBe("syscall");
    expect(after.ccr & (X | Z | C)).toBe(X | flags);
  });
});
