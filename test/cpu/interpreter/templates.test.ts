import { describe, expect, test } from "vitest";
import { ADDRESS_LIMIT, ADDRESS_LIMIT_64, PAGE_SIZE } from "../../../src/cpu/base/layout.js";
import { Fault } from "../../../src/cpu/base/trap.js";
import { Cpu } from "../../../src/cpu/cpu.js";
import { generateTemplates } from "../../../src/cpu/interpreter/templates/generate.js";
import { findSuperinstructions } from "../../../src/cpu/interpreter/templates/superinstructions.js";
import { hostFunctions } from "../../../src/cpu/ir/host-function.js";
import * as m68k from "../../../src/cpu/m68k/index.js";
import { createMemory } from "../../../src/cpu/memory/create.js";
import { EXECUTE, READ, WRITE } from "../../../src/cpu/memory/guest-memory.js";
import * as mips from "../../../src/cpu/mips/index.js";
import * as x86 from "../../../src/cpu/x86/index.js";
import { XMM_AREA } from "../../../src/cpu/x86/layout.js";
import { Random } from "../support/random.js";

const CODE_END = 0x7654_3000;
const SAMPLES_OF_A_HANDLER = 6;

function x86Context(is64Bit = false) {
  const context = x86.createContext(undefined, is64Bit);
  for (let segment = 0; segment < 6; segment++) {
    x86.setSegment(
      context,
      segment,
      0x2b,
      segment < x86.FS ? 0 : 0x1230,
      0,
      2 ** 32 - 1,
      segment === x86.CS ? READ : READ | WRITE,
      is64Bit && segment === x86.CS ? 64 : 32,
    );
  }
  return context;
}

function x86Registers(context, random) {
  for (let index = 0; index < 8; index++) x86.setRegister(context, index, word(random));
  for (let at = XMM_AREA / 4; at < XMM_AREA / 4 + 32; at++) context.words[at] = word(random);
  x86.setEflags(context, random.u32() & 0xcd5);
}

function x86_64Registers(context, random) {
  x86Registers(context, random);
  for (let at = XMM_AREA / 4 + 32; at < XMM_AREA / 4 + 64; at++) context.words[at] = word(random);
  for (let index = 0; index < 16; index++) {
    const upper = random.pick([0n, random.bits(10), random.bits(10), random.integer()]);
    x86.setRegister64(context, index, (upper << 32n) | BigInt(word(random) >>> 0));
  }
}

function mipsRegisters(context, random) {
  for (let index = 0; index < 32; index++) mips.setRegister(context, index, word(random));
}

function m68kRegisters(context, random) {
  for (let index = 0; index < 16; index++) context.words[m68k.REGISTERS[index].offset / 4] = word(random);
  m68k.setCcr(context, random.below(32));
}

const word = (random) => random.pick([random.u32(), random.u32() & ~15, random.below(4), Number(random.integer()) | 0]);

/** Each template, with the tests on the way to it. */
function* leaves(tree, path = []) {
  if (tree?.decision) {
    for (const [index, branch] of tree.branches.entries()) {
      yield* leaves(branch, [...path, { ...tree.decision.place, values: tree.decision.choices[index] }]);
    }
  } else if (tree) yield { template: tree, path };
}

/** Bits are often repeated, so that fields name the same register. */
function instructionOf({ template, path }, littleEndian, random) {
  const bytes = Uint8Array.from({ length: 24 }, () =>
    random.pick([random.below(256), random.below(256), 0, 0xff, 0x24]),
  );
  const data = new DataView(bytes.buffer);
  for (const { offset, shift, width, values } of path) {
    const others = data.getUint32(offset, littleEndian) & ~((2 ** width - 1) << shift);
    data.setUint32(offset, others | (random.pick(values) << shift), littleEndian);
  }
  return bytes.subarray(0, template.length);
}

/** All memory can be used, and holds what its addresses hash to. */
function createMachine(frontEnd, context, tier) {
  const memory = createMemory(frontEnd);
  const cpu = new Cpu(frontEnd, memory, { tier, exact: true });
  const touched = [];
  let beyond;
  const limit = frontEnd.is64Bit ? ADDRESS_LIMIT_64 : ADDRESS_LIMIT;
  memory.protect(0, limit, READ | WRITE);
  memory.discard(0, limit, true);
  memory.protect(CODE_END - PAGE_SIZE, PAGE_SIZE, READ | WRITE | EXECUTE);
  memory.pager = (address, page) => {
    const words = new Int32Array(page.buffer, page.byteOffset, PAGE_SIZE / 4);
    for (let index = 0; index < words.length; index++) words[index] = Math.imul(address + index, 0x9e3779b1);
    if (address === CODE_END) page.set(beyond);
    return touched.push(address) > 0;
  };
  memory.read8(CODE_END - 1);
  touched.length = 0;

  // At the end of its page, the code is a block by itself. So is an instruction with an `overhang` into the next.
  return (bytes, setRegisters, run, overhang = 0) => {
    const split = bytes.length - overhang;
    memory.write(CODE_END - split, bytes.subarray(0, split));
    beyond = bytes.subarray(split);
    memory.protect(CODE_END, PAGE_SIZE, overhang ? READ | EXECUTE : READ | WRITE);
    setRegisters(context);
    context.pc = CODE_END - split;
    const { kind, code, address } = run(cpu, context);
    const pages = touched.splice(0).sort();
    const contents = Buffer.concat(pages.map((page) => memory.force(page, PAGE_SIZE, READ)));
    for (const page of pages) memory.discard(page, PAGE_SIZE, true);
    return { contents, summary: [kind, code, address, cpu.remaining, ...pages, ...context.words].join() };
  };
}

describe.each([
  ["x86", x86.x86, x86Context, x86Registers],
  ["x86-64", x86.x86_64, () => x86Context(true), x86_64Registers],
  ["mips", mips.mipsFrontEnd(false), () => mips.createContext(undefined), mipsRegisters],
  ["mipsel", mips.mipsFrontEnd(true), () => mips.createContext(undefined), mipsRegisters],
  ["m68k", m68k.m68k, () => m68k.createContext(undefined), m68kRegisters],
])("%s", (name, frontEnd, createContext, randomise) => {
  const tree = generateTemplates(frontEnd);
  const byHandler = new Map();
  for (const leaf of leaves(tree)) {
    if (!byHandler.has(leaf.template.handlerKey)) byHandler.set(leaf.template.handlerKey, []);
    byHandler.get(leaf.template.handlerKey).push(leaf);
  }

  /** Each case is the keys of some handlers in a row. Gives the code for which the two interpreters disagree. */
  function differing(cases, samples, run) {
    const random = new Random(name);
    const machines = ["slow-path", "interpret"].map((tier) => createMachine(frontEnd, createContext(), tier));
    const found = [];
    for (const keys of cases) {
      for (let sample = 0; sample < samples; sample++) {
        const templates = keys.map((key) => random.pick(byHandler.get(key)));
        const bytes = Buffer.concat(
          templates.map((template) => instructionOf(template, frontEnd.littleEndian, random)),
        );
        const seed = String(random.u32());
        const [expected, actual] = machines.map((machine) =>
          machine(bytes, (context) => randomise(context, new Random(seed)), ...run(keys, bytes)),
        );
        if (actual.summary !== expected.summary || !actual.contents.equals(expected.contents))
          found.push(bytes.toString("hex"));
      }
    }
    return found;
  }
  const singles = [...byHandler.keys()].map((key) => [key]);
  const whole = (keys) => [(cpu, context) => cpu.run(context, keys.length)];

  test("every handler does what the slow path does", () => {
    expect(singles.length).toBeGreaterThan(200);
    expect(differing(singles, SAMPLES_OF_A_HANDLER, whole)).toEqual([]);
  });

  test("every handler does the same as a single step", () => {
    expect(differing(singles, 1, () => [(cpu, context) => cpu.step(context) ?? {}])).toEqual([]);
  });

  test("every handler does the same when its instruction crosses into a page that is not loaded yet", () => {
    expect(
      differing(singles, 1, (keys, { length }) => [...whole(keys), (length >> 1) & -(frontEnd.alignment ?? 1)]),
    ).toEqual([]);
  });

  test.runIf(frontEnd.superinstructions)("and so does every superinstruction", () => {
    const members = new Map();
    for (const { head, next, handlerKey } of findSuperinstructions(tree, frontEnd))
      members.set(handlerKey, [...(members.get(head) ?? [head]), next]);
    expect(members.size).toBeGreaterThan(40);
    expect(differing(members.values(), 4 * SAMPLES_OF_A_HANDLER, whole)).toEqual([]);
  });

  test("describing instructions makes no host function, which cached code could then not find", () => {
    const random = new Random(name);
    const machine = createMachine(frontEnd, createContext(), "slow-path");
    const before = hostFunctions.length;
    for (let sample = 0; sample < 3000; sample++) {
      const bytes = Uint8Array.from({ length: 16 }, () => random.below(256));
      // Those of the floating-point units are made from tables.
      if (sample % 2) bytes.set(random.pick([[0xf2, 0], [0xd8 + random.below(8)], [0x0f]]));
      try {
        machine(
          bytes,
          (context) => randomise(context, random),
          (cpu, context) => cpu.slowPath.encodeOnce(context.pc),
        );
      } catch (thrown) {
        if (!(thrown instanceof Fault)) throw thrown;
      }
    }
    expect(hostFunctions).toHaveLength(before);
  });
});
