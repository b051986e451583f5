// A toy CPU, both as a front end and as a plain evaluator, for testing the translator on arbitrary control flow.
import { Context } from "../../../src/cpu/context.js";
import { Cpu } from "../../../src/cpu/cpu.js";
import { FlatMemory } from "../../../src/cpu/memory/flat.js";
import { EXECUTE, READ, WRITE } from "../../../src/cpu/memory.js";
import { field } from "../../../src/cpu/translator/code-reader.js";
import { hostFunction, register } from "../../../src/cpu/translator/front-end.js";
import { I32 } from "../../../src/cpu/translator/values.js";

export const CODE = 0x10000;
export const DATA = 0x20000;
export const DATA_SIZE = 0x3000;
const STACK = 0x40000;
const STACK_SIZE = 0x100000;
export const REGISTER_COUNT = 6;
const SP = REGISTER_COUNT;
const FLAG = SP + 1;

export const OPS = [
  ..."add mix move point load store compare addFlag host".split(" "),
  ..."branch jump switch call callComputed return syscall".split(" "),
];
export const at = (index) => CODE + 4 * index;
export const encode = ({ op, a = 0, b = 0, n = 0 }) => OPS.indexOf(op) | (a << 8) | (b << 12) | (n << 16);
const decode = (word) => ({ op: OPS[word & 0xff], a: (word >> 8) & 7, b: (word >> 12) & 7, n: word >>> 16 });

const registers = Array.from({ length: FLAG + 1 }, (_, index) => register(I32, 4 + 4 * index, index === FLAG));
const scramble = hostFunction(({ context: { words } }, a) => {
  words[1 + a] = Math.imul(words[1 + a], 3) + words[1 + FLAG];
  return 0;
});

const frontEnd = {
  littleEndian: true,
  stateSize: 48,
  frequencyOf: (code, pc) => (code.bits(pc, field(4, 0, 8)) % 3 ? "frequent" : "common"),
  begin: (builder) => (pc) => {
    const { code } = builder;
    const op = OPS[code.bits(pc, field(4, 0, 8))];
    const [a, b] = [8, 12].map((shift) => code.register(pc, field(4, shift, 3), registers));
    const n = code.unsigned(pc, field(4, 16, 16));
    const target = n.shl(2).add(CODE);
    const get = (name) => builder.get(registers[name] ?? name);
    const set = (name, value) => builder.set(registers[name] ?? name, value);
    const computed = () => get(a).and(7).shl(2).add(target);
    const call = (target) => {
      set(SP, get(SP).sub(4));
      builder.store32(get(SP), builder.at(pc + 4));
      builder.call(target, pc + 4);
    };
    const meanings = {
      add: () => set(a, get(b).add(n.sub(32))),
      mix: () => set(a, get(a).rotl(5).xor(get(b)).add(n)),
      move: () => set(a, get(b)),
      point: () => set(a, get(b).and(0x1fff).add(DATA)),
      load: () => set(a, builder.load32(get(b).add(n))),
      store: () => builder.store32(get(b).add(n), get(a)),
      compare: () => set(FLAG, get(a).xor(get(b)).popcnt().and(1)),
      addFlag: () => set(a, get(a).add(get(FLAG))),
      host: () => builder.callHost(scramble, code.unsigned(pc, field(4, 8, 3))),
      branch: () => builder.branchIf(get(FLAG), target),
      jump: () => builder.jump(target),
      switch: () => builder.jump(computed()),
      call: () => call(target),
      callComputed: () => call(computed()),
      return: () => {
        const target = builder.load32(get(SP));
        set(SP, get(SP).add(4));
        builder.return(target);
      },
      syscall: () => builder.trapAfter("syscall", 0, pc + 4),
    };
    if (op) meanings[op]();
    else builder.trap("illegal");
    return pc + 4;
  },
};

/** A program in memory, with writable code and a stack that holds returns to the start. */
export function load(program, options = {}) {
  const memory = new FlatMemory(true);
  memory.protect(CODE, 0x1000, READ | WRITE | EXECUTE);
  memory.protect(DATA, DATA_SIZE, READ | WRITE);
  memory.protect(STACK, STACK_SIZE, READ | WRITE);
  program.forEach((instruction, index) => {
    memory.write32(at(index), encode(instruction));
  });
  const context = new Context(frontEnd.stateSize, undefined);
  context.pc = CODE;
  context.words[1 + SP] = STACK + STACK_SIZE - 0x4000;
  for (let offset = 4; offset <= 0x4000; offset += 4) memory.write32(STACK + STACK_SIZE - offset, CODE);
  for (let index = 0; index < REGISTER_COUNT; index++) context.words[1 + index] = DATA + 0xff0 + 5 * index;
  return { memory, context, cpu: new Cpu(frontEnd, memory, options) };
}

/** Runs one instruction without the translator. Returns the kind of its trap, if any. */
export function evaluate({ memory, context }) {
  const r = context.words.subarray(1);
  let next = context.pc + 4;
  const call = (target) => {
    memory.write32((r[SP] - 4) >>> 0, next);
    r[SP] -= 4;
    next = target;
  };
  try {
    memory.check(context.pc, 4, EXECUTE);
    const { op, a, b, n } = decode(memory.read32(context.pc));
    if (op === "add") r[a] = r[b] + n - 32;
    else if (op === "mix") r[a] = (((r[a] << 5) | (r[a] >>> 27)) ^ r[b]) + n;
    else if (op === "move") r[a] = r[b];
    else if (op === "point") r[a] = (r[b] & 0x1fff) + DATA;
    else if (op === "load") r[a] = memory.read32((r[b] + n) >>> 0);
    else if (op === "store") memory.write32((r[b] + n) >>> 0, r[a]);
    else if (op === "compare") r[FLAG] = ((r[a] ^ r[b]) >>> 0).toString(2).replaceAll("0", "").length & 1;
    else if (op === "addFlag") r[a] += r[FLAG];
    else if (op === "host") r[a] = Math.imul(r[a], 3) + r[FLAG];
    else if (op === "branch") next = r[FLAG] ? at(n) : next;
    else if (op === "jump") next = at(n);
    else if (op === "switch") next = at(n + (r[a] & 7));
    else if (op === "call") call(at(n));
    else if (op === "callComputed") call(at(n + (r[a] & 7)));
    else if (op === "return") {
      next = memory.read32(r[SP] >>> 0);
      r[SP] += 4;
    } else if (!op) return "illegal";
    context.pc = next;
    return op === "syscall" ? op : undefined;
  } catch (fault) {
    return fault.kind;
  }
}
