import { describe, expect, test } from "vitest";
import { READ } from "../../../src/cpu/memory/guest-memory.js";
import { CS, exceptionCode, FS, GS, getSelector, STACK_FAULT } from "../../../src/cpu/x86/state.js";
import { CODE, DATA, machine, TIERS } from "./machine.js";

const SELECTOR = 0x63;
const ZF = 0x40;

const MOVE_TO = { es: "8ec0", ds: "8ed8", fs: "8ee0", gs: "8ee8" };
const PREFIX = { es: "26", ds: "", fs: "64", gs: "65" };
const LOAD_EDX = "8b11";
const STORE_EDX = "8911";

describe.each(TIERS)("segments, %s", (tier) => {
  const start = (code, segment, registers = {}) =>
    machine(tier, code, { eax: SELECTOR, ...registers }, { [SELECTOR]: segment });

  describe.each(Object.keys(MOVE_TO))("an access through %s", (name) => {
    const access = (instruction, segment, offset) => {
      const { memory, run } = start(MOVE_TO[name] + PREFIX[name] + instruction, segment, { ecx: offset, edx: 7 });
      memory.write32(DATA + 12, 0xcafe);
      return run();
    };
    const LOADED = { kind: "syscall", edx: 0xcafe };
    const REFUSED = { kind: "protection", code: 0, at: 2, edx: 7 };

    test("adds the base, modulo 4 GiB", () => {
      expect(access(LOAD_EDX, { base: DATA + 16 }, -4)).toMatchObject(LOADED);
    });

    test("must end within the limit", () => {
      expect(access(LOAD_EDX, { base: DATA, last: 15 }, 12)).toMatchObject(LOADED);
      expect(access(LOAD_EDX, { base: DATA, last: 14 }, 12)).toMatchObject(REFUSED);
      expect(access(LOAD_EDX, { base: DATA + 14, last: 15 }, -2)).toMatchObject(REFUSED);
    });

    test("must start above an expand-down limit", () => {
      expect(access(LOAD_EDX, { base: DATA, first: 12 }, 12)).toMatchObject(LOADED);
      expect(access(LOAD_EDX, { base: DATA, first: 13 }, 12)).toMatchObject(REFUSED);
    });

    test("needs the right", () => {
      expect(access(LOAD_EDX, { rights: READ }, DATA + 12)).toMatchObject(LOADED);
      expect(access(STORE_EDX, { rights: READ }, DATA + 12)).toMatchObject(REFUSED);
      expect(access(LOAD_EDX, { rights: 0 }, DATA + 12)).toMatchObject(REFUSED);
    });
  });

  test("GS starts null, and CS is never writable", () => {
    expect(machine(tier, `65 ${LOAD_EDX}`, { ecx: DATA }).run()).toMatchObject({ kind: "protection", at: 0 });
    expect(machine(tier, `2e ${STORE_EDX}`, { ecx: DATA }).run()).toMatchObject({ kind: "protection", at: 0 });
  });

  test("the stack, and addresses formed from EBP, go through SS", () => {
    // mov %eax, %ss; push %ecx; mov 0(%ebp), %edx; push %ecx
    const { run } = start("8ed0 51 8b5500 51", { base: DATA, last: 99 }, { esp: 4, ebp: 0, ecx: 5 });
    expect(run()).toMatchObject({ kind: "exception", code: exceptionCode(STACK_FAULT), at: 6, edx: 5, esp: 0 });
  });

  test("16-bit addresses wrap within the segment", () => {
    // mov %eax, %ds; mov %edx, (%bx,%si); rep movsb, all with 16-bit addresses
    const registers = { ebx: 0x5ffff, esi: 0x70003, edx: 9, ecx: 0x30002, edi: 0x90010 };
    const { memory, run } = start("8ed8 8ec0 678910 67f3a4", { base: DATA }, registers);
    memory.write8(DATA + 2, 1);
    expect(run()).toMatchObject({ kind: "syscall", ecx: 0x30000, esi: 0x70005, edi: 0x90012 });
    expect(memory.read32(DATA + 2)).toBe(9);
  });

  test("a repeated copy stops at the limit of its source", () => {
    // mov %eax, %fs; rep movsb %fs:(%esi)
    const { run } = start("8ee0 64f3a4", { base: DATA, last: 99 }, { esi: 0, edi: DATA + 200, ecx: 300 });
    expect(run()).toMatchObject({ kind: "protection", at: 2, ecx: 200, esi: 100, edi: DATA + 300 });
  });

  test("selectors move through registers, the stack and far pointers", () => {
    // push %eax; pop %fs; mov %fs, %ecx; push %fs; push $5; lgs (%esp), %edx
    const { context, run } = start("50 0fa1 8ce1 0fa0 6a05 0fb51424", {}, { ecx: -1 });
    expect(run()).toMatchObject({ kind: "syscall", ecx: SELECTOR, edx: 5, esp: DATA + 0x1000 - 8 });
    expect([getSelector(context, FS), getSelector(context, GS)]).toEqual([SELECTOR, SELECTOR]);
  });

  test.each([
    ["pop %gs", "6a2b 0fa9", 2, 4],
    ["lfs", "6a2b 6a05 0fb41424", 4, 8],
    ["lcall", "9a 00000000 2b00", 0, 0],
    ["lret", "6a2b 6a00 cb", 4, 8],
  ])("a refused %s changes no register", (_, code, at, pushed) => {
    const expected = { kind: "protection", code: 0x28, at, edx: 0, esp: DATA + 0x1000 - pushed };
    expect(start(code, {}).run()).toMatchObject(expected);
  });

  test("a far call runs code at the base of its segment, and returns", () => {
    // ljmp $0x23, $CODE+7; lcall $0x63, $0; int $0x80; and at the base: call 1f; lret; 1: mov (%esp), %edx; ret
    const segments = { 35: { rights: READ }, [SELECTOR]: { base: CODE + 16, last: 9, rights: READ } };
    const { context, run } = machine(
      tier,
      "ea070001002300 9a000000006300 cd80 | e801000000 cb 8b1424 c3",
      {},
      segments,
    );
    expect(run()).toMatchObject({ kind: "syscall", at: 16, edx: 5, esp: DATA + 0x1000 });
    expect(getSelector(context, CS)).toBe(0x23);
  });

  test.each([
    ["jmp", "eb10"],
    ["jmp backwards", "ebfc"],
    ["jnz", "7510"],
    ["call", "e81000"],
    ["an indirect jump", "ffe4"],
  ])("in 16-bit code, %s past the limit faults where it is", (_, code) => {
    const segments = { [SELECTOR]: { base: CODE + 7, last: 15, rights: READ, bits: 16 } };
    const { run } = machine(tier, `ea000000006300 ${code}`, {}, segments);
    expect(run()).toMatchObject({ kind: "protection", code: 0, at: 7, esp: DATA + 0x1000 });
  });

  test("a branch past the limit does not fault unless it is taken", () => {
    const segments = { [SELECTOR]: { base: CODE + 7, last: 15, rights: READ, bits: 16 } };
    expect(machine(tier, "ea000000006300 7410", {}, segments).run()).toMatchObject({ kind: "syscall", at: 11 });
  });

  test("a word cannot straddle the end of a 16-bit stack", () => {
    const segments = { [SELECTOR]: { base: DATA, last: 0xffff, bits: 16 } };
    const { run } = machine(tier, "8ed0 6650", { eax: SELECTOR, esp: 0xabcd0001 }, segments);
    expect(run()).toMatchObject({ kind: "exception", code: STACK_FAULT, at: 2, esp: 0xabcd0001 });
  });

  test.each([
    ["ljmp", "ea 10000000 6300", 0, 0],
    ["lcall", "9a 10000000 6300", 0, 0],
    ["lret", "6a63 6a10 cb", 4, 8],
  ])("%s past the limit faults before CS changes", (_, code, at, pushed) => {
    const { context, run } = start(code, { last: 15, description: { high: 0x40fb00, limit: 15 } });
    expect(run()).toMatchObject({ kind: "protection", code: 0, at, esp: DATA + 0x1000 - pushed });
    expect(getSelector(context, CS)).not.toBe(SELECTOR);
  });

  test("code ends at the limit of CS", () => {
    const { run } = start("ea000000006300 | 40 40 40", { base: CODE + 7, last: 1, rights: READ }, { eax: 0 });
    expect(run()).toMatchObject({ kind: "protection", at: 9, eax: 2 });
  });

  test("iret loads EFLAGS, CS and EIP, at the same privilege only", () => {
    // push $0x8c1; push %eax; push $CODE+13; iret; hlt
    const code = "68c1080000 50 680d000100 cf f4";
    expect(start(code, { rights: READ }).run()).toMatchObject({ kind: "syscall", eflags: 0xac3, esp: DATA + 0x1000 });
    expect(machine(tier, code, { eax: 0x60 }, { 96: {} }).run()).toMatchObject({ kind: "protection", code: 0x60 });
  });

  test.each([
    ["lar", "0f02d0", 0x00dff100, ZF],
    ["lsl", "0f03d0", 0xffffffff, ZF],
    ["verr", "0f00e0", 7, ZF],
    ["verw", "0f00e8", 7, 0],
  ])("%s asks the owner", (_, code, edx, zero) => {
    const description = { high: 0x12dff134, limit: 0xffffffff, readable: true, writable: false };
    expect(start(code, { description }, { edx: 7 }).run()).toMatchObject({ edx, eflags: 0x202 | zero });
    expect(start(code, {}, { edx: 7 }).run()).toMatchObject({ edx: 7, eflags: 0x202 });
  });
});
