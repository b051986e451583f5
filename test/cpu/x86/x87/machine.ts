import { Context } from "../../../../src/cpu/base/context.js";
import { Cpu } from "../../../../src/cpu/cpu.js";
import type { FrontEnd } from "../../../../src/cpu/ir/front-end.js";
import { I32, i32 } from "../../../../src/cpu/ir/values.js";
import { FlatMemory } from "../../../../src/cpu/memory/flat.js";
import { EXECUTE, READ, WRITE } from "../../../../src/cpu/memory/guest-memory.js";
import { describeX87 } from "../../../../src/cpu/x86/x87/index.js";
import { restoreFsave, saveFsave, X87_END } from "../../../../src/cpu/x86/x87/state.js";
import { extended } from "../../float80/operands.js";
import { Random } from "../../support/random.js";

/**
 * One instruction with all that it can read or write. This is `struct trial` in test/cpu/x86/x87/programs/x87-oracle.c.
 */
export const TRIAL = { opcode: 0, eflags: 4, ax: 8, image: 12, memory: 120, size: 228 };
export const IMAGE = { control: 0, status: 4, tags: 8, pointers: 12, registers: 28, size: 108 };

const CODE = 0x10000;
const OPERAND = 0x40000;

/** The x87 alone: an instruction's address gives its two bytes, and the integer registers are two words of state. */
const frontEnd: FrontEnd = {
  littleEndian: true,
  stateSize: X87_END,
  begin: (builder) => (pc) => {
    const flag = (bit: number) => builder.loadState(I32, TRIAL.eflags).shrU(bit).and(1);
    const conditions = { 2: () => flag(0), 4: () => flag(6), 6: () => flag(0).or(flag(6)), 10: () => flag(2) };
    describeX87(builder, {
      opcode: builder.code.u8(pc),
      modrm: builder.code.u8(pc + 1),
      operandSize16: false,
      address: () => i32(OPERAND),
      condition: (code) => conditions[code & ~1]().xor(code & 1),
      setFlags: (eflags) => builder.storeState(TRIAL.eflags, eflags),
      setAx: (value) => builder.storeState(TRIAL.ax, value),
    });
    builder.trapAfter("syscall", 0, pc + 2);
    return pc + 2;
  },
};

/** The function returned runs a trial, and gives the trial as it then stands, or the kind of trap. */
export function createMachine(tier: "interpret" | "compile") {
  const memory = new FlatMemory(true);
  memory.protect(CODE, 0x20000, READ | WRITE | EXECUTE);
  memory.protect(OPERAND, 0x1000, READ | WRITE);
  for (let opcode = 0xd800; opcode < 0xe000; opcode++)
    memory.write(CODE + 2 * opcode, Uint8Array.of(opcode >> 8, opcode));
  const cpu = new Cpu(frontEnd, memory, { tier });
  const context = new Context(X87_END, undefined);
  return (trial: Buffer): Buffer | string => {
    context.pc = CODE + 2 * trial.readUInt16BE(TRIAL.opcode);
    for (const word of [TRIAL.eflags, TRIAL.ax]) context.words[word / 4] = trial.readInt32LE(word);
    restoreFsave(context.data, trial.subarray(TRIAL.image, TRIAL.memory));
    memory.write(OPERAND, trial.subarray(TRIAL.memory));
    const { kind } = cpu.run(context, 100_000);
    if (kind !== "syscall") return kind;
    const after = Buffer.from(trial);
    for (const word of [TRIAL.eflags, TRIAL.ax]) after.writeInt32LE(context.words[word / 4], word);
    after.set(saveFsave(context.data), TRIAL.image);
    after.set(memory.range(OPERAND, IMAGE.size, READ), TRIAL.memory);
    return after;
  };
}

/** Every register form, and every memory form with the operand at (%eax). */
export const OPCODES = Array.from({ length: 0x800 }, (_, low) => 0xd800 | low).filter(
  (opcode) => (opcode & 0xc0) === 0xc0 || (opcode & 0xc7) === 0,
);

export function write80(bytes: Buffer, offset: number, bits: bigint) {
  bytes.writeBigUInt64LE(BigInt.asUintN(64, bits), offset);
  bytes.writeUInt16LE(Number(bits >> 64n), offset + 8);
}

export function read80(bytes: Buffer, offset: number): bigint {
  return (BigInt(bytes.readUInt16LE(offset + 8)) << 64n) | bytes.readBigUInt64LE(offset);
}

function memoryOperand(random: Random, opcode: number): bigint {
  const byRow = [() => random.float(32), () => random.integer(32), () => random.float(64), () => random.integer(16)];
  if (opcode === 0xdb28) return extended(random);
  if (opcode === 0xdf28) return random.integer(64);
  if (opcode === 0xdf20) return (random.bits(1) << 79n) | BigInt(`0x${random.integer(59)}`);
  return byRow[(opcode >> 9) & 3]();
}

/** Trials in every rounding mode and precision, some with unmasked exceptions, empty registers or a full stack. */
export function drawTrials(opcode: number, count: number): Buffer[] {
  const random = new Random(`${opcode}${process.env.DIFFERENTIAL_SEED ?? ""}`);
  return Array.from({ length: count }, () => {
    const trial = Buffer.alloc(TRIAL.size);
    const image = trial.subarray(TRIAL.image);
    const masks = random.below(6) ? 0x3f : random.below(0x40);
    const top = random.below(8);
    const tags = random.pick([0xc000, 0xc000, 0xc000, 0xc000, 0xc000, 0xc000, 0, random.below(0x10000)]);
    trial.writeUInt16BE(opcode, TRIAL.opcode);
    trial.writeUInt32LE(random.u32() & 0x8d5, TRIAL.eflags);
    image.writeUInt16LE((random.pick([3, random.below(16)]) << 8) | masks, IMAGE.control);
    image.writeUInt16LE((top << 11) | (random.u32() & (0x4700 | (random.below(4) ? 0 : masks))), IMAGE.status);
    image.writeUInt16LE(((tags * 0x10001) >>> (16 - 2 * top)) & 0xffff, IMAGE.tags);
    const first = extended(random);
    for (let index = 0; index < 8; index++) {
      const used = index < 2 || index === (opcode & 7);
      write80(
        image,
        IMAGE.registers + 10 * index,
        index === 0 ? first : used ? extended(random, first) : BigInt(index),
      );
    }
    if (opcode === 0xd920 || opcode === 0xdd20)
      for (let at = TRIAL.memory; at < TRIAL.size; at++) trial[at] = random.u32();
    else write80(trial, TRIAL.memory, memoryOperand(random, opcode));
    return trial;
  });
}

export function describeTrial(trial: Buffer | string): string {
  if (typeof trial === "string") return trial;
  const word = (offset: number) => trial.readUInt16LE(offset).toString(16).padStart(4, "0");
  const number = (offset: number) =>
    `${word(offset + 8)}:${trial.readBigUInt64LE(offset).toString(16).padStart(16, "0")}`;
  const shown = new Set([0, 1, trial[1] & 7, 7]);
  return [
    ...["control", "status", "tags"].map((field) => `${field} ${word(TRIAL.image + IMAGE[field])}`),
    `eflags ${word(TRIAL.eflags)}`,
    ...[...shown].map((index) => `st${index} ${number(TRIAL.image + IMAGE.registers + 10 * index)}`),
    `memory ${number(TRIAL.memory)}`,
  ].join(" ");
}

/** The first trial on which two sets of outcomes differ, in words. */
export function firstDifference(
  trials: Buffer[],
  expected: (index: number) => Buffer | string,
  run: (trial: Buffer) => Buffer | string,
  agree = (wanted: Buffer, got: Buffer, _trial: Buffer) => wanted.equals(got),
): string[] {
  for (const [index, trial] of trials.entries()) {
    const [wanted, got] = [expected(index), run(trial)];
    if (typeof wanted === "string" || typeof got === "string" ? wanted === got : agree(wanted, got, trial)) continue;
    const [given, right, wrong] = [trial, wanted, got].map(describeTrial);
    return [`${trial.toString("hex", 0, 2)}\n given ${given}\n right ${right}\n wrong ${wrong}`];
  }
  return [];
}
