// A toy CPU, both as a front end and as a plain evaluator, for testing the translator on arbitrary control flow.
import { Context } from "../../../src/cpu/base/context.js";
import { Cpu } from "../../../src/cpu/cpu.js";
import { field } from "../../../src/cpu/ir/code-reader.js";
import { hostFunction } from "../../../src/cpu/ir/host-function.js";
import { register } from "../../../src/cpu/ir/register.js";
import { I32, I64 } from "../../../src/cpu/ir/values.js";
import { createMemory } from "../../../src/cpu/memory/create.js";
import { EXECUTE, READ, WRITE } from "../../../src/cpu/memory/guest-memory.js";

export const DATA_SIZE = 0x3000;
const STACK_SIZE = 0x100000;
export const REGISTER_COUNT = 6;
const SP = REGISTER_COUNT;
export const FLAG = SP + 1;
export const THREAD_MODE = FLAG + 1;
/** The thread mode in which `add` adds one more. */
export const GENEROUS = 0x20;

export const OPS = [
  ..."add mix move point load store compare addFlag host".split(" "),
  ..."branch jump switch call callComputed return syscall changeMode".split(" "),
];
export const encode = ({ op, a = 0, b = 0, n = 0 }) => OPS.indexOf(op) | (a << 8) | (b << 12) | (n << 16);
const decode = (word) => ({ op: OPS[word & 0xff], a: (word >> 8) & 7, b: (word >> 12) & 7, n: word >>> 16 });

const offsetOf = (index) => 8 + 8 * index;
/** A 32-bit toy leaves the upper halves zero. */
export const get = ({ words }, index) => words[3 + 2 * index] * 2 ** 32 + (words[2 + 2 * index] >>> 0);
export function set({ words, is64Bit }, index, value) {
  words[2 + 2 * index] = value;
  if (is64Bit) words[3 + 2 * index] = Math.floor(value / 2 ** 32);
}

const scrambled = (context, a) => (Math.imul(get(context, a), 3) + get(context, FLAG)) >>> 0;
const scramble = hostFunction("toy.scramble", ({ context }, a) => {
  set(context, a, scrambled(context, a));
  return 0;
});

export const TOYS = {
  flat: createToy(false, 0x10000, 0x20000, 0x40000),
  direct: createToy(true, 0x5555_5555_ff80, 0x7fff_f7df_f000, 0x7fff_ffef_f000),
  // Its code, data and stack each straddle a multiple of 4 GiB, and agree in the low halves of their addresses.
  general: createToy(true, 0x5554_ffff_ff80, 0x7abb_ffff_f000, 0x7ffe_fff0_4000),
};

function createFrontEnd(is64Bit, CODE, DATA) {
  const registers = Array.from({ length: FLAG + 1 }, (_, index) =>
    register(is64Bit ? I64 : I32, offsetOf(index), index === FLAG),
  );
  const whole = (value) => (is64Bit ? value.toI64U() : value);
  return {
    littleEndian: true,
    is64Bit,
    stateSize: 80,
    threadMode: offsetOf(THREAD_MODE),
    frequencyOf: (code, pc) => (code.bits(pc, field(4, 0, 8)) % 3 ? "frequent" : "common"),
    begin: (builder) => (pc) => {
      const { code } = builder;
      const op = OPS[code.bits(pc, field(4, 0, 8))];
      const a = code.register(pc, field(4, 8, 3), registers);
      const b = code.register(pc, field(4, 12, 2), registers, { at: pc, field: field(4, 14, 1) });
      const n = code.unsigned(pc, field(4, 16, 16));
      const target = whole(n.shl(2)).add(CODE);
      const get = (name) => builder.get(registers[name] ?? name);
      const set = (name, value) => builder.set(registers[name] ?? name, value);
      const computed = () => get(a).and(7).shl(2).add(target);
      const call = (target) => {
        set(SP, get(SP).sub(4));
        builder.store32(get(SP), builder.at(pc + 4).sub(CODE));
        builder.call(target, pc + 4);
      };
      const meanings = {
        add: () =>
          set(
            a,
            get(b)
              .add(whole(n))
              .sub(builder.hasMode(GENEROUS) ? 31 : 32),
          ),
        mix: () => set(a, whole(get(a).low().rotl(5).xor(get(b).low()).add(n))),
        move: () => set(a, get(b)),
        point: () => set(a, get(b).and(0x1fff).add(DATA)),
        load: () => set(a, whole(builder.load32(get(b).add(whole(n))))),
        store: () => builder.store32(get(b).add(whole(n)), get(a).low()),
        compare: () => set(FLAG, get(a).xor(get(b)).and(0xffffffff).popcnt().and(1)),
        addFlag: () => set(a, get(a).add(get(FLAG))),
        host: () => builder.callHost(scramble, code.unsigned(pc, field(4, 8, 3))),
        branch: () => builder.branchIf(get(FLAG).low(), target),
        jump: () => builder.jump(target),
        switch: () => builder.jump(computed()),
        call: () => call(target),
        callComputed: () => call(computed()),
        return: () => {
          const target = whole(builder.load32(get(SP))).add(CODE);
          set(SP, get(SP).add(4));
          builder.return(target);
        },
        syscall: () => builder.trapAfter("syscall", 0x123456, pc + 4),
        changeMode: () => {
          builder.storeState(offsetOf(THREAD_MODE), builder.loadState(I32, offsetOf(THREAD_MODE)).xor(GENEROUS));
          builder.endRun();
        },
      };
      if (op) meanings[op]();
      else builder.trap("illegal");
      return pc + 4;
    },
  };
}

function createToy(is64Bit, CODE, DATA, STACK) {
  const frontEnd = createFrontEnd(is64Bit, CODE, DATA);
  const at = (index) => CODE + 4 * index;
  const wrap = (address) => (is64Bit ? address : address >>> 0);

  /** A program in memory, with writable code and a stack that holds returns to the start. */
  function load(program, options = {}) {
    const memory = createMemory(frontEnd);
    memory.protect(CODE - (CODE % 0x1000), 0x2000, READ | WRITE | EXECUTE);
    memory.protect(DATA, DATA_SIZE, READ | WRITE);
    memory.protect(STACK, STACK_SIZE, READ | WRITE);
    program.forEach((instruction, index) => {
      memory.write32(at(index), encode(instruction));
    });
    const context = new Context(frontEnd.stateSize, undefined, is64Bit);
    context.pc = CODE;
    set(context, SP, STACK + STACK_SIZE - 0x4000);
    for (let index = 0; index < REGISTER_COUNT; index++) set(context, index, DATA + 0xff0 + 5 * index);
    let cpu;
    return {
      memory,
      context,
      get cpu() {
        cpu ??= new Cpu(frontEnd, memory, options);
        return cpu;
      },
    };
  }

  /** Runs one instruction without the translator. Returns its trap, if any. */
  function evaluate({ memory, context }) {
    const r = (index) => get(context, index);
    let next = context.pc + 4;
    const call = (target) => {
      memory.write32(wrap(r(SP) - 4), next - CODE);
      set(context, SP, r(SP) - 4);
      next = target;
    };
    try {
      memory.check(context.pc, 4, EXECUTE);
      const { op, a, b, n } = decode(memory.read32(context.pc));
      if (op === "add") set(context, a, r(b) + n - (r(THREAD_MODE) ? 31 : 32));
      else if (op === "mix") set(context, a, ((((r(a) << 5) | (r(a) >>> 27)) ^ r(b)) + n) >>> 0);
      else if (op === "move") set(context, a, r(b));
      else if (op === "point") set(context, a, (r(b) & 0x1fff) + DATA);
      else if (op === "load") set(context, a, memory.read32(wrap(r(b) + n)));
      else if (op === "store") memory.write32(wrap(r(b) + n), r(a));
      else if (op === "compare") set(context, FLAG, ((r(a) ^ r(b)) >>> 0).toString(2).replaceAll("0", "").length & 1);
      else if (op === "addFlag") set(context, a, r(a) + r(FLAG));
      else if (op === "host") set(context, a, scrambled(context, a));
      else if (op === "branch") next = r(FLAG) ? at(n) : next;
      else if (op === "jump") next = at(n);
      else if (op === "switch") next = at(n + (r(a) & 7));
      else if (op === "call") call(at(n));
      else if (op === "callComputed") call(at(n + (r(a) & 7)));
      else if (op === "changeMode") set(context, THREAD_MODE, r(THREAD_MODE) ^ GENEROUS);
      else if (op === "return") {
        next = wrap(CODE + memory.read32(r(SP)));
        set(context, SP, r(SP) + 4);
      } else if (!op) return { kind: "illegal", code: 0, address: 0 };
      context.pc = next;
      return op === "syscall" ? { kind: op, code: 0x123456, address: 0 } : undefined;
    } catch (fault) {
      return fault;
    }
  }

  return { frontEnd, CODE, DATA, at, load, evaluate };
}
