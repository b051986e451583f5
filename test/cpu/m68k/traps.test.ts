import { describe, expect, test } from "vitest";
import { PAGE_SIZE } from "../../../src/cpu/base/layout.js";
import { createContext, getCcr, setCcr, setInlineSyscall, trappingInstruction } from "../../../src/cpu/m68k/state.js";
import { READ, WRITE } from "../../../src/cpu/memory/guest-memory.js";
import { CODE, DATA, DATA_END, machine, TIERS } from "./machine.js";
import { N, V, Z } from "./target.js";

test("every value of the CCR can be kept", () => {
  const context = createContext(undefined);
  expect(getCcr(context)).toBe(0);
  for (let ccr = 0; ccr < 32; ccr++) {
    setCcr(context, ccr);
    expect(getCcr(context)).toBe(ccr);
  }
});

describe.each(TIERS)("m68k traps, %s", (tier) => {
  test.each([
    ["illegal", "4afc", "illegal", 4],
    ["bkpt", "4848", "illegal", 4],
    ["callm", "06d0 0000", "illegal", 4],
    ["move.b to an address register", "1058", "illegal", 4],
    ["add.b from an address register", "d008", "illegal", 4],
    ["a store relative to the program counter", "25d8 0000", "illegal", 4],
    ["a reserved addressing mode", "203d", "illegal", 4],
    ["a reserved extension word", "2198 0100", "illegal", 4],
    ["line A", "a000", "illegal", 10],
    ["line F", "fe00", "illegal", 11],
    ["move from SR", "40c0", "protection", 8],
    ["move to SR", "46d8", "protection", 8],
    ["ori to SR", "007c 0700", "protection", 8],
    ["rte", "4e73", "protection", 8],
    ["stop", "4e72 2000", "protection", 8],
    ["movec", "4e7a 0801", "protection", 8],
    ["moves", "0e90 0000", "protection", 8],
    ["cpusha", "f4f8", "protection", 8],
    ["fsave", "f320", "protection", 8],
  ])("%s is refused and changes nothing", (_name, words, kind, code) => {
    expect(machine(tier, words, { a0: DATA }).run()).toMatchObject({ kind, code, pc: CODE, a0: DATA });
  });

  test.each([
    ["divu.w (a0)+,d0", "80d8", { a0: DATA, d0: 9 }, { kind: "divide", code: 5, d0: 9, a0: DATA + 2 }],
    ["divs.l #0,d0", "4c7c 0800 0000 0000", { d0: 9 }, { kind: "divide", code: 5, d0: 9 }],
    ["divu.l d1,d2:d0", "4c41 0402", { d0: 9, d2: 1 }, { kind: "divide", code: 5, d0: 9, d2: 1 }],
    ["chk.w below zero", "4181", { d0: 0xffff, d1: 5 }, { kind: "exception", code: 6, ccr: N }],
    ["chk.l above the bound", "4101", { d0: 6, d1: 5, ccr: N }, { kind: "exception", code: 6, ccr: 0 }],
    ["chk2.b (a0),d0", "00d0 0800", { a0: DATA, data: "0105", d0: 6 }, { kind: "exception", code: 6 }],
    ["trapv", "4e76", { ccr: V }, { kind: "exception", code: 7 }],
    ["trapeq.l #1", "57fb 0000 0001", { ccr: Z }, { kind: "exception", code: 7 }],
    ["trapt", "50fc", {}, { kind: "exception", code: 7 }],
  ])("%s traps once it is complete", (_name, words, before, after) => {
    const { context, run } = machine(tier, words, before);
    expect(run()).toMatchObject({ ...after, pc: CODE + 2 * words.split(" ").length });
    expect(trappingInstruction(context)).toBe(CODE);
    expect(run().kind).toBe("syscall");
  });

  test("trap #n names its vector", () => {
    const { run } = machine(tier, "4e4f");
    expect(run()).toMatchObject({ kind: "exception", code: 47, pc: CODE + 2 });
    expect(run()).toMatchObject({ kind: "syscall", code: 32, pc: CODE + 4 });
  });

  test.each([
    ["jmp (a0)", "4ed0"],
    ["bra.s", "6001"],
    ["pea (a0); rts", "4850 4e75"],
  ])("%s to an odd address is an address error", (_name, words) => {
    const after = machine(tier, words, { a0: CODE + 3, sp: DATA_END }).run();
    expect(after).toMatchObject({ kind: "alignment", code: 3, pc: CODE + 3 });
  });

  test("the inline system call serves its own number only, while it is set", () => {
    // move.l #333,d0; trap #0; move.l d0,a0; move.l d1,d0
    const { context, run } = machine(tier, "203c 0000 014d 4e40 2040 2001", { d1: 4 });
    setInlineSyscall(context, 333, 0xc0de_7000);
    expect(run()).toMatchObject({ kind: "syscall", pc: CODE + 14, a0: 0xc0de_7000, d0: 4 });

    setInlineSyscall(context, 0, 7);
    context.pc = CODE;
    expect(run()).toMatchObject({ kind: "syscall", pc: CODE + 8, d0: 333 });
    const zero = machine(tier, "");
    setInlineSyscall(zero.context, 0, 7);
    expect(zero.run()).toMatchObject({ kind: "syscall", pc: CODE + 2, d0: 0 });
  });

  test.each([
    ["move.l (a0)+,(a1)+", "22d8", { a0: DATA, a1: DATA_END - 2 }, { a0: DATA + 4, a1: DATA_END + 2 }],
    ["movem.l (a0)+,d0-d1", "4cd8 0003", { a0: DATA_END - 4, d0: 5 }, { a0: DATA_END + 4, d0: 0 }],
    ["addx.l -(a0),-(a1)", "d388", { a0: DATA + 4, a1: DATA_END + 4 }, { a0: DATA, a1: DATA_END }],
  ])("%s starts again after a page fault", (_name, words, before, after) => {
    const { memory, run } = machine(tier, words, before);
    expect(run()).toMatchObject({ kind: "page", address: DATA_END, pc: CODE, ...before });
    memory.protect(DATA_END, PAGE_SIZE, READ | WRITE);
    expect(run()).toMatchObject({ kind: "syscall", ...after });
  });

  test.each([
    ["bfchg (a0){4:32}", "ead0 0100"],
    ["bfchg (a0){d0:d1}", "ead0 0821"],
  ])("%s changes no byte unless it can change all", (_name, words) => {
    const { memory, run } = machine(tier, words, { a0: DATA_END - 4, d0: 4 });
    memory.protect(DATA_END, PAGE_SIZE, READ);
    expect(run()).toMatchObject({ kind: "page", code: WRITE, address: DATA_END });
    expect(memory.read32(DATA_END - 4)).toBe(0);
  });

  test.each([
    ["bfset (a0){4:3}", "eed0 0103"],
    ["bfset (a0){d0:d1}", "eed0 0821"],
  ])("%s touches no byte beyond the field", (_name, words) => {
    const { memory, run } = machine(tier, words, { a0: DATA_END - 1, d0: 4, d1: 3 });
    expect(run().kind).toBe("syscall");
    expect(memory.read8(DATA_END - 1)).toBe(0x0e);
  });
});
