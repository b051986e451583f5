import { closeSync, mkdirSync, mkdtempSync, openSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import type { Context } from "../../../src/cpu/base/context.js";
import { PAGE_SIZE } from "../../../src/cpu/base/layout.js";
import { Cpu } from "../../../src/cpu/cpu.js";
import type { FrontEnd } from "../../../src/cpu/ir/front-end.js";
import { createMemory } from "../../../src/cpu/memory/create.js";
import { EXECUTE, READ, WRITE } from "../../../src/cpu/memory/guest-memory.js";
import { ElfFile, SegmentFlag } from "../../../src/elf/index.js";
import { execute, qemu } from "../../support/commands.js";
import { bareFlags, compile } from "../../support/compile.js";
import { Random } from "./random.js";
import { hex, type Input, RECORD_ADDRESS, type RecordLayout, type Values } from "./record.js";

export const TIERS = ["slow-path", "interpret", "compile"] as const;

/** The part of the harness that knows an architecture. */
export interface Target {
  /** As in `qemu-ARCH`. */
  arch: string;
  /** The judge is this machine's processor in place of qemu. On any host but x86-64 Linux, the tests are skipped. */
  native?: boolean;
  layout: RecordLayout;
  frontEnd: FrontEnd;
  createContext(): Context;
  /**
   * Assembly for this loop, whose system calls must be exactly these, with their results unused:
   *
   *     _start: read(0, record, record_size); load the registers; jump to cases[first word of record]
   *     done:   store the registers; write(1, record, record_size); jump to _start
   *     finish: exit(0)
   *
   * The harness defines `record`, `record_size`, `record_NAME` for each field, the table `cases`, and `stack_top`.
   * There is no stack until the driver sets one.
   */
  driver: string;
  /** Assembly that follows each case: a jump to `done` that changes no field. */
  leave: string;
  mode?: number;
  compilerFlags?: string[];
  qemuFlags?: string[];
}

/** Bits to leave out of the comparison, by field; `true` is all of them. */
export type Masks = Record<string, number | bigint | boolean>;

export interface Case {
  /** One instruction or several. Numeric labels are safe to use. */
  asm: string;
  inputs?: Record<string, Input>;
  ignore?: Masks | ((inputs: Values, expected: Values) => Masks);
  /** Inputs that fail this are drawn again; use it to avoid traps, which would end the program. */
  where?: (inputs: Values) => boolean;
  samples?: number;
}

interface Sample {
  testCase: Case;
  input: Buffer;
}

export const IS_X86_64 = process.arch === "x64" && process.platform === "linux";

const BUDGET = 1_000_000;
const MOST_REPORTED = 12;

/** Declares a test for each tier: every case must leave the record as its judge does. */
export function differential(title: string, target: Target, list: readonly (Case | string)[], samples = 40) {
  const cases = list.map((entry) => (typeof entry === "string" ? { asm: entry } : entry));
  const judge = target.native ? "this processor" : `qemu-${target.arch}`;
  describe.skipIf(target.native && !IS_X86_64)(`${title} against ${judge}`, () => {
    let reference: ReturnType<typeof runReference>;
    beforeAll(() => {
      reference = runReference(target, cases, samples);
    });

    test.each(TIERS)(`${cases.length} cases, %s`, (tier) => {
      const run = load(target, reference.program, tier);
      const failures = new Map<Case, string>();
      for (const { testCase, input, output } of reference.results) {
        if (failures.has(testCase)) continue;
        const actual = run(input);
        const problem = typeof actual === "string" ? actual : compare(target.layout, testCase, input, output, actual);
        if (problem) failures.set(testCase, `${testCase.asm}\n  ${problem}\n  given ${show(target.layout, input)}`);
      }
      expect(failures.size, [...failures.values()].slice(0, MOST_REPORTED).join("\n\n")).toBe(0);
    });
  });
}

function runReference(target: Target, cases: Case[], count: number) {
  const { arch, layout } = target;
  const samples = cases.flatMap((testCase, number) => draw(layout, testCase, number, testCase.samples ?? count));
  mkdirSync(".cache", { recursive: true });
  const folder = mkdtempSync(".cache/differential-");
  try {
    writeFileSync(join(folder, "cases.s"), source(target, cases));
    const placement = `-Wl,--section-start=.record=0x${RECORD_ADDRESS.toString(16)}`;
    const flags = [...bareFlags(arch, "_start"), placement, ...(target.compilerFlags ?? [])];
    const program = compile(arch, join(folder, "cases.s"), flags);

    // A file, because a pipe could deliver part of a record.
    writeFileSync(
      join(folder, "in"),
      Buffer.concat([...samples.map(({ input }) => input), layout.encode(cases.length)]),
    );
    const stdin = openSync(join(folder, "in"), "r");
    const options = { stdio: [stdin], cwd: folder };
    const { status, bytes, stderr } = target.native
      ? execute(program, [], options)
      : qemu(arch, [...(target.qemuFlags ?? []), program], options);
    closeSync(stdin);

    const stuck = samples[Math.floor(bytes.length / layout.size)];
    if (stuck) {
      throw new Error(
        `the judge ended with ${status} in ${stuck.testCase.asm}\n  given ${show(layout, stuck.input)}\n${stderr}`,
      );
    }
    const outputAt = (index: number) => bytes.subarray(index * layout.size, (index + 1) * layout.size);
    return { program, results: samples.map((sample, index) => ({ ...sample, output: outputAt(index) })) };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** Seeded by the case's own text, so that adding a case changes no other's inputs. */
function draw(layout: RecordLayout, testCase: Case, number: number, count: number): Sample[] {
  const random = new Random(testCase.asm + (process.env.DIFFERENTIAL_SEED ?? ""));
  const samples: Sample[] = [];
  for (let tries = 0; samples.length < count; tries++) {
    if (tries > 1000 * count) throw new Error(`too few inputs suit ${testCase.asm}`);
    const values = layout.generate(random, testCase.inputs);
    if (testCase.where?.(values) ?? true) samples.push({ testCase, input: layout.encode(number, values) });
  }
  return samples;
}

function source({ layout, driver, leave }: Target, cases: Case[]): string {
  return [
    '.section .note.GNU-stack, ""',
    '.section .record, "aw"',
    `record: .space ${layout.size}`,
    `record_size = ${layout.size}`,
    ...[...layout.offsets].map(([name, offset]) => `record_${name} = record + ${offset}`),
    ".balign 16",
    `cases: .long ${cases.map((_, number) => `case_${number}`).join(", ")}, finish`,
    ".balign 16\n.space 4096\nstack_top: .space 256",
    ".text\n.globl _start",
    driver,
    ...cases.map(({ asm }, number) => `case_${number}:\n${asm}\n${leave}`),
    "",
  ].join("\n");
}

/** Loads the program on our CPU. The function returned takes a record through it, or says what stopped it. */
function load(target: Target, program: string, tier: (typeof TIERS)[number]) {
  const file = readFileSync(program);
  const elf = new ElfFile(file);
  const memory = createMemory(target.frontEnd);
  for (const { address, offset, fileSize, memorySize, flags } of elf.loadableSegments()) {
    const lead = address % PAGE_SIZE;
    memory.protect(address - lead, lead + memorySize, READ | EXECUTE | (flags & SegmentFlag.write ? WRITE : 0));
    memory.force(address, fileSize, WRITE).set(file.subarray(offset, offset + fileSize));
  }
  const cpu = new Cpu(target.frontEnd, memory, { tier });
  if (target.mode !== undefined) cpu.mode = target.mode;
  const context = target.createContext();

  const runToSystemCall = () => {
    const { kind, code, address } = cpu.run(context, BUDGET);
    if (kind === "syscall") return undefined;
    return `trap "${kind}" (code ${code}, address 0x${address.toString(16)}) at 0x${context.pc.toString(16)} of ${program}`;
  };
  return (input: Buffer): Uint8Array | string => {
    context.pc = elf.header.entry;
    const early = runToSystemCall();
    memory.write(RECORD_ADDRESS, input);
    return early ?? runToSystemCall() ?? memory.range(RECORD_ADDRESS, input.length, READ);
  };
}

function compare(layout: RecordLayout, { ignore = {} }: Case, input: Buffer, output: Buffer, ours: Uint8Array): string {
  if (output.equals(ours)) return "";
  const expected = layout.decode(output);
  const actual = layout.decode(ours);
  const masks = typeof ignore === "function" ? ignore(layout.decode(input), expected) : ignore;
  layout.requireFields(masks);
  return layout.fields
    .filter(({ name }) => masks[name] !== true && (expected[name] ^ actual[name]) & ~BigInt(masks[name] ?? 0))
    .map(({ name, size }) => `${name}: expected ${hex(expected[name], size)}, ours ${hex(actual[name], size)}`)
    .join("\n  ");
}

function show(layout: RecordLayout, record: Buffer): string {
  const values = layout.decode(record);
  return layout.fields.map(({ name, size }) => `${name}=${hex(values[name], size)}`).join(" ");
}
