import { describe, expect, test } from "vitest";
import { Cpu } from "../../../src/cpu/cpu.js";
import { ADDRESS_LIMIT, PAGE_SIZE, WIDE_ADDRESS_LIMIT } from "../../../src/cpu/layout.js";
import * as m68k from "../../../src/cpu/m68k/index.js";
import { createMemory } from "../../../src/cpu/memory/create.js";
import { EXECUTE, READ, WRITE } from "../../../src/cpu/memory.js";
import * as mips from "../../../src/cpu/mips/index.js";
import { exploreForms } from "../../../src/cpu/translator/forms/explore.js";
import * as x86 from "../../../src/cpu/x86/index.js";
import { XMM_AREA } from "../../../src/cpu/x86/layout.js";
import { Random } from "../support/random.js";

const CODE_END = 0x7654_3000;
const SAMPLES_OF_A_HANDLER = 6;

function x86Context(wide = false) {
  const context = x86.createContext(undefined, wide);
  for (let segment = 0; segment < 6; segment++) {
    x86.setSegment(
      context,
      segment,
      0x2b,
      segment < x86.FS ? 0 : 0x1230,
      0,
      2 ** 32 - 1,
      segment === x86.CS ? READ : READ | WRITE,
      wide && segment === x86.CS ? 64 : 32,
    );
  }
  return context;
}

function x86Registers(context, random) {
  for (let index = 0; index < 8; index++) x86.setRegister(context, index, word(random));
  for (let at = XMM_AREA / 4; at < XMM_AREA / 4 + 32; at++) context.words[at] = word(random);
  x86.setEflags(context, random.u32() & 0xcd5);
}

function x86WideRegisters(context, random) {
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

/** Each form, with the tests on the way to it. */
function* leaves(tree, path = []) {
  if (tree?.question) {
    for (const [index, branch] of tree.branches.entries()) {
      yield* leaves(branch, [...path, { ...tree.question.place, values: tree.question.answers[index] }]);
    }
  } else if (tree) yield { form: tree, path };
}

/** Bits are often repeated, so that fields name the same register. */
function instructionOf({ form, path }, littleEndian, random) {
  const bytes = Uint8Array.from({ length: 24 }, () =>
    random.pick([random.below(256), random.below(256), 0, 0xff, 0x24]),
  );
  const data = new DataView(bytes.buffer);
  for (const { offset, shift, width, values } of path) {
    const others = data.getUint32(offset, littleEndian) & ~((2 ** width - 1) << shift);
    data.setUint32(offset, others | (random.pick(values) << shift), littleEndian);
  }
  return bytes.subarray(0, form.length);
}

/** All memory can be used, and holds what its addresses hash to. */
function createMachine(frontEnd, context, tier) {
  const memory = createMemory(frontEnd);
  const cpu = new Cpu(frontEnd, memory, { tier, exact: true });
  const touched = [];
  const limit = frontEnd.wide ? WIDE_ADDRESS_LIMIT : ADDRESS_LIMIT;
  memory.protect(0, limit, READ | WRITE);
  memory.discard(0, limit, true);
  memory.protect(CODE_END - PAGE_SIZE, PAGE_SIZE, READ | WRITE | EXECUTE);
  memory.pager = (address, page) => {
    const words = new Int32Array(page.buffer, page.byteOffset, PAGE_SIZE / 4);
    for (let index = 0; index < words.length; index++) words[index] = Math.imul(address + index, 0x9e3779b1);
    return touched.push(address) > 0;
  };
  memory.read8(CODE_END - 1);
  touched.length = 0;

  // At the end of its page, the instruction is a block by itself.
  return (bytes, setRegisters) => {
    memory.write(CODE_END - bytes.length, bytes);
    setRegisters(context);
    context.pc = CODE_END - bytes.length;
    const { kind, code, address } = cpu.run(context, 1);
    const pages = touched.splice(0).sort();
    const contents = Buffer.concat(pages.map((page) => memory.force(page, PAGE_SIZE, READ)));
    for (const page of pages) memory.discard(page, PAGE_SIZE, true);
    return { contents, summary: [kind, code, address, cpu.remaining, ...pages, ...context.words].join() };
  };
}

describe.each([
  ["x86", x86.x86, x86Context, x86Registers],
  ["x86-64", x86.x86Wide, () => x86Context(true), x86WideRegisters],
  ["mips", mips.mipsFrontEnd(false), () => mips.createContext(undefined), mipsRegisters],
  ["mipsel", mips.mipsFrontEnd(true), () => mips.createContext(undefined), mipsRegisters],
  ["m68k", m68k.m68k, () => m68k.createContext(undefined), m68kRegisters],
])("%s", (name, frontEnd, createContext, randomise) => {
  test("every handler does what the careful interpreter does", () => {
    const random = new Random(name);
    const byHandler = new Map();
    for (const leaf of leaves(exploreForms(frontEnd))) {
      if (!byHandler.has(leaf.form.handlerKey)) byHandler.set(leaf.form.handlerKey, []);
      byHandler.get(leaf.form.handlerKey).push(leaf);
    }
    expect(byHandler.size).toBeGreaterThan(200);

    const machines = ["careful", "interpret"].map((tier) => createMachine(frontEnd, createContext(), tier));
    const differing = [];
    for (const forms of byHandler.values()) {
      for (let sample = 0; sample < SAMPLES_OF_A_HANDLER; sample++) {
        const bytes = instructionOf(random.pick(forms), frontEnd.littleEndian, random);
        const seed = String(random.u32());
        const [expected, actual] = machines.map((run) => run(bytes, (context) => randomise(context, new Random(seed))));
        if (actual.summary === expected.summary && actual.contents.equals(expected.contents)) continue;
        differing.push(Buffer.from(bytes).toString("hex"));
      }
    }
    expect(differing).toEqual([]);
  });
});
