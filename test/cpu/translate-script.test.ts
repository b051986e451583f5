import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { nameOfOpcode } from "../../scripts/translate/disassembler.js";
import { InputError, readInput } from "../../scripts/translate/input.js";
import { report } from "../../scripts/translate/report.js";
import { SHUFFLE } from "../../src/cpu/wasm/opcodes.js";
import { ElfFile } from "../../src/elf/index.js";

const PROGRAM = "examples/programs/threads.mipsel";
const translate = (args) => report(readInput(args.split(" ")));

test("each instruction is shown with its IR, and a shared value is named once", () => {
  // lw $v0, 4($v1); addu $a0, $v0, $v0; sltu $a1, $a0, $v0; break
  const [ir, wasm] = translate("mipsel 0400628c 21204200 2b288200 0d000000").split("\n\nWebAssembly\n");
  expect(ir.split("\n")).toEqual([
    "IR",
    "0x10000: 04 00 62 8c  (template)",
    "    %0 = v1",
    "    %1 = memory.i32[i32.add(%0, 4)]",
    "    v0 = %1",
    "0x10004: 21 20 42 00  (template)",
    "    %2 = i32.add(%1, %1)",
    "    a0 = %2",
    "0x10008: 2b 28 82 00  (template)",
    "    a1 = i32.lt_u(%2, %1)",
    "0x1000c: 0d 00 00 00  (slow path)",
    "    trap exception 0x100000, with the pc at 0x1000c",
  ]);
  expect(wasm).toContain("(i32.lt_u");
});

test.each([
  ["i386 65 03 03 49 75 fa", ["= gs.base", "    eax = %", "jump 0x10000", "(loop"]],
  ["x86_64 4d01c8 0fa2", ["    r8 = %", "4d 01 c8  (template)", "0f a2  (slow path)", "1 is x86.cpuid", "(call 1"]],
  ["mips 7c03e83b", ["%0 = userLocal\n    v1 = %0\n    jump 0x10004", "(return_call 0"]],
  ["m68k d081 4e75", ["    d0 = %", "    a7 = i32.add(", "    return "]],
])("%s", (args, parts) => {
  const text = translate(args);
  for (const part of parts) expect(text).toContain(part);
});

test("a block of a program is found by its address", () => {
  const entry = new ElfFile(readFileSync(PROGRAM)).header.entry.toString(16);
  expect(translate(`${PROGRAM} 0x${entry}`)).toMatch(new RegExp(`^IR\n0x${entry}: `));
});

test("operations with a prefix or an immediate have names", () => {
  expect([0xfc_000, 0xc0, SHUFFLE].map(nameOfOpcode)).toEqual([
    "i32.trunc_sat_f32_s",
    "i32.extend8_s",
    "i8x16.shuffle",
  ]);
});

test.each([
  ["i386", "npm run translate -- ARCH HEX"],
  ["arm 00", "arm is neither a file nor one of i386, x86_64"],
  ["i386 90 f", '"f" is not bytes in hexadecimal'],
  ["i386 90 b8 01", "ends in the middle of the instruction at 0x10001"],
  [`${PROGRAM} 0x10`, "has no code at 0x10"],
  [`${PROGRAM} nowhere`, '"nowhere" is neither a hexadecimal address nor a function'],
])("%s is refused", (args, message) => {
  expect(() => translate(args)).toThrow(InputError);
  expect(() => translate(args)).toThrow(message);
});

test("the command reports a file that is no program in one line", () => {
  const args = ["--import", "tsx", "scripts/translate/main.ts", "LICENSE", "0"];
  const { status, stderr } = spawnSync(process.execPath, args, { encoding: "utf8" });
  expect([status, stderr]).toEqual([2, expect.stringMatching(/^translate: .*ELF.*\n$/)]);
});
