/** Runs random programs in every tier of a CPU, which must all stop at the same places with the same state. */

import { describe, expect, test } from "vitest";
import { HOT_THRESHOLD } from "../../../src/cpu/base/layout.js";
import { Cpu, createMemory, EXECUTE, normalisedState, PAGE_SIZE, PAUSE, READ, WRITE } from "../../../src/cpu/index.js";
import { Random } from "./random.js";

type Bytes = number[];
/** Its length must not depend on the addresses. */
type Jump = (from: number, to: number) => Bytes;

/** How to write programs for a CPU. Only `loop` changes the loop counter, and nothing leaves the stack unbalanced. */
export interface InstructionSet {
  readonly frontEnd;
  /** The address of DATA_SIZE writable bytes. A read-only page follows them, and nothing is mapped around the two. */
  readonly data: number;
  /** With random registers, and pointers into the data. */
  createContext(random: Random, stack: number);
  getFlags(context): number;
  setFlags(context, flags: number): void;
  /** One that does not branch. */
  instruction(random: Random): Bytes;
  /** Makes a pointer register point into the data, at a place that depends on another register. */
  repoint(random: Random): Bytes;
  branch(random: Random): Jump;
  call(random: Random): Jump;
  loop(random: Random, count: number): { start: Bytes; end: Jump };
  readonly prologue: Bytes;
  readonly epilogue: Bytes;
  readonly syscall: Bytes;
}

export const DATA_SIZE = 2 * PAGE_SIZE;

/** More can be asked for, to search further than there is time for on every change. */
const PROGRAMS = Number(process.env.RANDOM_PROGRAMS ?? 8);
const FUNCTIONS = 3;
const ROUNDS = 40;
const MAX_STOPS = 500;
const CODE = 0x100000;
const PROGRAM_SIZE = 0x4000;
const STACK = 0x80000;
/** Low enough that code moves from the interpreter to the compiler in the middle of a program. */
const HOT_RUNS = 8;

/** Functions call only earlier ones, and loops are counted, so a program ends. */
function generate(set: InstructionSet, random: Random, origin: number) {
  const functions = [];
  /** Where to go on after a fault, by the address of the instruction. */
  const following = new Map();

  const loop = (at, count, depth) => {
    const { start, end } = set.loop(random, count);
    const top = at + start.length;
    const body = block(top, depth);
    return [...start, ...body, ...end(top + body.length, top)];
  };
  const statement = (at, depth) => {
    const choice = random.below(depth > 0 ? 24 : 18);
    if (choice < 15) {
      const bytes = set.instruction(random);
      following.set(at, at + bytes.length);
      return bytes;
    }
    if (choice === 15) return set.repoint(random);
    if (choice === 16) return random.below(3) ? [] : set.syscall;
    if (choice < 19) return functions.length > 0 ? set.call(random)(at, random.pick(functions)) : [];
    if (choice < 20) return loop(at, 1 + random.below(4), depth - 1);
    const branch = set.branch(random);
    const start = at + branch(at, at).length;
    const skipped = block(start, depth - 1);
    return [...branch(at, start + skipped.length), ...skipped];
  };
  function block(at, depth) {
    const bytes = [];
    for (let left = 2 + random.below(4) + 3 * depth; left > 0; left--)
      bytes.push(...statement(at + bytes.length, depth));
    return bytes;
  }

  const bytes = [];
  while (functions.length < FUNCTIONS) {
    const start = origin + bytes.length;
    bytes.push(...set.prologue, ...block(start + set.prologue.length, functions.length), ...set.epilogue);
    functions.push(start);
  }
  const entry = origin + bytes.length;
  bytes.push(...loop(entry, ROUNDS, 2), ...set.syscall);
  return { origin, entry, end: origin + bytes.length, bytes: Uint8Array.from(bytes), following };
}

/** A CPU that counts how many instructions its front end describes to the slow path and to the compiler. */
function createMachine(set: InstructionSet, tier, exact: boolean) {
  const described = { slowPath: 0, compiler: 0 };
  const begin = (builder) => {
    const describeOne = set.frontEnd.begin(builder);
    return (pc) => {
      described[builder.compiling ? "compiler" : "slowPath"]++;
      return describeOne(pc);
    };
  };
  const memory = createMemory(set.frontEnd);
  const cpu = new Cpu({ ...set.frontEnd, begin }, memory, { tier, exact });
  if (!tier) new Int32Array(memory.wasm.buffer)[HOT_THRESHOLD / 4] = HOT_RUNS;
  memory.protect(CODE, PROGRAMS * PROGRAM_SIZE, READ | WRITE | EXECUTE);
  memory.protect(STACK - PAGE_SIZE, PAGE_SIZE, READ | WRITE);
  memory.protect(set.data, DATA_SIZE, READ | WRITE);
  memory.protect(set.data + DATA_SIZE, PAGE_SIZE, READ);
  return { cpu, memory, described };
}

/** Where a CPU pauses depends on its tier, so its owner goes on as if it had not. */
function runTurn(cpu, context, budget: number) {
  let trap = cpu.run(context, budget);
  while (trap.kind === "budget" && trap.code === PAUSE) trap = cpu.run(context, cpu.remaining);
  return trap;
}

/** What could be seen at each trap, and with `exact` at the end of each turn; and at last the data. */
function trace(set: InstructionSet, { cpu, memory }, program, exact: boolean) {
  const random = new Random(`start ${program.origin}`);
  const context = set.createContext(random, STACK);
  memory.write(program.origin, program.bytes);
  memory.write(
    set.data,
    Uint8Array.from({ length: DATA_SIZE }, () => random.u32()),
  );
  context.pc = program.entry;
  const stops = [];
  while (context.pc !== program.end && stops.length < MAX_STOPS) {
    const { kind, code, address } = runTurn(cpu, context, exact ? 1 + random.below(400) : 1 << 24);
    // Flags that the program would overwrite unread are up to date only at a system call.
    const flags = kind === "syscall" ? set.getFlags(context) : undefined;
    const state = Buffer.from(normalisedState(set.frontEnd, context).buffer).toString("hex");
    stops.push({ kind, code, address, pc: context.pc, left: exact ? cpu.remaining : undefined, flags, state });
    if (kind === "syscall" || kind === "budget") continue;
    set.setFlags(context, random.u32());
    context.pc = program.following.get(context.pc) ?? context.pc;
  }
  return [...stops, { data: Buffer.from(memory.range(set.data, DATA_SIZE, READ)).toString("hex") }];
}

/** `traps` are the kinds that the programs must meet, beside page faults and system calls. */
export function compareTiers(name: string, set: InstructionSet, traps: readonly string[]): void {
  const programs = Array.from({ length: PROGRAMS }, (_, index) =>
    generate(set, new Random(`${name} ${index}`), CODE + index * PROGRAM_SIZE),
  );

  describe.each([false, true])(`random programs for ${name}, counting exactly: %s`, (exact) => {
    const runAll = (tier) => {
      const machine = createMachine(set, tier, exact);
      return { traces: programs.map((program) => trace(set, machine, program, exact)), ...machine.described };
    };
    let slowPath;
    const reference = () => (slowPath ??= runAll("slow-path"));

    test("meet faults, and some run to their end", () => {
      const { traces, compiler } = reference();
      const kinds = new Set(traces.flat().map(({ kind }) => kind));
      expect([...kinds]).toEqual(expect.arrayContaining(["page", "syscall", ...traps]));
      expect(traces.some((stops) => stops.length <= MAX_STOPS)).toBe(true);
      expect(compiler).toBe(0);
    });

    test.each(["interpret", "compile", undefined])("do in tier %s as in the slow path", (tier) => {
      const [expected, actual] = [reference(), runAll(tier)];
      for (const [index, stops] of actual.traces.entries()) {
        const wanted = expected.traces[index];
        const at = stops.findIndex((stop, count) => JSON.stringify(stop) !== JSON.stringify(wanted[count]));
        if (at < 0) continue;
        const { origin, bytes } = programs[index];
        const where = `stop ${at} of ${Buffer.from(bytes).toString("hex")} at 0x${origin.toString(16)}`;
        expect(stops[at], where).toEqual(wanted[at]);
      }
      // The interpreter describes nothing that it has a template for.
      if (tier === "interpret") expect([actual.compiler, actual.slowPath < expected.slowPath]).toEqual([0, true]);
      else expect(actual.compiler).toBeGreaterThan(20 * PROGRAMS);
    });
  });
}
