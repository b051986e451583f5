import { describe, expect, test } from "vitest";
import { READ, WRITE } from "../../../src/cpu/memory/guest-memory.js";
import { MOST_EXACT_OPERATIONS } from "../../../src/cpu/mips/fpu/exact.js";
import * as state from "../../../src/cpu/mips/state.js";
import { CODE, createMachine, DATA, SYSCALL } from "./machine.js";

const { FLOAT_EXCEPTION, USER_LOCAL } = state;

const NOP = 0;
const RDHWR_V1 = 0x7c03e83b;
const SKIP_IF_V1_IS_ZERO = 0x10600002; // beqz v1, past the instruction after the slot
const LL = 0xc0820000; // ll v0, (a0)
const SC = 0xe0850000; // sc a1, (a0)
const CTC1 = 0x44c4f800; // ctc1 a0, $31

describe.each(["slow-path", "interpret", "compile"])("%s", (tier) => {
  const machine = createMachine.bind(undefined, tier);

  test("rdhwr reads UserLocal", () => {
    const { context, run, get } = machine([RDHWR_V1]);
    state.setSpecial(context, USER_LOCAL, 0x89ab_cdef);
    expect(run()).toMatchObject({ kind: "syscall", pc: 8 });
    expect(get("v1")).toBe(0x89ab_cdef);
  });

  test.each([
    [0, 16],
    [1, 12],
  ])("without UserLocal the owner answers, and a branch on the old value %i completes", (v1, pc) => {
    const { run, get } = machine([SKIP_IF_V1_IS_ZERO, RDHWR_V1, SYSCALL], { v1 }, (word) => word + 1);
    expect(run()).toMatchObject({ kind: "syscall", pc });
    expect(get("v1")).toBe(RDHWR_V1 + 1);
  });

  test("an rdhwr that the owner refuses is illegal", () => {
    expect(machine([NOP, RDHWR_V1], {}, () => undefined).run()).toMatchObject({ kind: "illegal", pc: 4 });
  });

  test.each([
    ["add", 0x00851020, { a0: 0x7fff_ffff, a1: 1 }, "overflow", 0],
    ["addi", 0x2082ffff, { a0: 0x8000_0000 }, "overflow", 0],
    ["sub", 0x00851022, { a0: 0, a1: 0x8000_0000 }, "overflow", 0],
    ["break 7", 0x0007000d, {}, "break", 7 << 10],
    ["teq with code 7", 0x008001f4, {}, "trap", 7],
    ["tne", 0x00850036, { a0: 1 }, "trap", 0],
    ["tge", 0x00850030, { a1: -1 }, "trap", 0],
    ["tltu", 0x00850033, { a1: -1 }, "trap", 0],
    ["tlti", 0x048a01c0, { a0: -1 }, "trap", 0],
  ])("%s traps and changes nothing", (_, word, registers, cause, field) => {
    const { run, get } = machine([word], { ...registers, v0: 99 });
    const { kind, code, pc } = run();
    expect({ kind, pc, ...state.decodeException(code) }).toEqual({ kind: "exception", pc: 0, cause, field });
    expect(get("v0")).toBe(99);
  });

  test.each([
    ["a 64-bit instruction", [0x0085102d], "illegal"],
    ["an unknown hardware register", [0x7c03203b], "illegal"],
    ["a branch in a delay slot", [SKIP_IF_V1_IS_ZERO, SKIP_IF_V1_IS_ZERO], "illegal"],
    ["mfc0", [0x40026000], "protection"],
    ["a misaligned ll", [LL + 2], "alignment"],
    ["a misaligned sc", [SC + 1], "alignment"],
  ])("%s is refused", (_, words, kind) => {
    expect(machine(words, { a0: DATA }).run()).toMatchObject({ kind, pc: 0 });
  });

  test("misaligned loads and stores work", () => {
    const { run, get } = machine([0xac850001, 0x84820003], { a0: DATA, a1: 0x1122_8344 }); // sw a1, 1(a0); lh v0, 3(a0)
    expect(run().kind).toBe("syscall");
    expect(get("v0")).toBe(0xffff_8344);
  });

  test("a jump to a misaligned address traps there", () => {
    expect(machine([0x00800008, NOP], { a0: CODE + 10 }).run()).toMatchObject({ kind: "alignment", pc: 10 });
  });

  test("a fault in a delay slot reports the branch, which can then be repeated", () => {
    const [bal, storeRa] = [0x04110002, 0xac9f0000];
    const { memory, run } = machine([NOP, bal, storeRa, SYSCALL], { a0: 0x30000 });
    expect(run()).toMatchObject({ kind: "page", code: WRITE, address: 0x30000, pc: 4 });
    memory.protect(0x30000, 0x1000, READ | WRITE);
    expect(run()).toMatchObject({ kind: "syscall", pc: 20 });
    expect(memory.read32(0x30000)).toBe(CODE + 12);
  });

  test.each([
    [false, 1, 7],
    [true, 0, 0],
  ])("sc with the link cleared: %s", (cleared, success, stored) => {
    const { memory, context, run, get } = machine([LL, SYSCALL, SC], { a0: DATA, a1: 7 });
    run();
    if (cleared) state.clearLink(context);
    run();
    expect([get("a1"), memory.read32(DATA)]).toEqual([success, stored]);
  });

  test("an enabled floating-point exception traps, leaving the destination and the flags", () => {
    const enable = FLOAT_EXCEPTION.invalid << state.ENABLES_SHIFT;
    const { context, run } = machine([CTC1, 0x46241003], { a0: enable }); // div.d f0, f2, f4
    state.setFloatRegister(context, 0, 5n);
    expect(run()).toMatchObject({ kind: "float", code: FLOAT_EXCEPTION.invalid, pc: 4 });
    expect(state.getFloatRegister(context, 0)).toBe(5n);
    expect(state.getFcsr(context)).toBe(enable | (FLOAT_EXCEPTION.invalid << state.CAUSE_SHIFT));
  });

  test("writing an enabled cause to FCSR traps", () => {
    const { overflow } = FLOAT_EXCEPTION;
    const a0 = (overflow << state.ENABLES_SHIFT) | (overflow << state.CAUSE_SHIFT);
    expect(machine([CTC1], { a0 }).run()).toMatchObject({ kind: "float", code: overflow, pc: 0 });
  });

  test.each([
    [MOST_EXACT_OPERATIONS, 0],
    [MOST_EXACT_OPERATIONS + 1, FLOAT_EXCEPTION.inexact],
  ])("after %i exact operations the flags are %i", (a0, flags) => {
    const { context, run } = machine([0x2484ffff, 0x1480fffe, 0x46241000], { a0 }); // do add.d while (--a0)
    expect(run().kind).toBe("syscall");
    expect(state.getFcsr(context)).toBe(flags << state.FLAGS_SHIFT);
  });

  test("a branch to itself stops when the budget runs out", () => {
    expect(machine([0x1000ffff, NOP]).run(100)).toMatchObject({ kind: "budget", pc: 0 });
  });
});
