import { describe, expect, test } from "vitest";
import { EXECUTE, READ, WRITE } from "../../../src/cpu/memory/guest-memory.js";
import {
  BOUND_RANGE,
  BREAKPOINT,
  CPU_FEATURES,
  DEBUG,
  INT1,
  OVERFLOW,
  READ_TIME_STAMP,
  threadMode,
} from "../../../src/cpu/x86/state.js";
import { Random } from "../support/random.js";
import { CODE, DATA, DATA_END, machine, TIERS } from "./machine.js";

describe.each(TIERS)("traps, %s", (tier) => {
  const run = (code, registers = {}) => machine(tier, code, registers).run();

  test.each([
    ["ud2", "0f0b", "illegal", 0, 0],
    ["lea of a register", "8dc0", "illegal", 0, 0],
    ["mov to CS", "8ec8", "illegal", 0, 0],
    ["an AES instruction", "660f38dcc0", "illegal", 0, 0],
    ["sysenter", "0f34", "illegal", 0, 0],
    ["lock on a register", "f001c0", "illegal", 0, 0],
    ["lock on mov", "f0890424", "illegal", 0, 0],
    ["lock on cmp", "f0833c2400", "illegal", 0, 0],
    ["hlt", "f4", "protection", 0, 0],
    ["cli", "fa", "protection", 0, 0],
    ["in", "ec", "protection", 0, 0],
    ["mov from CR0", "0f20c0", "protection", 0, 0],
    ["int $0x21", "cd21", "protection", 0x10a, 0],
    ["16 bytes", `${"3e".repeat(11)}b800000000`, "protection", 0, 0],
    ["endless prefixes", "66".repeat(40), "protection", 0, 0],
    ["15 bytes", `${"3e".repeat(10)}b800000000`, "syscall", 0, 17],
    ["misaligned movaps", "0f28442404", "protection", 0, 0],
    ["misaligned paddb", "660ffc442408", "protection", 0, 0],
    ["misaligned fxsave", "0fae442404", "protection", 0, 0],
    ["a reserved bit of MXCSR", "6aff 0fae1424", "protection", 0, 2],
    ["int3", "cc", "exception", BREAKPOINT, 1],
    ["int $3", "cd03", "exception", BREAKPOINT, 2],
    ["int1", "f1", "exception", INT1, 1],
    ["into after an overflow", "b07f fec0 ce", "exception", OVERFLOW, 5],
    ["bound", "40 620424", "exception", BOUND_RANGE, 1],
    ["aam $0", "d400", "divide", 0, 0],
    ["pause", "f390", "budget", 0, 2],
  ])("%s", (_, bytes, kind, code, at) => {
    expect(run(bytes)).toMatchObject({ kind, code, at });
  });

  test.each([
    ["divl", "f7f1", 1, 0, 0],
    ["divl", "f7f1", 0, 5, 5],
    ["divb", "f6f1", 0x500, 0, 5],
    ["idivl", "f7f9", 1, 0, 0],
    ["idivl", "f7f9", 0x80000000, 0, 1],
    ["idivl", "f7f9", 0, 0x80000000, 0xffffffff],
    ["idivw", "66f7f9", 0, 0x8000, 0xffff],
    ["idivb", "f6f9", 0x80, 0, 1],
    ["cltd; idivl", "99 f7f9", 0x80000000, 0xffffffff, 0xffffffff],
  ])("%s (%s) refuses EAX %d, EDX %d over %d", (_, code, eax, edx, ecx) => {
    expect(run(code, { eax, edx, ecx })).toMatchObject({ kind: "divide", eax, edx });
  });

  test.each([
    ["push", "50", { esp: DATA }, WRITE],
    ["call", "e800010000", { esp: DATA }, WRITE],
    ["pop to memory", "8f01", { ecx: DATA_END }, WRITE],
    ["popa", "61", { esp: DATA_END - 16 }, READ],
    ["leave", "c9", { ebp: DATA_END }, READ],
    ["xadd", "0fc101", { ecx: DATA_END - 2 }, WRITE],
    ["movs", "a5", { esi: DATA, edi: DATA_END }, WRITE],
    ["a cmov that does not move", "0f4001", { ecx: DATA_END }, READ],
  ])("a fault in %s leaves the registers alone", (_, code, given, right) => {
    const registers = { eax: 1, ecx: 2, edx: 3, ebx: 4, esp: DATA + 64, ebp: 5, esi: 6, edi: 7, ...given };
    expect(run(code, registers)).toMatchObject({ kind: "page", code: right, at: 0, ...registers });
  });

  test("a repeated store stops at the element that faults, and can go on", () => {
    const { memory, run } = machine(tier, "f3ab", { eax: 0x01020304, ecx: 3000, edi: DATA + 2 });
    expect(run()).toMatchObject({ kind: "page", address: DATA_END, at: 0, ecx: 3000 - 2047, edi: DATA_END - 2 });
    expect([memory.read32(DATA_END - 6), memory.read16(DATA_END - 2)]).toEqual([0x01020304, 0]);
    memory.protect(DATA_END, 0x1000, READ | WRITE);
    expect(run()).toMatchObject({ kind: "syscall", ecx: 0, edi: DATA + 12002 });
  });

  test("a repeated store can rewrite code that has run", () => {
    // call 1f; rep stosb; call 1f; int $0x80; 1: 40 times inc %edx; ret
    const code = `e809000000 f3aa e802000000 cd80 | ${"42".repeat(40)} c3`;
    expect(run(code, { eax: 0x43, ecx: 40, edi: CODE + 14 })).toMatchObject({ kind: "syscall", edx: 40, ebx: 40 });
  });

  test("an instruction that runs off its page faults after those before it", () => {
    const { memory, context, run } = machine(tier, "");
    memory.write(CODE + 0xffd, Buffer.from("40b801", "hex"));
    context.pc = CODE + 0xffd;
    expect(run()).toMatchObject({ kind: "page", code: EXECUTE, address: CODE + 0x1000, at: 0xffe, eax: 1 });
  });

  test("TF traps after each instruction, up to the one that clears it", () => {
    // push $0x100; popf; inc %eax; jmp 1f; hlt; 1: push $0; popf; inc %eax
    const { run } = machine(tier, "6800010000 9d 40 eb01 f4 6a00 9d 40");
    for (const at of [7, 10, 12, 13]) expect(run()).toMatchObject({ kind: "exception", code: DEBUG, at, eax: 1 });
    expect(run()).toMatchObject({ kind: "syscall", eax: 2 });
  });

  test("a step that faults and is tried again traps only once it is done", () => {
    // push $0x100; popf; mov %eax, (%ecx)
    const { memory, run } = machine(tier, "6800010000 9d 8901", { ecx: DATA_END });
    expect(run()).toMatchObject({ kind: "page", at: 6 });
    memory.protect(DATA_END, 0x1000, READ | WRITE);
    expect(run()).toMatchObject({ kind: "exception", code: DEBUG, at: 8 });
  });

  test("CPUID advertises no more than is implemented", () => {
    expect(run("0fa2", { eax: 1 })).toMatchObject({ ecx: 0, edx: CPU_FEATURES });
    const { ebx, edx, ecx } = run("0fa2", { eax: 0 });
    expect(Buffer.from(Uint32Array.of(ebx, edx, ecx).buffer).toString()).toBe("GenuineIntel");
  });

  test("the system registers that user code can read have fixed values", () => {
    // smsw %eax; str %ecx; sldt %edx; sgdt (%esp); mov 2(%esp), %ebx
    const expected = { kind: "syscall", eax: 0x80050033, ecx: 0x40, edx: 0, ebx: 0xfffe0000 };
    expect(run("0f01e0 0f00c9 0f00c2 0f010424 8b5c2402", { edx: 7 })).toMatchObject(expected);
  });

  test("rdtsc stops for the owner to answer", () => {
    expect(run("0f31")).toMatchObject({ kind: "exception", code: READ_TIME_STAMP, at: 2 });
  });
});

test("every opcode, with any prefix and operands, does the same in all tiers", () => {
  const random = new Random("x86 opcodes");
  const machines = TIERS.map((tier) => machine(tier, "", { ebx: DATA + 64, esi: DATA, edi: DATA + 256 }));
  const initial = machines[0].context.words.slice();
  for (let opcode = 0; opcode < 0x200; opcode++) {
    const prefix = random.pick([[], [], [0x66], [0x66], [0xf2], [0xf3], [0x67]]);
    const operands = [random.pick([0xc1, 0x03]) | (random.below(8) << 3), random.below(4), 0x90, 0x90, 0x90];
    const code = Uint8Array.of(
      ...prefix,
      ...(opcode > 0xff ? [0x0f] : []),
      opcode & 0xff,
      ...operands,
      0xcc,
      0xcc,
      0xcc,
    );
    const [slowPath, ...others] = machines.map(({ memory, context, run }) => {
      memory.write(CODE, code);
      context.words.set(initial);
      const outcome = run(20_000);
      // Flags that are about to be overwritten may be missing at a fault.
      return { ...outcome, eflags: outcome.kind === "exception" && outcome.eflags };
    });
    expect(others, Buffer.from(code).toString("hex")).toEqual([slowPath, slowPath]);
  }
});

// Java, like much code that tells a 386 from a 486, sets AC for a moment as it starts.
test.each(TIERS)("in tier %s, code checks alignment only while AC is set, and is not slowed down for good", (tier) => {
  const [toggleAc, misalignedLoad] = ["9c 81342400000400 9d", "8b442401"];
  const lasting = machine(tier, `${toggleAc} ${misalignedLoad}`);
  expect(lasting.run()).toMatchObject({ kind: "alignment", at: 9 });

  const brief = machine(tier, `${toggleAc} ${toggleAc} ${misalignedLoad}`);
  expect(brief.run().kind).toBe("syscall");
  expect([brief.cpu.mode, threadMode(brief.context)]).toEqual([0, 0]);
});
