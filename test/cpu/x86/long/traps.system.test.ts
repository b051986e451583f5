import { describe, expect, test } from "vitest";
import { EAX, ECX, ESP, R11, SYSCALL_INSTRUCTION, VEX_ENCODED } from "../../../../src/cpu/x86/index.js";
import { execute } from "../../../support/commands.js";
import { compile } from "../../../support/compile.js";
import { IS_X86_64, TIERS } from "../../support/differential.js";
import { Random } from "../../support/random.js";
import { words } from "../target.js";
import { CODE, DATA, longMachine } from "./machine.js";

const [DIVIDE, BREAKPOINT, ILLEGAL, STACK, PROTECTION] = [0, 3, 6, 12, 13];
const VECTORS = { divide: DIVIDE, illegal: ILLEGAL, protection: PROTECTION };

const TOP = BigInt(DATA + 0x1000);
const BAD = 1n << 63n;
/** RAX and RDX are 0, RBX is DATA, RSP is TOP, and RCX and RBP are BAD, which is not canonical. */
const PRELUDE = "31c0 31d2 bb00000110 bc00100110 48b90000000000000080 4889cd";

const length = (code) => code.replaceAll(/\s/g, "").length / 2;
/** The address of the byte that many after the prelude, as an instruction spells it. */
const address = (offset) => Buffer.from(Uint32Array.of(CODE + length(PRELUDE) + offset).buffer).toString("hex");

/** A bar marks where the program counter stops. `rax` is RAX then, and `rsp` is RSP. */
// biome-ignore format: a table
const CASES = [
  ...words("06 07 0e 16 17 1e 1f 27 2f 37 3f 60 61 82c000 9a ce d40a d6 ea").map((code) => [`opcode ${code}`, `| ${code} 000000000000`, ILLEGAL]),
  ["lock on a register", "| f04801c0", ILLEGAL],
  ["sixteen bytes", `| ${"48".repeat(15)} 90`, PROTECTION],
  ["fifteen bytes", `${"48".repeat(14)} 90 cc |`, BREAKPOINT],
  ["swapgs", "| 0f01f8", PROTECTION],
  ["sysret", "| 480f07", PROTECTION],
  ["a load that is not canonical", "| 488b01", PROTECTION],
  ["a store that is not canonical", "| 48890419", PROTECTION],
  ["the same through RBP", "| 488b4500", STACK],
  ["the same through R13", "4989cd | 498b4500", PROTECTION],
  ["the same through FS", "| 64488b4500", PROTECTION],
  ["a push that is not canonical", "488d6110 | 50", STACK, { rsp: BAD + 16n }],
  ["a push from such an address", "| ff31", PROTECTION],
  ["leave with such a frame", "| c9", STACK],
  ["a jump there", "| ffe1", PROTECTION],
  ["a call there", "| ffd1", PROTECTION],
  ["a return there", "51 | c3", PROTECTION, { rsp: TOP - 8n }],
  ["cmpxchg16b, misaligned", "| 480fc74b08", PROTECTION],
  ["div by zero", "| 48f7f0", DIVIDE],
  ["div, too large", "4889ca | 48f7f1", DIVIDE],
  ["idiv of the least by -1", "4889c8 4899 4883cbff | 48f7fb", DIVIDE, { rax: BAD }],
  ["idiv, just too large", "4889c8 bb01000000 | 48f7fb", DIVIDE, { rax: BAD }],
  ["idiv, just in range", "4889c8 4883cbff 48f7fb cc |", BREAKPOINT, { rax: BAD }],
  ["a null SS", "| 8ed0", PROTECTION],
  ["null DS and ES", "8ed8 8ec0 48ff03 26488b03 cc |", BREAKPOINT, { rax: 1n }],
  ["a far return to such an address", "6a33 51 | 48cb", PROTECTION, { rsp: TOP - 16n }],
  ["iretq", `6a2b 53 6a03 6a33 68${address(14)} 48cf 0f92c0 cc |`, BREAKPOINT, { rax: 1n, rsp: BigInt(DATA) }],
  ["iretq to a null SS", `6a00 53 6a02 6a23 68${address(14)} | 48cf`, PROTECTION, { rsp: TOP - 40n }],
  // In 32-bit code, 40 and 48 are inc and dec.
  ["a far return to 32-bit code", `6a23 68${address(9)} 48cb 40 40 48 90 50 cc |`, BREAKPOINT, { rax: 1n, rsp: TOP - 4n }],
  ["a null DS there", `6a23 68${address(9)} 48cb | 8b03`, PROTECTION],
  ["a far call there and back", `c703${address(18)} 66c743042300 ff1b 48ffc0 cc | 40 cb`, BREAKPOINT, { rax: 2n }],
  ["a far call from there", `6a23 68${address(9)} 48cb 9a${address(18)}3300 40 cc | 48ffc0 cb`, BREAKPOINT, { rax: 2n }],
].map(([name, code, vector, { rax = 0n, rsp = TOP } = {}]) => ({
  name,
  code: `${PRELUDE} ${code}`,
  expected: `${vector} 0 ${length(`${PRELUDE} ${code}`.split("|")[0])} ${rax.toString(16)} ${rsp.toString(16)}`,
}));

const named = (results) => Object.fromEntries(CASES.map(({ name }, index) => [name, results[index]]));
const EXPECTED = named(CASES.map(({ expected }) => expected));

test.skipIf(!IS_X86_64)("this processor raises the exceptions that are expected of 64-bit code", () => {
  const oracle = compile("x86_64", "test/cpu/x86/long/programs/trap-oracle.c", ["-O1"]);
  const raised = (codes) =>
    execute(
      oracle,
      codes.map((code) => code.replaceAll(/[\s|]/g, "")),
    ).stdout.split("\n");
  // A kernel without IA-32 emulation has no selector 0x23, and then lar leaves RAX as it is.
  const has32Bits = raised([`${PRELUDE} b223 0f02c2 cc`])[0].split(" ")[3] !== "0";
  const cases = CASES.filter(({ code }) => has32Bits || !/6a23|2300/.test(code));
  const results = raised(cases.map(({ code }) => code));
  for (const [index, { name, expected }] of cases.entries()) expect(results[index], name).toBe(expected);
});

describe.each(TIERS)("64-bit code, %s", (tier) => {
  const run = longMachine(tier);

  test("raises those exceptions", () => {
    const results = CASES.map(({ code }) => {
      const { kind, code: detail, at, register } = run(code);
      const exception = kind === "exception" ? `${detail & 0xff} ${detail >> 8}` : `${VECTORS[kind]} ${detail}`;
      return `${exception} ${at} ${register(EAX).toString(16)} ${register(ESP).toString(16)}`;
    });
    expect(named(results)).toEqual(EXPECTED);
  });

  test.each(["c5f877", "c4e27d18c0", "62f17c4810c0"])("%s is known to be VEX or EVEX", (code) => {
    expect(run(code)).toMatchObject({ kind: "illegal", code: VEX_ENCODED, at: 0 });
  });

  test("FSGSBASE is illegal unless the owner allows it", () => {
    for (const modrm of words("c0 c8 d0 d8"))
      expect(run(`f3480fae${modrm}`)).toMatchObject({ kind: "illegal", code: 0 });
  });

  describe("high in memory", () => {
    const start = 0x7ffe_ffff_f000;
    const offered = [];
    const serveInPlace = (...call) => offered.push(call) < 0;
    const runHigh = longMachine(tier, { allowsFsgsbase: true, serveInPlace }, start);

    test("syscall leaves its return address in RCX and the flags in R11", () => {
      const { register, ...trap } = runHigh("31c0 f9 0f05");
      expect(trap).toMatchObject({ kind: "syscall", code: SYSCALL_INSTRUCTION, at: 5 });
      expect([register(ECX), register(R11)]).toEqual([BigInt(start + 5), 0x247n]);
    });

    test("int $0x80 is offered to the owner", () => {
      offered.length = 0;
      expect(runHigh("b0f3 cd80")).toMatchObject({ kind: "syscall", code: 0, at: 4 });
      expect(offered).toEqual([[0xf3, start + 4, false]]);
    });

    test.each([
      ["FS", "d1", "64", "c1"],
      ["GS", "d9", "65", "c9"],
    ])("%s has a base of 64 bits", (_, write, prefix, read) => {
      // lea 0(%rip), %rcx; write the base; movzbl -7 in the segment, %eax; read the base into %ecx or %rcx
      const program = (rex) => `488d0d00000000 f3480fae${write} ${prefix}0fb60425f9ffffff f3${rex}0fae${read} 0f0b`;
      const { register } = runHigh(program("48"));
      expect([register(EAX), register(ECX)]).toEqual([0x48n, BigInt(start + 7)]);
      expect(runHigh(program("")).register(ECX)).toBe(0xffff_f007n);
      expect(runHigh(`${PRELUDE} f3480fae${write}`)).toMatchObject({ kind: "protection", at: length(PRELUDE) });
    });

    test("a RIP-relative address is cut to 32 bits by the prefix 67", () => {
      expect(runHigh("67488d0500000000 0f0b").register(EAX)).toBe(0xffff_f008n);
    });
  });
});

test("every opcode of 64-bit code, with any prefixes and operands, does the same in all tiers", () => {
  const random = new Random("x86-64 opcodes");
  const machines = TIERS.map((tier) => longMachine(tier));
  const RDTSC = 0x131;
  for (let opcode = 0; opcode < 0x200; opcode++) {
    if (opcode === RDTSC) continue;
    const prefixes = random.pick(["", "", "66", "f2", "f3", "67"]) + random.pick(["", "44", "48", "48", "4c"]);
    const modrm = random.pick([0xc1, 0x03]) | (random.below(8) << 3);
    const bytes = Buffer.of(...(opcode > 0xff ? [0x0f] : []), opcode & 0xff, modrm, random.below(4)).toString("hex");
    const code = `${PRELUDE} 89de 89df b105 ${prefixes} ${bytes} ${"90".repeat(7)} ${"cc".repeat(256)}`;
    const [slowPath, ...others] = machines.map((run) => {
      const { register, ...trap } = run(code);
      return { ...trap, registers: Array.from({ length: 16 }, (_, index) => register(index)) };
    });
    expect(others, prefixes + bytes).toEqual([slowPath, slowPath]);
  }
});
