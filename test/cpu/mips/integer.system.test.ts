import { differential } from "../support/differential.js";
import { mipsTarget } from "./target.js";

const words = (names) => names.split(" ");
const signed = (value) => BigInt.asIntN(32, value);
const fits = (value) => value === signed(value);
const range = (from, to) => Array.from({ length: to - from }, (_, index) => from + index);

const SIGNED = [0, 1, -1, 77, 32767, -32768];
const UNSIGNED = [0, 1, 0x8000, 0xffff];
const oftenEqual = { a0: (random) => random.pick([0n, random.integer(), random.integer()]) };
oftenEqual.a1 = (random, { a0 }) => random.pick([a0, 0n, random.integer(), random.integer()]);

const arithmetic = [
  ...words("addu subu and or xor nor slt sltu sllv srlv srav rotrv movz movn").flatMap((name) =>
    ["$a2, $a0, $a1", "$a0, $a0, $a0", "$a1, $0, $a1", "$a2, $a0, $0", "$a2, $0, $0"].map((operands) => ({
      asm: `${name} ${operands}`,
      inputs: oftenEqual,
    })),
  ),
  "addiu $0, $a0, 5; or $a1, $0, $0",
  ...words("addiu slti sltiu").flatMap((name) => SIGNED.map((value) => `${name} $a1, $a0, ${value}`)),
  ...words("andi ori xori").flatMap((name) => UNSIGNED.map((value) => `${name} $a1, $a0, ${value}`)),
  ...UNSIGNED.map((value) => `lui $a0, ${value}; addiu $a1, $a0, -3`),
  ...words("sll srl sra rotr").flatMap((name) => [0, 1, 16, 31].map((count) => `${name} $a1, $a0, ${count}`)),
  ...words("clz clo seb seh wsbh").map((name) => `${name} $a1, $a0`),
  ...words("ext ins").flatMap((name) =>
    ["0, 32", "0, 1", "31, 1", "5, 11", "8, 24"].map((field) => `${name} $a1, $a0, ${field}`),
  ),
  { asm: "add $a2, $a0, $a1", where: ({ a0, a1 }) => fits(signed(a0) + signed(a1)), samples: 300 },
  { asm: "sub $a2, $a0, $a1", where: ({ a0, a1 }) => fits(signed(a0) - signed(a1)), samples: 300 },
  ...SIGNED.map((value) => ({ asm: `addi $a1, $a0, ${value}`, where: ({ a0 }) => fits(signed(a0) + BigInt(value)) })),
  "mul $a2, $a0, $a1",
  ...words("mult multu madd maddu msub msubu").map((name) => `${name} $a0, $a1`),
  ...words("div divu").flatMap((name) => [
    `${name} $0, $a0, $a1`,
    { asm: `${name} $0, $a0, $a1`, inputs: { a0: [0, 7, 1 << 31], a1: [0, -1, 2] } },
    `${name} $0, $a0, $0`,
  ]),
  ...words("mfhi mflo mthi mtlo").map((name) => `${name} $a0`),
  "sync; synci 0($s1); pref 0, 0($0); ssnop; ehb; pause",
  "rdhwr $a0, $3; rdhwr $a1, $1; rdhwr $a2, $29",
];

const ALIGNMENTS = { lb: 1, lbu: 1, lh: 2, lhu: 2, lw: 4, lwl: 1, lwr: 1, sb: 1, sh: 2, sw: 4, swl: 1, swr: 1 };

const memory = [
  // qemu-user does not fix up misaligned accesses, so those are in traps.test.ts.
  ...Object.entries(ALIGNMENTS).flatMap(([name, alignment]) => [
    { asm: `addu $t0, $s1, $a1; ${name} $a0, -16($t0)`, inputs: { a1: range(0, 8).map((step) => step * alignment) } },
    `${name} $0, 8($s1)`,
  ]),
  ...words("ulw usw").map((name) => ({ asm: `addu $t0, $s1, $a1; ${name} $a0, 0($t0)`, inputs: { a1: range(0, 4) } })),
  "ll $a0, 4($s1); sc $a1, 4($s1)",
  "ll $a0, 4($s1); sc $a1, 8($s1)",
];

const TRAPS = {
  teq: (a, b) => a === b,
  tne: (a, b) => a !== b,
  tge: (a, b) => signed(a) >= signed(b),
  tlt: (a, b) => signed(a) < signed(b),
  tgeu: (a, b) => a >= b,
  tltu: (a, b) => a < b,
};

const quietTraps = Object.entries(TRAPS).flatMap(([name, traps]) => [
  { asm: `${name} $a0, $a1`, inputs: oftenEqual, where: ({ a0, a1 }) => !traps(a0, a1) },
  { asm: `${name} $a0, -2`, where: ({ a0 }) => !traps(a0, 0xffff_fffen) },
]);

// The slot changes what the branch tested, and the instruction after it shows whether the branch was taken.
const around = (branch, slot = "addu $a0, $a0, $ra") => ({
  asm: `${branch}; ${slot}; addiu $a2, 1; 1:`,
  inputs: oftenEqual,
});

const branches = [
  ...words("beq bne beql bnel").flatMap((name) =>
    ["$a0, $a1", "$a0, $0", "$0, $a0", "$0, $0", "$a0, $a0"].map((operands) => around(`${name} ${operands}, 1f`)),
  ),
  ...words("blez bgtz bltz bgez blezl bgtzl bltzl bgezl bltzal bgezal bltzall bgezall").flatMap((name) => [
    around(`${name} $a0, 1f`),
    around(`${name} $0, 1f`),
    `${name} $a0, 1f; addiu $a2, 1; 1:`,
  ]),
  around("j 1f"),
  around("jal 1f"),
  around("jal 1f", "addiu $ra, 8"),
  around("beq $a0, $a1, 1f", "lw $a0, 0($s1)"),
  ...["jr $a0", "jr.hb $a0", "jalr $a0", "jalr.hb $a0", "jalr $a1, $a0"].map((jump) => around(`la $a0, 1f; ${jump}`)),
  around("la $ra, 1f; jr $ra", "move $ra, $a0"),
  "bal 2f; addiu $a0, 1; b 1f; sll $a0, 1; 2: jr $ra; xor $a0, $a1; 1:",
  { asm: "1: addiu $a0, -1; bgtz $a0, 1b; addu $a1, $a0", inputs: { a0: range(0, 50) } },
  { asm: "bnez $a0, 1f; nop; b 2f; 1: addiu $a1, 1; addiu $a2, 1; 2:", inputs: { a0: [0, 1] } },
];

for (const arch of ["mips", "mipsel"]) {
  differential("integer instructions", mipsTarget(arch), [...arithmetic, ...memory, ...quietTraps, ...branches]);
}
