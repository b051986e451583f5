import { cpus } from "node:os";
import { beforeAll, describe, expect, test } from "vitest";
import { execute } from "../../../support/commands.js";
import { compile } from "../../../support/compile.js";
import { createMachine, drawTrials, firstDifference, IMAGE, OPCODES, read80, TRIAL, write80 } from "./machine.js";

const STATUS = TRIAL.image + IMAGE.status;
const register = (index: number) => TRIAL.image + IMAGE.registers + 10 * index;

const TRANSCENDENTAL = [0xd9f0, 0xd9f1, 0xd9f2, 0xd9f3, 0xd9f9, 0xd9fb, 0xd9fe, 0xd9ff];
const STORES_ENVIRONMENT = [0xd930, 0xdd30];

const SAMPLES = Number(process.env.FLOAT_SAMPLES ?? 1);
/** Forms that differ only in their register number share their samples. */
const sampleCount = (opcode: number) => SAMPLES * ((opcode & 0xc0) === 0 || opcode >> 5 === 0xd9e0 >> 5 ? 400 : 50);

/** Clears what differs between makers, or between 32-bit and 64-bit programs. */
function comparable(outcome: Buffer): Buffer {
  const copy = Buffer.from(outcome);
  copy.fill(0, TRIAL.image + IMAGE.pointers, TRIAL.image + IMAGE.registers);
  if (STORES_ENVIRONMENT.includes(copy.readUInt16BE())) {
    copy.fill(0, TRIAL.memory + IMAGE.pointers, TRIAL.memory + IMAGE.registers);
  }
  return copy;
}

/** Hardware is within one unit in the last place, so that much is allowed, with the flags that depend on it. */
function agreeRoughly(hardware: Buffer, ours: Buffer): boolean {
  const [wanted, got] = [comparable(hardware), comparable(ours)];
  const rank = (bits: bigint) => ((bits >> 64n) << 63n) | BigInt.asUintN(63, bits);
  for (const offset of [register(0), register(1)]) {
    const distance = rank(read80(wanted, offset)) - rank(read80(got, offset));
    if (distance * distance <= 1n) write80(got, offset, read80(wanted, offset));
  }
  for (const outcome of [wanted, got]) outcome.writeUInt16LE(outcome.readUInt16LE(STATUS) & ~0x200, STATUS);
  return wanted.equals(got);
}

// Where the manuals leave flags or results open, we follow AMD.
describe.runIf(cpus()[0]?.model.includes("AMD"))("the x87 against this machine's own", () => {
  let references: { opcode: number; trials: Buffer[]; outcome: (index: number) => Buffer | string }[];
  beforeAll(() => {
    const oracle = compile("x86_64", "test/cpu/x86/x87/programs/x87-oracle.c", ["-O2"]);
    const drawn = OPCODES.map((opcode) => drawTrials(opcode, sampleCount(opcode)));
    const { bytes } = execute(oracle, [], { input: Buffer.concat(drawn.flat()) });
    let position = 0;
    references = drawn.map((trials) => {
      const outcomes = trials.map(() => bytes.subarray(position * TRIAL.size, ++position * TRIAL.size));
      const outcome = (index: number) => (outcomes[index][2] ? "illegal" : outcomes[index]);
      return { opcode: trials[0].readUInt16BE(), trials, outcome };
    });
  });

  test.each(["interpret", "compile"] as const)("every opcode, %s", (tier) => {
    const run = createMachine(tier);
    const agree = (hardware: Buffer, ours: Buffer) => comparable(hardware).equals(comparable(ours));
    const differences = references.flatMap(({ opcode, trials, outcome }) =>
      firstDifference(trials, outcome, run, TRANSCENDENTAL.includes(opcode) ? agreeRoughly : agree),
    );
    expect(differences.length, `\n${differences.join("\n")}`).toBe(0);
  });
});
